//! Mutations: values, validation, bulk writes, upserts, nested writes, deletes, grants and concurrency.

mod bulk;
mod concurrency;
mod delete;
mod grants;
mod hooks;
mod nested;
mod upsert;
mod users;
mod validation;
mod values;

use crate::support::{App, Client, Json, json};

const OBJECTS: &str = r#"
- name: account
  fields:
    - { name: name, type: text, required: true }
    - { name: code, type: text, unique: true }
    - { name: employees, type: integer }
    - { name: secret, type: text }
    - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
  relationships:
    - { name: profile, type: hasOne, object: profile, foreignKey: account_id }
    - { name: tags, type: manyToMany, object: tag, through: tagging }
- name: contact
  fields:
    - { name: name, type: text, required: true }
    - { name: email, type: email, unique: true }
    - { name: account_id, type: lookup, referenceTo: account }
    - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
- name: profile
  fields:
    - { name: name, type: text }
    - { name: account_id, type: lookup, referenceTo: account }
- name: tag
  fields: [{ name: name, type: text }]
- name: tagging
  fields:
    - { name: account_id, type: masterDetail, referenceTo: account }
    - { name: tag_id, type: masterDetail, referenceTo: tag }
"#;

const ROLES: &str = r#"
- name: rep
  permissions:
    - { object: account, actions: [read, create, update, delete], where: owner_id = $currentUser, hiddenFields: [secret] }
    - { object: contact, actions: [read, create, update, delete], where: owner_id = $currentUser }
    - { object: user, actions: [read] }
- name: viewer
  permissions: [{ object: account, actions: [read], hiddenFields: [secret] }]
- name: counter
  permissions: [{ object: account, actions: [read, update], fields: [employees] }]
- name: form
  permissions: [{ object: contact, actions: [read], where: name = "public" }, { object: contact, actions: [create] }]
- name: parent_only
  permissions:
    - { object: account, actions: [read, create, update] }
    - { object: contact, actions: [read, create, update, delete], where: owner_id = $currentUser }
    - { object: contact, actions: [read] }
"#;

/// An id of the right form that no record has.
pub fn missing(like: &str) -> String {
    format!("00000000{}", &like[8..])
}

async fn crm() -> App {
    App::start(&[("crm.object.yml", OBJECTS), ("crm.role.yml", ROLES)]).await
}

fn create_query(ty: &str) -> String {
    format!("mutation($input: {ty}CreateInput!) {{ record: create{ty}(input: $input) {{ id }} }}")
}

fn update_query(ty: &str) -> String {
    format!(
        "mutation($id: ID!, $input: {ty}UpdateInput!) {{ record: update{ty}(id: $id, input: $input) {{ _version }} }}"
    )
}

fn delete_query(ty: &str) -> String {
    format!("mutation($id: ID!) {{ delete{ty}(id: $id) }}")
}

/// The new record's id.
pub async fn create(client: &Client, ty: &str, input: Json) -> String {
    let data = client.data(&create_query(ty), json!({ "input": input })).await;
    data["record"]["id"].as_str().unwrap().to_owned()
}

/// The record's version afterwards.
pub async fn update(client: &Client, ty: &str, id: &str, input: Json) -> Json {
    client.data(&update_query(ty), json!({ "id": id, "input": input })).await["record"]["_version"].take()
}

pub async fn delete(client: &Client, ty: &str, id: &str) {
    let data = client.data(&delete_query(ty), json!({ "id": id })).await;
    assert_eq!(data[format!("delete{ty}")], id);
}

async fn create_error(client: &Client, ty: &str, input: Json) -> Json {
    client.error(&create_query(ty), json!({ "input": input })).await
}

async fn update_error(client: &Client, ty: &str, id: &str, input: Json) -> Json {
    client.error(&update_query(ty), json!({ "id": id, "input": input })).await
}

async fn delete_error(client: &Client, ty: &str, id: &str) -> Json {
    client.error(&delete_query(ty), json!({ "id": id })).await
}

/// A selection of one record; null if there is none.
async fn get(client: &Client, ty: &str, id: &str, selection: &str) -> Json {
    let query = format!("query($id: ID!) {{ node(id: $id) {{ ... on {ty} {{ {selection} }} }} }}");
    client.data(&query, json!({ "id": id })).await["node"].take()
}

/// The names of all the records of a root list, sorted.
async fn names(client: &Client, list: &str) -> Vec<String> {
    names_in(
        &client.data(&format!("{{ {list}(first: 1000) {{ nodes {{ name }} }} }}"), json!({})).await[list],
    )
}

fn names_in(connection: &Json) -> Vec<String> {
    let nodes = connection["nodes"].as_array().unwrap();
    let mut names: Vec<String> = nodes.iter().map(|node| node["name"].as_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

/// Each violation as `field:rule`, sorted.
fn violations(error: &Json) -> Vec<String> {
    let all =
        error["extensions"]["violations"].as_array().unwrap_or_else(|| panic!("no violations: {error}"));
    let text = |json: &Json| json.as_str().unwrap_or_default().to_owned();
    let mut found: Vec<String> =
        all.iter().map(|one| text(&one["field"]) + ":" + &text(&one["rule"])).collect();
    found.sort();
    found
}
