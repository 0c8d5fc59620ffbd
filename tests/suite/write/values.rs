//! What a create or an update stores.

use super::*;
use crate::support::code;

const THINGS: &str = r#"
name: thing
fields:
  - { name: name, type: text }
  - { name: number, type: autonumber, format: "T-{000}" }
  - { name: price, type: currency, indexed: true }
  - { name: ratio, type: number, indexed: true }
  - { name: count, type: integer, defaultValue: 7, indexed: true }
  - { name: flag, type: boolean, indexed: true }
  - { name: day, type: date, indexed: true }
  - { name: hour, type: time, indexed: true }
  - { name: moment, type: datetime, indexed: true }
  - { name: opened, type: date, defaultValue: $today }
  - { name: stage, type: select, options: [New, Done], defaultValue: New, indexed: true }
  - { name: sizes, type: multiselect, options: [S, M] }
  - { name: labels, type: tags }
  - { name: data, type: json }
  - { name: score, type: integer, readonly: true, defaultValue: 1 }
"#;

async fn things() -> App {
    App::start(&[("thing.object.yml", THINGS)]).await
}

#[tokio::test]
async fn every_type_comes_back_as_written_alone_and_in_a_batch() {
    let app = things().await;
    let input = json!({
        "name": "O'Brien \"$1\" ?2 \\ \n 技", "price": "90071992547409.93", "ratio": 0.30000000000000004,
        "count": -3, "flag": true, "day": "2026-03-14", "hour": "09:30:00", "moment": "2026-03-14T09:30:00.000123Z",
        "stage": "DONE", "sizes": ["S", "M"], "labels": ["a", "b\"c"], "data": { "a": [1, null, "x"] },
    });
    let selection = input.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    let query = format!(
        "mutation($inputs: [ThingCreateInput!]!) {{ createThings(inputs: $inputs) {{ {selection} }} }}"
    );
    for inputs in [json!([input]), json!([input, input])] {
        assert_eq!(app.owner().data(&query, json!({ "inputs": inputs })).await["createThings"], inputs);
    }

    let id = create(&app.owner(), "Thing", json!({})).await;
    let bulk = "mutation($input: ThingUpdateInput!) { updateThings(filter: {flag: {eq: false}}, input: $input, atMost: 2) { count } }";
    create(&app.owner(), "Thing", json!({})).await;
    app.owner().data(bulk, json!({ "input": input })).await;
    assert_eq!(get(&app.owner(), "Thing", &id, &selection).await, input);
    assert_eq!(update(&app.owner(), "Thing", &id, input).await, 2, "the same values are no change");
}

#[tokio::test]
async fn defaults_fill_absent_keys_but_not_nulls() {
    let app = things().await;
    let owner = app.owner();
    let id = create(&owner, "Thing", json!({ "stage": null })).await;
    let found = get(&owner, "Thing", &id, "count flag stage score _version createdBy { id }").await;
    let expected = json!({ "count": 7, "flag": false, "stage": null, "score": 1, "_version": 1, "createdBy": { "id": owner.id } });
    assert_eq!(found, expected);
    let dates = get(&owner, "Thing", &id, "opened createdAt").await;
    assert_eq!(dates["opened"], dates["createdAt"].as_str().unwrap()[..10]);
}

#[tokio::test]
async fn an_absent_key_leaves_a_value_and_null_clears_it() {
    let app = things().await;
    let (owner, member) = (app.owner(), app.user("member@example.com", &["member"]).await);
    let id = create(&owner, "Thing", json!({ "name": "a", "price": "1.005" })).await;
    assert_eq!(update(&member, "Thing", &id, json!({ "count": null })).await, 2);
    assert_eq!(
        get(&owner, "Thing", &id, "name price count createdBy { id } updatedBy { id }").await,
        json!({ "name": "a", "price": "1.01", "count": null, "createdBy": { "id": owner.id }, "updatedBy": { "id": member.id } })
    );
}

#[tokio::test]
async fn an_update_that_changes_nothing_makes_no_version() {
    let app = things().await;
    let id = create(&app.owner(), "Thing", json!({ "name": "a", "price": "1.50" })).await;
    let before = get(&app.owner(), "Thing", &id, "_version updatedAt").await;
    update(&app.owner(), "Thing", &id, json!({ "name": "a", "price": "1.499" })).await;
    update(&app.owner(), "Thing", &id, json!({})).await;
    assert_eq!(get(&app.owner(), "Thing", &id, "_version updatedAt").await, before);
}

#[tokio::test]
async fn a_stale_version_is_a_conflict() {
    let app = things().await;
    let owner = app.owner();
    let id = create(&owner, "Thing", json!({})).await;
    let change = "mutation($id: ID!, $v: Int) { updateThing(id: $id, input: {name: \"b\"}, ifVersion: $v) { _version } }";
    let remove = "mutation($id: ID!, $v: Int) { deleteThing(id: $id, ifVersion: $v) }";
    owner.data(change, json!({ "id": id, "v": 1 })).await;
    assert_eq!(owner.code(change, json!({ "id": id, "v": 1 })).await, "CONFLICT");
    assert_eq!(owner.code(remove, json!({ "id": id, "v": 1 })).await, "CONFLICT");
    owner.data(remove, json!({ "id": id, "v": 2 })).await;
    assert_eq!(owner.code(remove, json!({ "id": id })).await, "NOT_FOUND");
}

#[tokio::test]
async fn an_operation_is_one_transaction() {
    let app = crm().await;
    let query = r#"mutation { a: createAccount(input: {name: "a"}) { id } b: createAccount(input: {name: " "}) { id } }"#;
    let reply = app.owner().send(query, json!({})).await;
    assert_eq!((reply.code(), &reply.body["data"]), ("VALIDATION_FAILED", &Json::Null));
    assert!(names(&app.owner(), "accounts").await.is_empty());
}

#[tokio::test]
async fn autonumbers_count_per_tenant_and_skip_nothing_after_a_rollback() {
    let app = things().await;
    let query = "mutation { createThings(inputs: [{}, {}]) { number } }";
    let failing = r#"mutation { createThing(input: {}) { id } deleteThing(id: "none") }"#;
    let numbers = |a: &str, b: &str| json!({ "createThings": [{ "number": a }, { "number": b }] });
    assert_eq!(app.owner().data(query, json!({})).await, numbers("T-001", "T-002"));
    assert_eq!(app.owner().code(failing, json!({})).await, "NOT_FOUND");
    assert_eq!(app.owner().data(query, json!({})).await, numbers("T-003", "T-004"));
    assert_eq!(app.tenant("other").await.owner().data(query, json!({})).await, numbers("T-001", "T-002"));
}

#[tokio::test]
async fn clients_cannot_write_readonly_fields_even_through_values() {
    let app = things().await;
    for values in
        [json!({ "score": 9 }), json!({ "number": "T-900" }), json!({ "created_at": "2020-01-01T00:00:00Z" })]
    {
        let error = create_error(&app.owner(), "Thing", json!({ "_values": values })).await;
        assert!(["FORBIDDEN", "BAD_USER_INPUT"].contains(&code(&error)), "{error}");
    }
}

#[tokio::test]
async fn an_id_of_another_object_or_of_nothing_is_not_found() {
    let app = crm().await;
    let contact = create(&app.owner(), "Contact", json!({ "name": "c" })).await;
    for id in [contact.as_str(), "nonsense", ""] {
        assert_eq!(
            code(&update_error(&app.owner(), "Account", id, json!({ "name": "x" })).await),
            "NOT_FOUND"
        );
        assert_eq!(code(&delete_error(&app.owner(), "Account", id).await), "NOT_FOUND");
    }
}
