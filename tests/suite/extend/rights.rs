//! Who may change what, and what a change may reveal.

use super::*;

#[tokio::test]
async fn what_is_declared_is_protected_even_from_an_owner() {
    let app = crm().await;
    for attribute in ["account.name", "account.id", "account.created_at", "user.email"] {
        assert_eq!(app.owner().code(UPDATE, naming(attribute, json!({ "label": "X" }))).await, "PROTECTED");
        assert_eq!(app.owner().code(DELETE, naming(attribute, Json::Null)).await, "PROTECTED");
    }
}

#[tokio::test]
async fn creators_manage_their_own_and_manage_schema_manages_all() {
    let app = crm().await;
    let (first, second) =
        (app.user("a@example.com", &["builder"]).await, app.user("b@example.com", &["builder"]).await);
    add(&first, "account", json!({ "name": "mine" })).await;
    update(&first, "account.mine", json!({ "label": "Mine" })).await;
    assert_eq!(second.code(UPDATE, naming("account.mine", json!({ "label": "X" }))).await, "FORBIDDEN");
    assert_eq!(second.code(DELETE, naming("account.mine", Json::Null)).await, "FORBIDDEN");
    delete(&app.user("c@example.com", &["steward"]).await, "account.mine").await;

    let member = app.user("d@example.com", &["member"]).await;
    assert_eq!(
        member.code(ADD, adding("account", json!({ "name": "x" }))).await,
        "GRAPHQL_VALIDATION_FAILED"
    );
}

#[tokio::test]
async fn to_an_author_a_hidden_name_is_a_missing_one() {
    let hidden = crm().await;
    let without = OBJECTS.replace("revenue", "turnover").replace("payslip", "ledger");
    let missing =
        App::start(&[("crm.object.yml", &without), ("crm.role.yml", &ROLES.replace("revenue", "turnover"))])
            .await;
    let formula =
        |source: &str| adding("contact", json!({ "name": "x", "type": "formula", "formula": source }));
    let view = |view: Json| json!({ "object": "account", "input": view });
    let summary = json!({ "name": "x", "type": "summary", "summaryOperations": { "object": "payslip", "function": "count" } });
    let object = json!({ "name": "probe", "label": "P", "attributes": [formula("SUM(payslip.salary WHERE true)")["input"]] });
    let attempts = [
        (ADD, formula("account.revenue")),
        (ADD, formula("account.revenu")),
        (ADD, formula("UPPER(account.revenue)")),
        (ADD, formula("SUM(payslip.salary WHERE true)")),
        (ADD, adding("account", summary)),
        (ADD, adding("payslip", json!({ "name": "x" }))),
        (ADD, adding("account", json!({ "name": "x", "type": "lookup", "referenceTo": ["payslip"] }))),
        (ADD, adding("account", json!({ "name": "x", "type": "lookup", "referenceTo": ["payslips"] }))),
        (CREATE_OBJECT, json!({ "input": object })),
        (UPDATE, naming("account.revenue", json!({ "label": "X" }))),
        (DELETE, naming("account.revenu", Json::Null)),
        (SAVE_VIEW, view(json!({ "name": "v", "columns": ["revenue"] }))),
        (SAVE_VIEW, view(json!({ "name": "v", "sort": [{ "field": "revenu" }] }))),
        (
            SAVE_VIEW,
            view(json!({ "name": "v", "filters": [{ "field": "revenue", "operator": ">", "value": 1 }] })),
        ),
    ];
    let (one, other) =
        (hidden.user("a@example.com", &["builder"]).await, missing.user("a@example.com", &["builder"]).await);
    for (query, variables) in attempts {
        assert_eq!(refusal(&one, query, variables.clone()).await, refusal(&other, query, variables).await);
    }
}

#[tokio::test]
async fn a_formula_shows_only_what_its_reader_could_read() {
    let app = crm().await;
    let owner = app.owner();
    let (builder, rep) =
        (app.user("a@example.com", &["builder"]).await, app.user("b@example.com", &["rep"]).await);
    add(&owner, "account", json!({ "name": "copy", "type": "formula", "formula": "revenue" })).await;
    add(
        &rep,
        "account",
        json!({ "name": "all", "type": "formula", "formula": "SUM(account.revenue WHERE true)" }),
    )
    .await;
    create(&owner, "Account", json!([{ "name": "Theirs", "revenue": 100 }])).await;
    create(&rep, "Account", json!([{ "name": "Mine", "revenue": 1 }])).await;

    assert!(!has_field(&builder, "accounts", "copy").await);
    assert_eq!(column(&rep, "accounts", "all").await, json!(["1.00"]));
    assert_eq!(column(&owner, "accounts", "all").await, json!(["101.00", "101.00"]));
}

#[tokio::test]
async fn refusals_name_no_hidden_record_formula_or_role() {
    let app = crm().await;
    let (owner, rep) = (app.owner(), app.user("b@example.com", &["rep"]).await);
    add(&rep, "account", json!({ "name": "code" })).await;
    let hidden = create(
        &owner,
        "Account",
        json!([{ "name": "A", "code": "swordfish" }, { "name": "B", "code": "swordfish" }]),
    )
    .await;
    for patch in [json!({ "maxLength": 2 }), json!({ "unique": true })] {
        let error = rep.error(UPDATE, naming("account.code", patch)).await.to_string();
        assert!(
            error.contains("do not fit") && !error.contains("swordfish") && !error.contains(&hidden[0]),
            "{error}"
        );
    }

    add(&owner, "contact", json!({ "name": "layoff_plan", "type": "formula", "formula": "account.code" }))
        .await;
    add_role(&owner, "auditors", json!({ "object": "account", "actions": ["READ"], "fields": ["code"] }))
        .await;
    let (code, message) = refusal(&rep, DELETE, naming("account.code", Json::Null)).await;
    assert_eq!(code, "IN_USE");
    assert_eq!(message, "The attribute `account.code` is used by a hidden attribute, a hidden role");
}

#[tokio::test]
async fn an_attribute_gives_its_author_no_new_power() {
    let app = crm().await;
    let builder = app.user("a@example.com", &["builder"]).await;
    let cascading =
        json!({ "name": "fuse", "type": "lookup", "referenceTo": ["contact"], "onDelete": "cascade" });
    assert_eq!(builder.code(ADD, adding("account", cascading.clone())).await, "FORBIDDEN");
    add(&app.owner(), "account", cascading).await;

    let (code, message) =
        refusal(&app.owner(), ADD, adding("user", json!({ "name": "badge", "required": true }))).await;
    assert!(code == "BAD_USER_INPUT" && message.contains("default"), "{message}");
}

#[tokio::test]
async fn changes_are_in_the_audit_log() {
    let app = crm().await;
    let owner = app.owner();
    add(&owner, "account", json!({ "name": "code" })).await;
    update(&owner, "account.code", json!({ "label": "Code" })).await;
    delete(&owner, "account.code").await;
    let query =
        "{ sys { auditLog(first: 3) { nodes { kind object actor { id } fields { field from to } } } } }";
    let log = crate::support::eventually("the deletion is logged", async || {
        let log = owner.data(query, json!({})).await["sys"]["auditLog"]["nodes"].take();
        (log[0]["kind"] == "DELETED").then_some(log)
    })
    .await;
    assert_eq!((&log[1]["object"], &log[1]["actor"]["id"]), (&json!("sys_attribute"), &json!(owner.id)));
    assert_eq!(log[1]["fields"], json!([{ "field": "label", "from": "Label", "to": "Code" }]));
    assert_eq!(log[2]["kind"], "CREATED");
}

#[tokio::test]
async fn managing_the_schema_gives_no_way_to_delete_records() {
    let app = crm().await;
    let (owner, steward) = (app.owner(), app.user("a@example.com", &["steward"]).await);
    let contact = create(&owner, "Contact", json!([{}])).await.remove(0);
    let fuse = |on_delete: &str| json!({ "name": "fuse", "type": "lookup", "referenceTo": ["contact"], "onDelete": on_delete });
    assert_eq!(steward.code(ADD, adding("account", fuse("cascade"))).await, "FORBIDDEN");
    add(&steward, "account", fuse("setNull")).await;
    assert_eq!(
        steward.code(UPDATE, naming("account.fuse", json!({ "onDelete": "cascade" }))).await,
        "FORBIDDEN"
    );

    update(&owner, "account.fuse", json!({ "onDelete": "cascade" })).await;
    // This would point every account at one contact.
    let widening = json!({ "required": true, "defaultValue": contact });
    assert_eq!(steward.code(UPDATE, naming("account.fuse", widening)).await, "FORBIDDEN");
    update(&steward, "account.fuse", json!({ "label": "Fuse" })).await;
}
