//! Full-text search, and duplicate detection.

mod access;
mod duplicates;
mod upkeep;
mod words;

use crate::support::{App, Client, Json, json};

const OBJECTS: &str = "
- name: contact
  labelExpression: '{{ first_name }} {{ last_name }}'
  features: { enableDuplicateDetection: true }
  fields:
    first_name: { type: text, searchable: true }
    last_name: { type: text, searchable: true }
    email: { type: email, searchable: true }
    phone: { type: phone }
    notes: { type: textarea, searchable: true, maxLength: 2000000 }
    bio: { type: richtext, searchable: true }
    city: { type: text }
    company_id: { type: lookup, referenceTo: company }
- name: company
  features: { searchable: true }
  fields:
    name: { type: text }
";

const ROLES: &str = "
- name: directory
  permissions:
    - { object: contact, actions: [read], where: city != 'Secret', hiddenFields: [notes, email] }
    - { object: contact, actions: [read], where: city = 'Home', hiddenFields: [notes] }
";

/// A gateway with these contacts.
async fn start(contacts: Json) -> App {
    let app = App::start(&[("crm.object.yml", OBJECTS), ("crm.role.yml", ROLES)]).await;
    add(&app.owner(), contacts).await;
    app
}

async fn add(client: &Client, contacts: Json) {
    let create = "mutation($inputs: [ContactCreateInput!]!) { createContacts(inputs: $inputs) { id } }";
    client.data(create, json!({ "inputs": contacts })).await;
}

fn texts(list: &Json, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

/// The first names of the contacts that match, separated by spaces.
async fn found(client: &Client, text: &str) -> String {
    let query = "query($text: String) { contacts(search: $text) { nodes { firstName } } }";
    texts(&client.data(query, json!({ "text": text })).await["contacts"]["nodes"], "firstName").join(" ")
}

/// The titles of what a search across objects finds.
async fn found_anywhere(client: &Client, arguments: &str) -> Vec<String> {
    texts(
        &client.data(&format!("{{ search({arguments}) {{ _label }} }}"), json!({})).await["search"],
        "_label",
    )
}
