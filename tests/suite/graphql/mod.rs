//! The GraphQL layer itself: the specification, the generated schema and the limits.

mod federation;
mod limits;
mod refusals;
mod schema;
mod specification;

use crate::support::{App, AppBuilder, Client, json};

const OBJECTS: &str = r#"
- name: account
  label: Account
  fields:
    - { name: name, type: text, required: true }
    - { name: industry, type: select, options: [Technology, Finance] }
    - { name: employees, type: integer }
    - { name: revenue, type: currency }
    - { name: details, type: json }
- name: contact
  label: Contact
  fields:
    - { name: name, type: text, required: true }
    - { name: account_id, type: lookup, referenceTo: account }
- name: note
  label: Note
  fields:
    - { name: about_id, type: lookup, referenceTo: [account, contact] }
"#;

fn crm() -> AppBuilder {
    App::builder().files(&[("crm.object.yml", OBJECTS)])
}

/// Creates Acme, with two contacts, and returns its id.
async fn acme(client: &Client) -> String {
    let create = r#"mutation { createAccount(input: {
        name: "Acme", industry: FINANCE, employees: 12, contacts: { create: [{ name: "Ann" }, { name: "Bob" }] }
    }) { id } }"#;
    client.data(create, json!({})).await["createAccount"]["id"].as_str().unwrap().to_owned()
}
