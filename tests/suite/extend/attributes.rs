//! Adding, renaming, tightening and deleting attributes.

use super::*;

#[tokio::test]
async fn an_attribute_is_a_typed_field_in_the_next_request_and_needs_no_ddl() {
    let app = crm().await;
    let owner = app.owner();
    let reply = owner
        .send(ADD, adding("account", json!({ "name": "head_count", "type": "integer", "indexed": true })))
        .await;
    assert_eq!(reply.body["data"]["attribute"]["graphqlName"], "headCount");
    assert_eq!(reply.body["data"]["attribute"]["system"], false);
    assert!(!reply.sql.is_empty());
    assert!(reply.sql.iter().all(|sql| !["CREATE", "ALTER", "DROP"].iter().any(|ddl| sql.starts_with(ddl))));

    create(
        &owner,
        "Account",
        json!([{ "name": "A", "headCount": 30 }, { "name": "B", "_values": { "head_count": 4 } }]),
    )
    .await;
    assert_eq!(column(&owner, "accounts(orderBy: {headCount: ASC})", "name").await, json!(["B", "A"]));
    assert_eq!(
        column(&owner, "accounts(filter: {headCount: {gt: 5}})", "_values").await[0]["head_count"],
        30
    );

    let app = app.restart(&[]).await;
    assert_eq!(column(&app.owner(), "accounts", "headCount").await, json!([30, 4]));
}

#[tokio::test]
async fn one_tenants_attributes_do_not_touch_another() {
    let app = crm().await;
    let (ours, theirs) = (app.owner(), app.tenant("other").await.owner());
    add(&ours, "account", json!({ "name": "code", "unique": true, "searchable": true })).await;
    assert!(!has_field(&theirs, "accounts", "code").await);

    add(&theirs, "account", json!({ "name": "code", "unique": true, "searchable": true })).await;
    for client in [&ours, &theirs] {
        create(client, "Account", json!([{ "name": "A", "code": "same" }])).await;
    }
    delete(&ours, "account.code").await;
    assert_eq!(
        column(&theirs, r#"accounts(search: "same", filter: {code: {eq: "same"}})"#, "code").await,
        json!(["same"])
    );
}

#[tokio::test]
async fn bad_definitions_are_refused_and_change_nothing() {
    let app = crm().await;
    let owner = app.owner();
    let version = schema_version(&owner).await;
    let cases = [
        (json!({ "name": "" }), "name"),
        (json!({ "name": "two words" }), "name"),
        (json!({ "name": "_hidden" }), "name"),
        (json!({ "name": "sys_admin" }), "name"),
        (json!({ "name": "x\"; DROP TABLE tenants; --" }), "name"),
        (json!({ "name": "x".repeat(1_000) }), "name"),
        (json!({ "name": "NAME" }), "account.name"),
        (json!({ "name": "created_at" }), "built-in"),
        (json!({ "name": "owner" }), "owner"),
        (json!({ "name": "contacts" }), "contacts"),
        (json!({ "name": "x", "graphqlName": "__typename" }), "GraphQL"),
        (json!({ "name": "x", "type": "txet" }), "text"),
        (json!({ "name": "x", "type": "formula", "formula": "revenu * 2" }), "did you mean `revenue`"),
        (json!({ "name": "x", "type": "formula", "formula": "x + 1" }), "`x`"),
        (json!({ "name": "x", "type": "formula" }), "formula"),
        (json!({ "name": "x", "type": "lookup", "referenceTo": ["acount"] }), "did you mean `account`"),
        (json!({ "name": "x", "type": "lookup" }), "lookup to nothing"),
        (json!({ "name": "x", "type": "integer", "defaultValue": "many" }), "default"),
        (
            json!({ "name": "x", "type": "select", "options": [{ "value": "A b" }, { "value": "a_B" }] }),
            "twice",
        ),
        (json!({ "name": "x", "type": "tags", "unique": true }), "cannot be unique"),
        (json!({ "name": "x", "pattern": "(" }), "pattern"),
        (json!({ "name": "x", "type": "number", "precision": 40 }), "decimal places"),
        (json!({ "name": "x", "maxLength": -1 }), ""),
    ];
    for (input, expected) in cases {
        let (code, message) = refusal(&owner, ADD, adding("account", input.clone())).await;
        assert!(code == "BAD_USER_INPUT" && message.contains(expected), "{input}: {code} {message}");
    }
    assert_eq!(owner.code(ADD, adding("acount", json!({ "name": "x" }))).await, "NOT_FOUND");
    assert_eq!(
        owner.code(ADD, adding("account", json!({ "name": "x", "helpText": "x".repeat(300_000) }))).await,
        "LIMIT_EXCEEDED"
    );
    assert_eq!(schema_version(&owner).await, version);
}

#[tokio::test]
async fn limits_name_their_setting() {
    let limit = |settings: &mut plinth::Settings| {
        (settings.limits.runtime_attributes, settings.limits.runtime_objects) = (1, 1)
    };
    let app = App::builder().files(&[("crm.object.yml", OBJECTS)]).settings(limit).start().await;
    let owner = app.owner();
    add(&owner, "account", json!({ "name": "one" })).await;
    let (code, message) = refusal(&owner, ADD, adding("account", json!({ "name": "two" }))).await;
    assert!(code == "LIMIT_EXCEEDED" && message.contains("limits.runtime_attributes"), "{message}");

    owner.data(CREATE_OBJECT, json!({ "input": { "name": "one", "label": "One" } })).await;
    let (code, message) =
        refusal(&owner, CREATE_OBJECT, json!({ "input": { "name": "two", "label": "Two" } })).await;
    assert!(code == "LIMIT_EXCEEDED" && message.contains("limits.runtime_objects"), "{message}");
}

#[tokio::test]
async fn expressions_nest_no_deeper_than_the_setting() {
    let limit = |settings: &mut plinth::Settings| settings.limits.value_depth = 8;
    let app = App::builder().files(&[("crm.object.yml", OBJECTS)]).settings(limit).start().await;
    let owner = app.owner();
    let nested = |depth: usize| format!("{}1{} > 0", "ABS(".repeat(depth), ")".repeat(depth));
    let formula = |depth: usize| json!({ "name": "deep", "type": "formula", "formula": nested(depth) });
    let grant = json!({ "object": "account", "actions": ["READ"], "where": nested(9) });
    let create_role = "mutation($input: SysRoleInput!) { sysCreateRole(input: $input) { id } }";
    for (query, variables) in [
        (ADD, adding("account", formula(9))),
        (create_role, json!({ "input": { "name": "deep", "permissions": [grant] } })),
    ] {
        let (code, message) = refusal(&owner, query, variables).await;
        assert!(code == "LIMIT_EXCEEDED" && message.contains("expression nests more than 8"), "{message}");
    }
    add(&owner, "account", formula(4)).await;
}

#[tokio::test]
async fn a_rename_keeps_values_and_what_names_the_attribute() {
    let app = crm().await;
    let owner = app.owner();
    let id = add(&owner, "account", json!({ "name": "score", "type": "integer" })).await["id"].take();
    add(&owner, "contact", json!({ "name": "score", "type": "integer" })).await;
    add(
        &owner,
        "contact",
        json!({ "name": "both", "type": "formula", "formula": "account.score * 10 + score" }),
    )
    .await;
    let view = json!({ "name": "top", "columns": ["score"], "filters": [{ "field": "score", "operator": ">", "value": 5 }] });
    owner.data(SAVE_VIEW, json!({ "object": "account", "input": view })).await;
    add_role(
        &owner,
        "guest",
        json!({ "object": "account", "actions": ["READ"], "where": "score > 5", "hiddenFields": ["score"] }),
    )
    .await;
    let accounts =
        create(&owner, "Account", json!([{ "name": "A", "score": 7 }, { "name": "B", "score": 1 }])).await;
    create(&owner, "Contact", json!([{ "accountId": accounts[0], "score": 2 }])).await;

    let renamed = update(&owner, "account.score", json!({ "name": "rating", "label": "Rating" })).await;
    assert_eq!((&renamed["id"], &renamed["label"]), (&id, &json!("Rating")));
    add(&owner, "account", json!({ "name": "score", "type": "integer" })).await;

    assert_eq!(column(&owner, "accounts", "rating").await, json!([7, 1]));
    assert_eq!(column(&owner, "accounts", "_version").await, json!([1, 1]));
    assert_eq!(column(&owner, "contacts", "both").await, json!([72]));
    assert_eq!(column(&owner, r#"accounts(view: "top")"#, "name").await, json!(["A"]));
    let guest = app.user("guest@example.com", &["guest"]).await;
    assert_eq!(column(&guest, "accounts", "score").await, json!([null]));
    assert!(!has_field(&guest, "accounts", "rating").await);
}

#[tokio::test]
async fn a_patch_leaves_absent_keys_alone_and_never_changes_the_type() {
    let app = crm().await;
    let owner = app.owner();
    add(&owner, "account", json!({ "name": "code", "maxLength": 5, "defaultValue": "x" })).await;
    add(&owner, "account", json!({ "name": "fee", "type": "currency" })).await;
    let patched = update(&owner, "account.code", json!({ "type": "Text", "defaultValue": null })).await;
    assert_eq!(
        (&patched["maxLength"], &patched["defaultValue"], &patched["label"]),
        (&json!(5), &Json::Null, &json!("Label"))
    );

    for (attribute, patch) in [
        ("account.code", json!({ "type": "integer" })),
        ("account.code", json!({ "type": "email" })),
        ("account.code", json!({ "formula": "name" })),
        ("account.fee", json!({ "precision": 4 })),
    ] {
        assert_eq!(owner.code(UPDATE, naming(attribute, patch)).await, "CHANGE_TYPE_NOT_SUPPORTED");
    }
}

#[tokio::test]
async fn constraints_are_checked_against_stored_records() {
    let app = crm().await;
    let owner = app.owner();
    add(&owner, "account", json!({ "name": "code" })).await;
    let ids = create(
        &owner,
        "Account",
        json!([{ "name": "A", "code": "long" }, { "name": "B", "code": "long" }, { "name": "C" }]),
    )
    .await;
    for (patch, expected, example) in [
        (json!({ "required": true }), "VALIDATION_FAILED", &ids[2]),
        (json!({ "maxLength": 2 }), "VALIDATION_FAILED", &ids[0]),
        (json!({ "pattern": "^\\d+$" }), "VALIDATION_FAILED", &ids[1]),
        (json!({ "unique": true }), "CONFLICT", &ids[0]),
        (json!({ "unique": true, "required": true, "defaultValue": "new" }), "CONFLICT", &ids[0]),
    ] {
        let (code, message) = refusal(&owner, UPDATE, naming("account.code", patch)).await;
        assert!(code == expected && message.contains(example), "{code} {message}");
    }
    assert_eq!(column(&owner, "accounts", "code").await, json!(["long", "long", null]));
    assert_eq!(
        owner.code(ADD, adding("account", json!({ "name": "tier", "required": true }))).await,
        "VALIDATION_FAILED"
    );

    update(&owner, "account.code", json!({ "required": true, "defaultValue": "new" })).await;
    add(
        &owner,
        "account",
        json!({ "name": "tier", "type": "integer", "required": true, "defaultValue": 3, "indexed": true }),
    )
    .await;
    assert_eq!(
        column(&owner, "accounts(filter: {tier: {eq: 3}})", "code").await,
        json!(["long", "long", "new"])
    );
}

#[tokio::test]
async fn indexes_and_search_cover_the_records_that_were_there_before() {
    let app = crm().await;
    let owner = app.owner();
    add(&owner, "account", json!({ "name": "code" })).await;
    create(&owner, "Account", json!([{ "name": "A", "code": "zebra" }, { "name": "B", "code": "yak" }]))
        .await;
    update(&owner, "account.code", json!({ "unique": true, "searchable": true })).await;

    let again = r#"mutation { createAccount(input: {name: "C", code: "yak"}) { id } }"#;
    assert_eq!(owner.code(again, json!({})).await, "CONFLICT");
    assert_eq!(column(&owner, r#"accounts(filter: {code: {eq: "yak"}})"#, "name").await, json!(["B"]));
    assert_eq!(column(&owner, r#"accounts(search: "zeb")"#, "name").await, json!(["A"]));

    update(&owner, "account.code", json!({ "unique": false, "searchable": false })).await;
    owner.data(again, json!({})).await;
    assert_eq!(app.site.sql("SELECT 1 FROM attribute_index").await.len(), 0);
}

#[tokio::test]
async fn deleting_what_is_used_lists_its_users() {
    let app = crm().await;
    let owner = app.owner();
    add(&owner, "account", json!({ "name": "score", "type": "integer" })).await;
    add(&owner, "contact", json!({ "name": "doubled", "type": "formula", "formula": "account.score * 2" }))
        .await;
    owner
        .data(
            SAVE_VIEW,
            json!({ "object": "account", "input": { "name": "top", "sort": [{ "field": "score" }] } }),
        )
        .await;
    add_role(&owner, "guest", json!({ "object": "account", "actions": ["READ"], "hiddenFields": ["score"] }))
        .await;

    let error = owner.error(DELETE, naming("account.score", Json::Null)).await;
    assert_eq!(error["extensions"]["code"], "IN_USE");
    let mut users = error["extensions"]["usedBy"].as_array().unwrap().clone();
    users.sort_by_key(Json::to_string);
    let expected = [("attribute", "contact.doubled"), ("role", "guest"), ("view", "account.top")];
    assert_eq!(users, expected.map(|(kind, name)| json!({ "kind": kind, "name": name })));
    assert!(expected.iter().all(|(_, name)| error["message"].as_str().unwrap().contains(name)));
}

#[tokio::test]
async fn a_namesake_has_none_of_a_deleted_attributes_data_or_grants() {
    let app = crm().await;
    let owner = app.owner();
    let secret = json!({ "name": "secret", "unique": true, "searchable": true });
    let first = add(&owner, "account", secret.clone()).await;
    add_role(
        &owner,
        "guest",
        json!({ "object": "account", "actions": ["READ"], "fields": ["name", "secret"] }),
    )
    .await;
    create(&owner, "Account", json!([{ "name": "A", "secret": "swordfish" }])).await;
    let narrow = r#"mutation { sysUpdateRole(name: "guest", input: {permissions: [{object: "account", actions: [READ], fields: ["name"]}]}) { name } }"#;
    assert_eq!(owner.code(DELETE, naming("account.secret", Json::Null)).await, "IN_USE");
    owner.data(narrow, json!({})).await;
    delete(&owner, "account.secret").await;
    assert_eq!(app.site.sql("SELECT CAST(extra AS text) FROM app_account").await, [[Some("{}".to_owned())]]);

    assert_ne!(add(&owner, "account", secret).await["id"], first["id"]);
    assert_eq!(column(&owner, "accounts", "secret").await, json!([null]));
    assert_eq!(column(&owner, r#"accounts(search: "swordfish")"#, "name").await, json!([]));
    create(&owner, "Account", json!([{ "name": "B", "secret": "swordfish" }])).await;
    assert!(!has_field(&app.user("guest@example.com", &["guest"]).await, "accounts", "secret").await);
}

#[tokio::test]
async fn the_fields_of_one_operation_build_on_each_other_or_fail_together() {
    let app = crm().await;
    let owner = app.owner();
    let operation = r#"mutation($name: String!) {
        a: sysAddAttribute(object: "account", input: {name: "size", type: "integer", label: "Size", defaultValue: 2}) { id }
        b: sysAddAttribute(object: "account", input: {name: "twice", type: "formula", label: "Twice", formula: "size * 2"}) { id }
        createAccount(input: {name: $name}) { _values }
    }"#;
    assert_eq!(owner.code(operation, json!({ "name": " " })).await, "VALIDATION_FAILED");
    assert!(!has_field(&owner, "accounts", "size").await);

    owner.data(operation, json!({ "name": "A" })).await;
    assert_eq!(column(&owner, "accounts", "twice").await, json!([4]));
}

#[tokio::test]
async fn attributes_can_be_reordered() {
    let app = crm().await;
    let owner = app.owner();
    add(&owner, "contact", json!({ "name": "phone", "type": "phone" })).await;
    let reorder = r#"mutation($names: [String!]!) { sysReorderAttributes(object: "contact", names: $names) { attributes { name } } }"#;
    let data = owner.data(reorder, json!({ "names": ["phone", "account"] })).await;
    let names = crate::reads::fixture::texts(&data["sysReorderAttributes"]["attributes"], "name");
    assert_eq!(names[..4], ["id", "phone", "account_id", "name"]);
    assert_eq!(owner.code(reorder, json!({ "names": ["name", "name"] })).await, "BAD_USER_INPUT");
    let builder = app.user("builder@example.com", &["builder"]).await;
    assert_eq!(builder.code(reorder, json!({ "names": ["name"] })).await, "FORBIDDEN");
}
