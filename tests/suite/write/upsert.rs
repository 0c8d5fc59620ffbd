//! Upserts.

use super::*;
use crate::support::code;

pub const UPSERT: &str = "mutation($on: AccountFieldName! = code, $input: AccountCreateInput!) {
    upsertAccount(on: $on, input: $input) { id name employees _version } }";

#[tokio::test]
async fn creates_and_then_updates() {
    let app = crm().await;
    let upsert =
        async |input: Json| app.owner().data(UPSERT, json!({ "input": input })).await["upsertAccount"].take();
    let id = upsert(json!({ "code": "X", "name": "a", "employees": 3 })).await["id"].take();
    for _ in 0..2 {
        let found = upsert(json!({ "code": "X", "name": "b" })).await;
        assert_eq!(found, json!({ "id": id, "name": "b", "employees": 3, "_version": 2 }));
    }
    assert_ne!(upsert(json!({ "code": "Y", "name": "b" })).await["id"], id);
}

#[tokio::test]
async fn finds_an_email_in_any_case() {
    let app = crm().await;
    let id = create(&app.owner(), "Contact", json!({ "name": "a", "email": "a@example.com" })).await;
    let query =
        r#"mutation { upsertContact(on: email, input: {name: "b", email: "A@EXAMPLE.com"}) { id name } }"#;
    assert_eq!(app.owner().data(query, json!({})).await["upsertContact"], json!({ "id": id, "name": "b" }));
}

#[tokio::test]
async fn needs_a_unique_field_and_a_value_for_it() {
    let app = crm().await;
    for on in ["name", "code"] {
        let error = app.owner().error(UPSERT, json!({ "on": on, "input": { "name": "a" } })).await;
        assert_eq!(code(&error), "BAD_USER_INPUT");
        assert!(error["message"].as_str().unwrap().contains(on), "{error}");
    }
}

#[tokio::test]
async fn a_hidden_row_in_the_way_is_the_conflict_that_a_create_gets() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    let id = create(&app.owner(), "Account", json!({ "name": "hidden", "code": "X" })).await;
    let input = json!({ "name": "mine", "code": "X" });
    let error = rep.error(UPSERT, json!({ "input": input })).await;
    let plain = create_error(&rep, "Account", input).await;
    assert_eq!(code(&error), "CONFLICT");
    assert_eq!((&error["message"], &error["extensions"]), (&plain["message"], &plain["extensions"]));
    assert!(!error.to_string().contains("hidden") && !error.to_string().contains(&id));
    assert_eq!(names(&app.owner(), "accounts").await, ["hidden"]);
}

#[tokio::test]
async fn a_row_that_may_only_be_read_is_not_updated() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep", "viewer"]).await;
    create(&app.owner(), "Account", json!({ "name": "theirs", "code": "X" })).await;
    assert_eq!(rep.code(UPSERT, json!({ "input": { "name": "mine", "code": "X" } })).await, "FORBIDDEN");
}
