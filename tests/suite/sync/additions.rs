//! Things added, relaxed and tightened.

use super::*;

#[tokio::test]
async fn additions_and_relaxations_are_applied() {
    let app = start(&[
        "name: code, type: text, unique: true, required: true, maxLength: 2",
        "name: fee, type: currency",
    ])
    .await;
    create(&app.owner(), "Item", json!([{ "code": "a", "fee": "1.25" }])).await;

    let fields = [
        "name: code, type: textarea",
        "name: fee, type: currency, precision: 4",
        "name: parent, type: lookup, referenceTo: item",
        "name: done, type: boolean",
        "name: number, type: autonumber, format: 'N{0}'",
    ];
    let app = app.restart(&[("item.object.yml", &item(&fields, "")), ("box.object.yml", "name: box")]).await;
    let owner = app.owner();
    create(&owner, "Item", json!([{ "code": "a", "fee": "0.0001" }, { "code": "long" }, {}])).await;
    assert_eq!(column(&owner, "items(first: 2)", "fee").await, json!(["1.2500", "0.0001"]));
    assert_eq!(
        column(&owner, "items(filter: {done: {eq: false}})", "number").await,
        json!(["N1", "N2", "N3", "N4"])
    );
    assert!(has_field(&owner, "boxes", "id").await);
    assert_logged(&owner, "ADDED item: added `parent`").await;
}

#[tokio::test]
async fn every_lookup_and_declared_index_is_an_index() {
    let fields = ["name: parent, type: lookup, referenceTo: item", "name: code, type: text, unique: true"];
    let app =
        App::start(&[("item.object.yml", &item(&fields, "indexes: [{ fields: [name, created_at] }]"))]).await;
    let query = match on_postgres() {
        true => {
            "SELECT indexdef FROM pg_indexes WHERE tablename = 'app_item' AND indexname <> 'app_item_pkey'"
        }
        false => "SELECT sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = 'app_item'",
    };
    let indexes = async |app: &App| -> Vec<String> {
        app.site.sql(query).await.into_iter().flatten().flatten().map(|sql| sql.replace('"', "")).collect()
    };
    let made = indexes(&app).await;
    assert_eq!(made.len(), 3, "{made:?}");
    for expected in ["(tenant_id, parent, id)", "(tenant_id, code)", "created_at, id)"] {
        assert!(made.iter().any(|sql| sql.ends_with(expected)), "{expected} in {made:?}");
    }
    assert_eq!(indexes(&redeclare(app, &fields, "").await).await.len(), 2);
}

#[tokio::test]
async fn what_stored_records_break_is_refused_with_examples_and_changes_nothing() {
    let stage = "name: stage, type: select, options: [New, Old]";
    let app = start(&["name: code, type: text", "name: fee, type: currency", stage]).await;
    let other = app.tenant("other").await.owner();
    let ids = create(
        &other,
        "Item",
        json!([{ "code": "same", "fee": "1.25", "stage": "OLD" }, { "code": "same" }, {}]),
    )
    .await;
    let (code, fee) = ("name: code, type: text", "name: fee, type: currency");

    for (fields, rest, example) in [
        (["name: code, type: text, required: true", fee, stage], "", format!("{} has no value", ids[2])),
        (["name: code, type: text, unique: true", fee, stage], "", format!("{} has \"same\"", ids[0])),
        (["name: code, type: text, maxLength: 2", fee, stage], "", format!("{} has \"same\"", ids[1])),
        (["name: code, type: email", fee, stage], "", format!("{} has \"same\"", ids[0])),
        ([code, fee, "name: stage, type: select, options: [New]"], "", format!("{} has \"Old\"", ids[0])),
        ([code, "name: fee, type: currency, precision: 1", stage], "", format!("{} has \"1.25\"", ids[0])),
        ([code, fee, stage], "indexes: [{ fields: [code], unique: true }]", "\"same\"".to_owned()),
        (
            [code, fee, stage],
            "  - { name: extra_one, type: text, required: true }",
            "item.extra_one".to_owned(),
        ),
    ] {
        let message = refused(&app, &fields, rest).await;
        assert!(message.contains(&example) && message.contains("tenant `other`"), "{message}");
    }
    assert_eq!(column(&other, "items", "fee").await, json!(["1.25", null, null]));
    assert_eq!(app.site.sql("SELECT 1 FROM declared_metadata").await.len(), 1);
}

#[tokio::test]
async fn a_default_settles_a_new_requirement() {
    let app = start(&["name: code, type: text"]).await;
    create(&app.owner(), "Item", json!([{ "code": "kept" }, { "code": " " }])).await;
    let fields = [
        "name: code, type: text, required: true, defaultValue: filled, searchable: true",
        "name: opens, type: time, required: true, defaultValue: $now",
    ];
    let app = redeclare(app, &fields, "").await;
    assert_eq!(
        column(&app.owner(), "items(filter: {opens: {isNull: false}})", "code").await,
        json!(["kept", "filled"])
    );
    assert_eq!(column(&app.owner(), r#"items(search: "fill")"#, "code").await, json!(["filled"]));
}

#[tokio::test]
async fn an_option_keeps_its_records_and_its_graphql_name() {
    let app = start(&["name: stage, type: select, options: [New, 'C++']"]).await;
    create(
        &app.owner(),
        "Item",
        json!([{ "_values": { "stage": "New" } }, { "_values": { "stage": "C++" } }]),
    )
    .await;
    let before = column(&app.owner(), "items", "stage").await;

    let app =
        redeclare(app, &["name: stage, type: select, options: ['C#', 'C++', { id: New, value: Fresh }]"], "")
            .await;
    assert_eq!(column(&app.owner(), "items", "stage").await, before);
    assert_eq!(column(&app.owner(), "items", "_values").await[0]["stage"], "Fresh");
}

#[tokio::test]
async fn an_ambiguous_change_shows_the_migration_that_settles_it() {
    let app = start(&["name: priority, type: text", "name: size, type: text"]).await;
    create(&app.owner(), "Item", json!([{ "priority": "high", "size": "3" }])).await;
    let fields = ["name: urgency, type: text", "name: size, type: integer"];
    let message = refused(&app, &fields, "").await;
    assert!(message.contains("SCHEMA_AMBIGUITY"), "{message}");
    assert_eq!(columns(&app.site).await, ["name", "priority", "size"]);

    let shown = message.split("\n\n").find(|part| part.starts_with("migrations:")).unwrap();
    let app = redeclare(app, &fields, shown).await;
    assert_eq!(column(&app.owner(), "items", "urgency").await, json!(["high"]));
    assert_eq!(column(&app.owner(), "items", "size").await, json!([3]));
}

#[tokio::test]
async fn a_dry_run_prints_the_plan_and_changes_nothing() {
    let app = start(&["name: old, type: text"]).await;
    add(&app.owner(), "item", json!({ "name": "tier", "type": "integer" })).await;
    let rename = migration(2, &["renameAttribute: { from: old, to: new }"]);
    app.site
        .write(&[("item.object.yml", &item(&["name: new, type: text", "name: tier, type: text"], &rename))]);

    let plan = app.cli(&["sync", "--dry-run"]).await.ok();
    let lines =
        ["item: renamed `old` to `new`", "item: added `tier`", "`tier` to `tier_custom` (tenant default)"];
    assert!(lines.iter().all(|line| plan.contains(line)), "{plan}");
    assert_eq!(columns(&app.site).await, ["name", "old"]);

    let done = app.cli(&["sync"]).await.ok();
    assert!(lines.iter().all(|line| done.contains(line)), "{done}");
    assert_eq!(app.cli(&["sync"]).await.ok().trim(), "The schema is up to date.");
}

#[tokio::test]
async fn a_plan_names_the_roles_that_change_and_warns_of_files_that_serve_would_ignore() {
    let object = item(&["name: fee, type: currency"], "");
    let role = |hidden: &str| {
        format!(
            "{{ name: clerk, permissions: [{{ object: item, actions: [read], hiddenFields: [{hidden}] }}] }}"
        )
    };
    let (strict, open) = (role("fee"), role(""));
    let app = App::start(&[("item.object.yml", &object), ("a.role.yml", &strict)]).await;
    app.site.write(&[("a.role.yml", &format!("[{open}, {{ name: guest }}]"))]);
    let plan = app.cli(&["sync", "--dry-run"]).await;
    assert!(
        plan.stdout.ends_with("\n  changed the role `clerk`\n  added the role `guest`\n"),
        "{}",
        plan.stdout
    );
    assert!(!plan.stderr.contains("superseded"));

    app.cli(&["sync"]).await.ok();
    app.site.write(&[("a.role.yml", &strict)]);
    let back = app.cli(&["sync", "--dry-run"]).await;
    assert!(back.stdout.ends_with("deleted the role `guest`\n"), "{}", back.stdout);
    assert!(back.stderr.contains("`plinth serve` would ignore them"), "{}", back.stderr);
}
