//! Triggers that write while the write that set them off is under way.

use super::*;

const OBJECTS: &str = r#"
- name: box
  fields: [{ name: name, type: text }, { name: stamp, type: text }]
  triggers:
    - { name: stamp, handler: stamp, event: beforeUpdate }
    - { name: unpack, handler: unpack, event: beforeDelete }
- name: item
  fields: [{ name: name, type: text }, { name: box_id, type: lookup, referenceTo: box, onDelete: restrict }]
- name: lid
  fields: [{ name: name, type: text }, { name: box_id, type: masterDetail, referenceTo: box }]
  triggers: [{ name: keep, handler: keep, event: beforeDelete }]
"#;

const SCRIPT: &str = r#"
export async function stamp({ record, previous, graphql }) {
  if (record.name === previous.name) return;
  await graphql('mutation($id: ID!) { updateBox(id: $id, input: {stamp: "seen"}) { id } }', { id: record.id });
}
export async function unpack({ record, graphql }) {
  const all = "mutation($id: ID!) { deleteItems(filter: {boxId: {eq: $id}}, atMost: 9) { count } deleteBox(id: $id) }";
  await graphql(all, { id: record.id });
}
export function keep({ record, reject }) {
  if (record.name === "sealed") reject("The lid is sealed");
}
"#;

const ROLE: &str = "{ name: mover, permissions: [{ object: box, actions: [read, delete] }] }";

/// An application with a box that holds an item.
async fn boxes() -> (App, String) {
    let app = App::start(&[("b.object.yml", OBJECTS), ("b.hook.js", SCRIPT), ("b.role.yml", ROLE)]).await;
    let id =
        create(&app.owner(), "Box", json!({ "name": "a", "items": { "create": [{ "name": "i" }] } })).await;
    (app, id)
}

#[tokio::test]
async fn a_before_triggers_own_update_of_the_record_is_not_lost() {
    let (app, id) = boxes().await;
    assert_eq!(update(&app.owner(), "Box", &id, json!({ "name": "b" })).await, 3);
    assert_eq!(get(&app.owner(), "Box", &id, "name stamp").await, json!({ "name": "b", "stamp": "seen" }));
}

#[tokio::test]
async fn a_before_trigger_can_clear_the_way_for_its_delete() {
    let (app, id) = boxes().await;
    delete(&app.owner(), "Box", &id).await;
    assert!(names(&app.owner(), "items").await.is_empty());
}

#[tokio::test]
async fn a_cascade_runs_the_triggers_of_what_it_reaches_and_tells_nothing_of_hidden_records() {
    let (app, id) = boxes().await;
    create(&app.owner(), "Lid", json!({ "name": "sealed", "boxId": id })).await;
    let error = delete_error(&app.owner(), "Box", &id).await;
    assert!(error["message"].as_str().unwrap().contains("The lid is sealed"), "{error}");
    let hidden = delete_error(&app.user("mover@example.com", &["mover"]).await, "Box", &id).await;
    assert!(hidden["extensions"]["code"] == "CONFLICT" && !hidden.to_string().contains("lid"), "{hidden}");
    assert_eq!(names(&app.owner(), "items").await, ["i"]);
}
