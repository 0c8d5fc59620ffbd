//! Each step and transform of a declared migration.

use plinth::declare::{self, FieldKind, integer, object, text};

use super::*;

#[tokio::test]
async fn a_rename_and_a_change_of_type_carry_values_and_what_tenants_built_on_them() {
    let app = start(&["name: priority, type: text, searchable: true"]).await;
    let owner = app.owner();
    add(&owner, "item", json!({ "name": "hot", "type": "formula", "formula": "priority = \"High\"" })).await;
    add_role(&owner, "guest", json!({ "object": "item", "actions": ["READ"], "hiddenFields": ["priority"] }))
        .await;
    create(&owner, "Item", json!([{ "priority": "high" }, { "priority": "Low" }, {}])).await;

    let steps = [
        "renameAttribute: { from: priority, to: urgency }",
        "changeType: { attribute: urgency, from: text, to: select, transform: toString }",
    ];
    let app = redeclare(
        app,
        &["name: urgency, type: select, options: [Low, High], indexed: true"],
        &migration(2, &steps),
    )
    .await;
    let owner = app.owner();
    assert_eq!(column(&owner, "items", "urgency").await, json!(["HIGH", "LOW", null]));
    assert_eq!(column(&owner, "items", "hot").await, json!([true, false, false]));
    assert!(!has_field(&app.user("guest@example.com", &["guest"]).await, "items", "urgency").await);
    assert_eq!(columns(&app.site).await.len(), 2);
    let logged = app.site.sql("SELECT object, version FROM schema_sync_log WHERE kind = 'migrated'").await;
    assert_eq!(logged, [[Some("item".to_owned()), Some("2".to_owned())]]);
}

#[tokio::test]
async fn each_transform_converts() {
    let cases = [
        ("text", json!(" 12.505 "), "currency", "toNumber", json!("12.51")),
        ("text", json!("90071992547409.93"), "currency", "toNumber", json!("90071992547409.93")),
        ("text", json!("007"), "integer", "toNumber", json!(7)),
        ("text", json!(""), "integer", "toNumber", Json::Null),
        ("integer", json!(7), "number", "toNumber", json!(7.0)),
        ("currency", json!("1.50"), "text", "toString", json!("1.50")),
        ("text", json!("Yes"), "boolean", "toBoolean", json!(true)),
        ("integer", json!(0), "boolean", "toBoolean", json!(false)),
        ("text", json!("2026-03-14"), "date", "toDate", json!("2026-03-14")),
        ("datetime", json!("2026-03-14T23:30:00Z"), "date", "toDate", json!("2026-03-14")),
        ("date", json!("2026-03-14"), "datetime", "toDate", json!("2026-03-14T00:00:00Z")),
        ("text", json!("one"), "tags", "toString", json!(["one"])),
        ("integer", json!(250), "currency", "'THIS / 100'", json!("2.50")),
        ("text", json!("x"), "text", "'CONCAT(name, UPPER(THIS))'", json!("AX")),
    ];
    let (mut before, mut after, mut steps, mut record) =
        (Vec::new(), Vec::new(), Vec::new(), json!({ "name": "A" }));
    for (n, (from, value, to, transform, _)) in cases.iter().enumerate() {
        let transform = transform.replace("THIS", &format!("f{n}"));
        before.push(format!("name: f{n}, type: {from}"));
        after.push(format!("name: f{n}, type: {to}"));
        steps.push(format!(
            "changeType: {{ attribute: f{n}, from: {from}, to: {to}, transform: {transform} }}"
        ));
        record[format!("f{n}")] = value.clone();
    }
    let [before, after, steps] =
        [&before, &after, &steps].map(|list| list.iter().map(String::as_str).collect::<Vec<_>>());
    let app = start(&before).await;
    create(&app.owner(), "Item", json!([record])).await;

    let app = redeclare(app, &after, &migration(2, &steps)).await;
    let values = &column(&app.owner(), "items", "_values").await[0];
    for (n, (.., expected)) in cases.iter().enumerate() {
        assert_eq!(values[format!("f{n}")], *expected, "f{n}");
    }
}

#[tokio::test]
async fn options_are_mapped_once() {
    let fields =
        ["name: one, type: select, options: [A, B, C]", "name: many, type: multiselect, options: [A, B, C]"];
    let app = start(&fields).await;
    let records = json!([{ "one": "A", "many": ["A", "B", "C"] }, { "one": "B" }, { "one": "C" }]);
    create(&app.owner(), "Item", records).await;

    let fields = ["name: one, type: select, options: [A, B]", "name: many, type: multiselect, options: [B]"];
    let steps = [
        "mapOptions: { attribute: one, map: { A: B, B: A, C: null } }",
        "mapOptions: { attribute: many, map: { A: B, C: null } }",
    ];
    let app = redeclare(app, &fields, &migration(2, &steps)).await;
    let app = redeclare(app, &fields, &format!("label: Later\n{}", migration(2, &steps))).await;
    assert_eq!(column(&app.owner(), "items", "one").await, json!(["B", "A", null]));
    assert_eq!(column(&app.owner(), "items(first: 1)", "many").await, json!([["B"]]));
}

#[tokio::test]
async fn a_database_that_skipped_versions_runs_them_all_and_a_new_one_runs_none() {
    let app = start(&["name: a, type: text", "name: junk, type: text"]).await;
    create(&app.owner(), "Item", json!([{ "a": "21", "junk": "x" }])).await;
    let migrations = "migrations:
  - version: 3
    steps:
      - renameAttribute: { from: b, to: c }
      - changeType: { attribute: c, to: currency, transform: c * 2 }
      - removeAttribute: { attribute: junk }
  - version: 2
    steps:
      - renameAttribute: { from: a, to: b }
      - changeType: { attribute: b, from: text, to: integer, transform: toNumber }";
    let fields = ["name: c, type: currency", "name: junk, type: text"];
    let app = redeclare(app, &fields, migrations).await;
    assert_eq!(column(&app.owner(), "items(filter: {junk: {isNull: true}})", "c").await, json!(["42.00"]));

    let new = App::start(&[("item.object.yml", &item(&fields, migrations))]).await;
    create(&new.owner(), "Item", json!([{ "c": "1", "junk": "kept" }])).await;
    let new = redeclare(new, &fields, &format!("label: Later\n{migrations}")).await;
    assert_eq!(column(&new.owner(), r#"items(filter: {junk: {eq: "kept"}})"#, "c").await, json!(["1.00"]));
}

#[tokio::test]
async fn a_renamed_object_keeps_its_records_and_tenants_lookups() {
    let app = start(&[]).await;
    add(&app.owner(), "user", json!({ "name": "favourite", "type": "lookup", "referenceTo": ["item"] }))
        .await;
    let id = &create(&app.owner(), "Item", json!([{ "name": "A" }])).await[0];

    let renamed =
        item(&[], &migration(2, &["renameObject: { from: item }"])).replacen("name: item", "name: thing", 1);
    let app = app.restart(&[("thing.object.yml", &renamed)]).await;
    assert_eq!(column(&app.owner(), "things", "id").await, json!([id]));
    assert!(has_field(&app.owner(), "users", "favourite { name }").await);
    assert!(!has_field(&app.owner(), "items", "id").await);
}

#[tokio::test]
async fn an_unconvertible_value_is_named_and_kept() {
    let app = start(&["name: size, type: text"]).await;
    let ids =
        create(&app.owner(), "Item", json!([{ "size": "1" }, { "size": "about ten" }, { "size": "3" }]))
            .await;
    let change = |transform: &str| {
        migration(2, &[&format!("changeType: {{ attribute: size, to: integer, transform: {transform} }}")])
    };
    let (fields, named) = (["name: size, type: integer"], format!("{} has \"about ten\"", ids[1]));

    let builder = app.again().settings(|settings| settings.migration.batch_size = 1);
    let message = builder.files(&[("item.object.yml", &item(&fields, &change("toNumber")))]).refusal().await;
    assert!(message.contains(&named), "{message}");
    assert!(app.cli(&["sync", "--dry-run"]).await.failure().contains(&named));
    assert_eq!(column(&app.owner(), "items", "size").await, json!(["1", "about ten", "3"]));
    assert_logged(&app.owner(), "STOPPED item").await;
    assert!(refused(&app, &fields, &change("'LEN(sise)'")).await.contains("did you mean `size`"));

    // What the first transform converted must not be mixed with the second's.
    let app = redeclare(app, &fields, &change("'LEN(size) * 100'")).await;
    assert_eq!(column(&app.owner(), "items", "size").await, json!([100, 900, 100]));
    assert_eq!(columns(&app.site).await.len(), 2);
}

#[tokio::test]
async fn migrations_can_be_declared_in_rust() {
    let site = std::sync::Arc::new(Site::new(&[]).await);
    let base = || object("item", "Item").label_expression("{{ id }}");
    let first =
        move |builder: plinth::GatewayBuilder| builder.declare(base().attribute(text("size", "Size")));
    let app = App::builder().site(&site).with(first).start().await;
    create(&app.owner(), "Item", json!([{ "size": "12" }])).await;
    app.stop().await;

    let second = move |builder: plinth::GatewayBuilder| {
        let steps = declare::migration(2).rename_attribute("size", "count");
        let steps = steps.change_type("count", FieldKind::Text, FieldKind::Integer, "toNumber");
        builder.declare(base().attribute(integer("count", "Count")).migration(steps))
    };
    let app = App::builder().site(&site).with(second).start().await;
    assert_eq!(column(&app.owner(), "items", "count").await, json!([12]));
}

#[tokio::test]
async fn a_migration_runs_in_every_tenant_and_drops_only_the_formulas_that_it_breaks() {
    let app = start(&["name: size, type: text"]).await;
    let other = app.tenant("other").await.owner();
    add(&other, "item", json!({ "name": "loud", "type": "formula", "formula": "UPPER(size)" })).await;
    add(&other, "item", json!({ "name": "blank", "type": "formula", "formula": "ISBLANK(size)" })).await;
    create(&app.owner(), "Item", json!([{ "size": "no" }])).await;
    create(&other, "Item", json!([{ "size": "yes" }])).await;

    let steps = migration(2, &["changeType: { attribute: size, to: boolean, transform: toBoolean }"]);
    let app = redeclare(app, &["name: size, type: boolean"], &steps).await;
    let other = other.on(&app);
    assert_eq!(column(&app.owner(), "items", "size").await, json!([false]));
    assert_eq!(column(&other, "items(filter: {blank: {eq: false}})", "size").await, json!([true]));
    assert_logged(&other, "DELETED item: deleted the tenant's attribute `loud = UPPER(size)`").await;
}

#[test]
fn a_check_finds_what_is_misspelt_in_a_migration() {
    let check = |step: &str| {
        let steps = ["renameAttribute: { from: cents, to: size }", "removeAttribute: total", step];
        let file = item(&["name: size, type: integer"], &migration(2, &steps));
        plinth::Gateway::builder().settings(plinth::Settings::default()).file("item.object.yml", file).check()
    };
    let change =
        |transform: &str| format!("changeType: {{ attribute: size, to: integer, transform: '{transform}' }}");
    for transform in
        ["TO_NUMBER", "total", "ROUND(cents / 100) + YEAR(created_at)", "COUNT(user WHERE active)"]
    {
        assert_eq!(check(&change(transform)).unwrap(), [""; 0], "{transform}");
    }
    assert!(check(&change("topic")).unwrap().concat().contains("`topic`"));
    for (transform, cause) in [
        ("toNumbr", "did you mean `toNumber`?"),
        ("toInteger", "one of: toString, toNumber, toBoolean, toDate"),
        ("RUOND(size)", "did you mean `ROUND`?"),
        ("LEN(size, 2)", "LEN takes 1 argument"),
        ("size /", "expected a value"),
    ] {
        let report = check(&change(transform)).unwrap_err().to_string();
        assert!(
            ["migration 2 of `item`", "item.object.yml:5", cause].iter().all(|it| report.contains(it)),
            "{report}"
        );
    }
    for step in [
        &change("sise * 2"),
        "changeType: { attribute: sise, to: integer }",
        "mapOptions: { attribute: sise, map: { a: b } }",
        "renameAttribute: { from: old, to: sise }",
    ] {
        let warnings = check(step).unwrap();
        assert!(matches!(&warnings[..], [only] if only.ends_with("did you mean `size`?")), "{warnings:?}");
    }
}

#[tokio::test]
async fn a_change_from_another_type_than_the_stored_one_is_refused() {
    let app = start(&["name: size, type: textarea"]).await;
    create(&app.owner(), "Item", json!([{ "size": "7" }])).await;
    let changes = |first: &str, second: &str| {
        let first = format!("changeType: {{ attribute: size, from: {first}, to: integer }}");
        migration(2, &[&first, &format!("changeType: {{ attribute: size, from: {second}, to: currency }}")])
    };
    let fields = ["name: size, type: currency"];
    for (first, second, cause) in [
        ("date", "integer", "changes `size` from date, but its type is textarea"),
        ("text", "text", "changes `size` from text, but its type is integer"),
    ] {
        let message = refused(&app, &fields, &changes(first, second)).await;
        assert!(message.contains(cause), "{message}");
    }
    let app = redeclare(app, &fields, &changes("text", "integer")).await;
    assert_eq!(column(&app.owner(), "items", "size").await, json!(["7.00"]));
}
