//! Demotion, promotion, and the destructive flag.

use super::*;
use crate::extend::types::{assert_holds_samples, sample_values, samples};

const CODE: &str = "name: code, type: text, unique: true, required: true, searchable: true";
const SIZE: &str = "name: size, type: integer";

#[tokio::test]
async fn a_removed_attribute_is_demoted_with_its_data_and_promoted_when_declared_again() {
    let app = start(&[CODE, SIZE]).await;
    create(&app.owner(), "Item", json!([{ "code": "first", "size": 1 }])).await;

    let app = redeclare(app, &[], "").await;
    let owner = app.owner();
    assert_eq!(protection(&owner, "item").await["code"], false);
    create(&owner, "Item", json!([{ "size": 2 }])).await;
    owner
        .data(
            r#"mutation { updateItems(filter: {size: {eq: 2}}, input: {code: "second"}) { count } }"#,
            json!({}),
        )
        .await;
    let again = r#"mutation { createItem(input: {code: "first"}) { id } }"#;
    assert_eq!(owner.code(again, json!({})).await, "CONFLICT");
    assert_eq!(column(&owner, r#"items(search: "fir")"#, "size").await, json!([1]));
    update(&owner, "item.size", json!({ "name": "bulk" })).await;
    add(&owner, "item", json!({ "name": "twice", "type": "formula", "formula": "bulk * 2" })).await;

    let app = redeclare(app, &[CODE, SIZE], "label: Again").await;
    let owner = app.owner();
    assert_eq!(protection(&owner, "item").await["code"], true);
    assert_eq!(column(&owner, "items", "code").await, json!(["first", "second"]));
    assert_eq!(column(&owner, "items(filter: {size: {gt: 0}})", "twice").await, json!([2, 4]));
    assert_eq!(column(&owner, r#"items(search: "sec")"#, "size").await, json!([2]));
    assert_eq!(owner.code(again, json!({})).await, "CONFLICT");
    assert_logged(&owner, "DEMOTED item: demoted `code`").await;
    assert_logged(&owner, "PROMOTED item: promoted `size`").await;
}

#[tokio::test]
async fn what_a_tenant_deleted_does_not_come_back_with_a_promotion() {
    let fields = ["name: code, type: text, indexed: true", SIZE];
    let app = start(&fields).await;
    let other = app.tenant("other").await.owner();
    for client in [&app.owner(), &other] {
        create(client, "Item", json!([{ "code": "a", "size": 1 }])).await;
    }
    let app = redeclare(app, &[], "").await;
    delete(&app.owner(), "item.code").await;
    delete(&app.owner(), "item.size").await;

    let app = redeclare(app, &fields, "label: Again").await;
    for (field, value) in [("code", json!("a")), ("size", json!(1))] {
        assert_eq!(column(&app.owner(), "items", field).await, json!([null]));
        assert_eq!(column(&other.on(&app), "items", field).await, json!([value]));
    }
}

#[tokio::test]
async fn a_demoted_attribute_is_open_to_no_role_that_it_was_closed_to() {
    let role = |name: &str, keys: &str| {
        format!("- {{ name: {name}, permissions: [{{ object: item, actions: [read, update]{keys} }}] }}\n")
    };
    let roles = role("blind", ", hiddenFields: [size]")
        + &role("listed", ", fields: [name]")
        + &role("reader", ", readonlyFields: [size]");
    let app = App::start(&[("item.object.yml", &item(&[SIZE], "")), ("a.role.yml", &roles)]).await;
    create(&app.owner(), "Item", json!([{ "name": "A", "size": 1 }])).await;

    let roles = role("blind", "") + &role("listed", "") + &role("reader", "");
    let app = app.restart(&[("item.object.yml", &item(&[], "")), ("a.role.yml", &roles)]).await;
    let app = app
        .restart(&[("item.object.yml", &item(&[], "")), ("a.role.yml", &(roles + &role("later", "")))])
        .await;
    for (role, reads) in
        [("blind", false), ("listed", false), ("later", false), ("reader", true), ("member", true)]
    {
        let client = app.user(&format!("{role}@example.com"), &[role]).await;
        assert_eq!(has_field(&client, "items", "size").await, reads, "{role}");
        assert_eq!(column(&client, "items", "_values").await[0].get("size").is_some(), reads, "{role}");
        let write = r#"mutation { updateItems(filter: {name: {eq: "A"}}, input: {size: 2}) { count } }"#;
        assert_eq!(
            client.send(write, json!({})).await.body.get("errors").is_none(),
            role == "member",
            "{role}"
        );
    }
}

#[tokio::test]
async fn a_removed_object_is_demoted_and_promoted_with_its_records() {
    let shelf = ("shelf.object.yml", "name: shelf");
    let full = item(&[CODE, "name: shelf, type: masterDetail, referenceTo: shelf"], "");
    let app = App::start(&[shelf, ("item.object.yml", &full)]).await;
    create(&app.owner(), "Item", json!([{ "code": "a", "shelf": { "create": {} } }])).await;

    let app = app.restart(&[shelf]).await;
    add(&app.owner(), "item", json!({ "name": "note", "defaultValue": "own", "required": true })).await;
    assert_eq!(
        column(&app.owner(), "shelves", "items { nodes { code } }").await,
        json!([{ "nodes": [{ "code": "a" }] }])
    );
    assert!(!has_field(&app.tenant("later").await.owner(), "items", "id").await);

    let app = app.restart(&[shelf, ("item.object.yml", &(full + "label: Again"))]).await;
    assert_eq!(
        column(&app.owner(), "shelves", "items { nodes { code note } }").await[0]["nodes"],
        json!([{ "code": "a", "note": "own" }])
    );
    assert_eq!(app.owner().code(DELETE, naming("item.code", Json::Null)).await, "PROTECTED");
}

#[tokio::test]
async fn values_of_every_type_move_from_a_runtime_object_into_columns() {
    let object = |runtime: bool| {
        let fields: Json = samples().into_iter().map(|(field, _)| field).collect();
        json!({ "name": "item", "runtime": runtime, "fields": fields }).to_string()
    };
    let app = App::start(&[("item.object.json", &object(true))]).await;
    create(&app.owner(), "Item", json!([{ "_values": sample_values() }])).await;

    let app = app.restart(&[("item.object.json", &object(false))]).await;
    assert_holds_samples(&app.owner(), "items").await;
    assert_eq!(app.site.sql("SELECT CAST(extra AS text) FROM app_item").await, [[Some("{}".to_owned())]]);
    assert_eq!(app.site.sql("SELECT 1 FROM runtime_records").await.len(), 0);

    let app = app
        .restart(&[("item.object.json", &object(true).replace("a_text\"", "a_text\",\"label\":\"T\""))])
        .await;
    assert_holds_samples(&app.owner(), "items").await;
    delete(&app.owner(), "item.a_text").await;
}

#[tokio::test]
async fn the_destructive_flag_deletes_and_takes_along_only_what_depended_on_it() {
    let app =
        App::start(&[("item.object.yml", &item(&[CODE, SIZE], "")), ("box.object.yml", "name: box")]).await;
    let owner = app.owner();
    add(&owner, "item", json!({ "name": "twice", "type": "formula", "formula": "size * 2" })).await;
    add(&owner, "item", json!({ "name": "more", "type": "formula", "formula": "twice + 1" })).await;
    add(&owner, "item", json!({ "name": "box", "type": "lookup", "referenceTo": ["box"] })).await;
    add(&owner, "item", json!({ "name": "note" })).await;
    let big = json!({ "name": "big", "filters": [{ "field": "size", "operator": ">", "value": 1 }] });
    for view in [big, json!({ "name": "wide", "columns": ["name", "size"] })] {
        owner.data(SAVE_VIEW, json!({ "object": "item", "input": view })).await;
    }
    add_role(&owner, "narrow", json!({ "object": "item", "actions": ["READ"], "where": "size > 0" })).await;
    add_role(&owner, "boxer", json!({ "object": "box", "actions": ["READ"] })).await;
    add_role(
        &owner,
        "blind",
        json!({ "object": "item", "actions": ["READ"], "hiddenFields": ["size", "note"] }),
    )
    .await;
    create(&owner, "Item", json!([{ "code": "a", "size": 1, "note": "kept", "box": { "create": {} } }]))
        .await;

    app.site.replace(&[("item.object.yml", &item(&[], ""))]);
    let mut command = app.site.command(&["sync"]);
    command.env("PLINTH_ALLOW_DESTRUCTIVE_SYNC", "1");
    crate::support::Output::of(command).await.ok();
    let app = app.restart(&[]).await;
    let owner = app.owner();
    assert_eq!(columns(&app.site).await, ["name"]);
    assert_eq!(column(&owner, r#"items(view: "wide")"#, "note").await, json!(["kept"]));
    for gone in ["size", "twice", "more", "boxId"] {
        assert!(!has_field(&owner, "items", gone).await, "{gone}");
    }
    assert_logged(&owner, "DELETED item: deleted the tenant's attribute `twice = size * 2`").await;
    assert_logged(&owner, "DELETED item: deleted the tenant's view `big`").await;
    assert!(!has_field(&app.user("a@example.com", &["narrow"]).await, "items", "id").await);
    assert!(!has_field(&app.user("b@example.com", &["blind"]).await, "items", "note").await);

    let files = [("item.object.yml", &*item(&[SIZE], "")), ("box.object.yml", "name: box")];
    let app = destructive(app.stop().await).files(&files).start().await;
    assert_eq!(column(&app.owner(), "items", "size").await, json!([null]));
    assert_eq!(column(&app.owner(), "boxes", "id").await, json!([]));
}
