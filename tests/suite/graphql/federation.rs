//! The gateway as an Apollo Federation subgraph.

use super::{OBJECTS, acme, crm};
use crate::support::{App, Json, json};

const ENTITIES: &str = "query($r: [_Any!]!) {
    _entities(representations: $r) { ... on Account { name employees } ... on Contact { name } } }";

#[tokio::test]
async fn federation_is_off_unless_it_is_set() {
    let app = crm().start().await;
    assert_eq!(app.owner().code("{ _service { sdl } }", json!({})).await, "GRAPHQL_VALIDATION_FAILED");
}

#[tokio::test]
async fn entities_are_loaded_in_one_statement_for_each_type() {
    let app = crm().settings(|settings| settings.federation = true).start().await;
    let owner = app.owner();
    let id = acme(&owner).await;
    let sdl = owner.data("{ _service { sdl } }", json!({})).await;
    let sdl = sdl["_service"]["sdl"].as_str().unwrap();
    assert!(
        sdl.contains(r#"type Account implements Node & SysRecord @key(fields: "id")"#)
            && !sdl.contains("_entities"),
        "{sdl}"
    );

    let contacts = owner.data("{ contacts { nodes { __typename id } } }", json!({})).await;
    let mut representations = contacts["contacts"]["nodes"].as_array().unwrap().clone();
    representations
        .extend([json!({ "__typename": "Account", "id": id }), json!({ "__typename": "Contact", "id": id })]);
    let reply = owner.send(ENTITIES, json!({ "r": representations })).await;
    let entities = json!([{ "name": "Ann" }, { "name": "Bob" }, { "name": "Acme", "employees": 12 }, null]);
    assert_eq!((&reply.body["data"]["_entities"], reply.sql.len()), (&entities, 2), "{reply:?}");
    assert_eq!(owner.code(ENTITIES, json!({ "r": [{ "id": id }] })).await, "BAD_USER_INPUT");
}

#[tokio::test]
async fn entities_leak_no_hidden_row_hidden_field_or_other_tenant() {
    let role = "{ name: small, permissions: [
        { object: account, actions: [read], where: employees < 5, hiddenFields: [revenue] },
        { object: contact, actions: [read] } ] }";
    let files = [("crm.object.yml", OBJECTS), ("small.role.yml", role)];
    let app = App::builder().files(&files).settings(|settings| settings.federation = true).start().await;
    let variables = json!({ "r": [{ "__typename": "Account", "id": acme(&app.owner()).await }] });

    let small = app.user("small@example.com", &["small"]).await;
    assert_eq!(small.data(ENTITIES, variables.clone()).await["_entities"], json!([Json::Null]));
    assert!(!small.data("{ _service { sdl } }", json!({})).await.to_string().contains("revenue"));
    let stranger = app.tenant("other").await.owner();
    assert_eq!(stranger.data(ENTITIES, variables).await["_entities"], json!([Json::Null]));
}
