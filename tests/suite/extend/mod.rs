//! What tenants add to the schema while the gateway runs.

mod attributes;
mod caches;
mod formulas;
mod indexes;
mod load;
mod objects;
mod options;
mod rights;
mod suites;
pub mod types;
mod views;

use crate::support::{App, Client, Json, json};

const OBJECTS: &str = r#"
- name: account
  fields:
    - { name: name, type: text, required: true }
    - { name: revenue, type: currency }
    - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
  listViews: [{ name: everything, columns: [name] }]
- name: contact
  fields:
    - { name: name, type: text }
    - { name: account_id, type: lookup, referenceTo: account }
- name: payslip
  fields: [{ name: salary, type: currency }]
"#;

const ROLES: &str = r#"
- name: builder
  capabilities: [extendSchema]
  permissions:
    - { object: account, actions: [read, create, update], hiddenFields: [revenue] }
    - { object: contact, actions: [read, create, update] }
- name: rep
  capabilities: [extendSchema]
  permissions: [{ object: account, actions: [read, create, update], where: owner_id = $currentUser }]
- name: steward
  capabilities: [manageSchema]
  permissions: [{ object: "*", actions: [read] }]
"#;

pub const ADD: &str = "mutation($object: String!, $input: SysAttributeInput!) {
    attribute: sysAddAttribute(object: $object, input: $input) { id name graphqlName system options { id value graphqlName } }
}";

pub const UPDATE: &str = "mutation($object: String!, $name: String!, $input: SysAttributePatch!) {
    attribute: sysUpdateAttribute(object: $object, name: $name, input: $input) {
        id name label required maxLength defaultValue options { id value label color graphqlName retired }
    }
}";

pub const DELETE: &str =
    "mutation($object: String!, $name: String!) { sysDeleteAttribute(object: $object, name: $name) }";

pub const CREATE_OBJECT: &str =
    "mutation($input: SysObjectInput!) { object: sysCreateObject(input: $input) { id name system } }";

pub const SAVE_VIEW: &str = "mutation($object: String!, $input: SysListViewInput!) {
    view: sysSaveView(object: $object, input: $input) { name columns system }
}";

async fn crm() -> App {
    App::start(&[("crm.object.yml", OBJECTS), ("crm.role.yml", ROLES)]).await
}

/// The variables of [`ADD`], with a label and, unless there is one, the type `text`.
pub fn adding(object: &str, mut input: Json) -> Json {
    input["label"] = "Label".into();
    input.as_object_mut().unwrap().entry("type").or_insert("text".into());
    json!({ "object": object, "input": input })
}

pub async fn add(client: &Client, object: &str, input: Json) -> Json {
    client.data(ADD, adding(object, input)).await["attribute"].take()
}

/// The variables of [`UPDATE`] and [`DELETE`], for `object.attribute`.
pub fn naming(attribute: &str, input: Json) -> Json {
    let (object, name) = attribute.split_once('.').unwrap();
    json!({ "object": object, "name": name, "input": input })
}

pub async fn update(client: &Client, attribute: &str, patch: Json) -> Json {
    client.data(UPDATE, naming(attribute, patch)).await["attribute"].take()
}

pub async fn delete(client: &Client, attribute: &str) {
    client.data(DELETE, naming(attribute, Json::Null)).await;
}

/// Adds a role of the tenant's with one permission.
pub async fn add_role(client: &Client, name: &str, permission: Json) {
    let create = "mutation($input: SysRoleInput!) { sysCreateRole(input: $input) { name } }";
    client.data(create, json!({ "input": { "name": name, "permissions": [permission] } })).await;
}

/// Creates records of the type `ty`, such as `Account`, and gives their ids.
pub async fn create(client: &Client, ty: &str, inputs: Json) -> Vec<String> {
    crate::reads::fixture::create(client, ty, inputs).await
}

/// One field of every record of a list such as `accounts(filter: …)`.
pub async fn column(client: &Client, list: &str, field: &str) -> Json {
    let data = client.data(&format!("{{ list: {list} {{ nodes {{ value: {field} }} }} }}"), json!({})).await;
    data["list"]["nodes"].as_array().unwrap().iter().map(|node| node["value"].clone()).collect()
}

pub async fn has_field(client: &Client, list: &str, field: &str) -> bool {
    let reply = client.send(&format!("{{ {list} {{ nodes {{ {field} }} }} }}"), json!({})).await;
    reply.body.get("errors").is_none_or(|errors| {
        assert_eq!(errors[0]["extensions"]["code"], "GRAPHQL_VALIDATION_FAILED", "{errors}");
        false
    })
}

/// An error's code and message.
pub async fn refusal(client: &Client, query: &str, variables: Json) -> (String, String) {
    let error = client.error(query, variables).await;
    (crate::support::code(&error).to_owned(), error["message"].as_str().unwrap().to_owned())
}

pub async fn schema_version(client: &Client) -> Json {
    client.data("{ sys { schemaVersion } }", json!({})).await
}
