//! Datasets, import and export, through the real binary.

mod check;
mod export;
mod forms;
mod import;
mod modes;
mod seed;

use crate::support::{Files, Json, Output, Site};

const OBJECTS: &str = r#"
- name: account
  fields:
    - { name: name, type: text, required: true }
    - { name: code, type: text, unique: true }
    - { name: tier, type: select, options: [gold, silver], defaultValue: silver }
    - { name: employees, type: integer, min: 0 }
    - { name: parent_id, type: lookup, referenceTo: account }
    - { name: champion_id, type: lookup, referenceTo: contact }
  validationRules:
    - { name: big, errorMessage: Gold is for big accounts, field: tier, formula: 'tier = "gold" AND employees < 10' }
- name: contact
  fields:
    - { name: name, type: text, required: true }
    - { name: email, type: email, unique: true }
    - { name: account_id, type: lookup, referenceTo: account, onDelete: restrict }
- name: ticket
  fields:
    - { name: name, type: text }
    - { name: number, type: autonumber, format: "T-{000}" }
    - { name: score, type: integer, readonly: true }
    - { name: about_id, type: lookup, referenceTo: [account, contact] }
- name: deal
  fields:
    - { name: name, type: text, label: Deal name }
    - { name: stage, type: select, options: [open, { value: closed_won, label: Won }] }
    - { name: amount, type: currency, label: Value (EUR) }
    - { name: chance, type: percent, precision: 1 }
    - { name: seats, type: integer }
    - { name: rate, type: number }
    - { name: signed, type: boolean }
    - { name: closes, type: date }
    - { name: called_at, type: datetime }
    - { name: slot, type: time }
    - { name: tags, type: tags }
    - { name: regions, type: multiselect, options: [North, "South, far"] }
    - { name: notes, type: textarea }
    - { name: details, type: json }
    - { name: half, type: currency, formula: amount / 2 }
"#;

async fn site(files: Files<'_>) -> Site {
    let site = Site::new(&[("app.object.yml", OBJECTS)]).await;
    site.write(files);
    site
}

async fn import(site: &Site, object: &str, name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    std::fs::write(site.root().join(name), content).unwrap();
    site.cli(&[&["import", object, name], flags].concat()).await
}

/// An object's records in the order of their creation.
async fn records(site: &Site, object: &str) -> Vec<Json> {
    let lines = site.cli(&["export", object, "--format", "jsonl"]).await.ok();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each record as its values of the comma-separated `fields`, joined by `|`, with `-` for null.
async fn rows(site: &Site, object: &str, fields: &str) -> Vec<String> {
    let text = |value: &Json| match value {
        Json::Null => "-".to_owned(),
        Json::String(text) => text.clone(),
        other => other.to_string(),
    };
    let row =
        |record: &Json| fields.split(',').map(|field| text(&record[field])).collect::<Vec<_>>().join("|");
    records(site, object).await.iter().map(row).collect()
}

#[track_caller]
fn mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
