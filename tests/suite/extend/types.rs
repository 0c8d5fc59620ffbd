//! Every type of field, added at run time.

use super::*;

/// Each type with a value that comes back as it went in.
pub fn samples() -> Vec<(Json, Json)> {
    let options = json!([{ "value": "A" }, { "value": "B" }]);
    let typed = |kind: &str, value: Json| (json!({ "name": format!("a_{kind}"), "type": kind }), value);
    vec![
        typed("text", json!("É \"quoted\" \\ 50%")),
        typed("textarea", json!("two\nlines")),
        typed("richtext", json!("<b>bold</b>")),
        typed("email", json!("a@example.com")),
        typed("phone", json!("+1 555 0100")),
        typed("url", json!("https://example.com/")),
        typed("number", json!(0.1)),
        typed("percent", json!(12.5)),
        typed("integer", json!(-7)),
        typed("rating", json!(3)),
        typed("currency", json!("90071992547409.93")),
        typed("boolean", json!(true)),
        typed("date", json!("2026-03-14")),
        typed("time", json!("09:30:00")),
        typed("datetime", json!("2026-03-14T09:30:00.000001Z")),
        typed("tags", json!(["x", "y"])),
        typed("json", json!({ "a": [1, null] })),
        typed("location", json!({ "latitude": 1.5, "longitude": 2.5 })),
        (json!({ "name": "a_select", "type": "picklist", "options": options }), json!("B")),
        (json!({ "name": "a_status", "type": "status", "options": options }), json!("A")),
        (json!({ "name": "a_multiselect", "type": "multiselect", "options": options }), json!(["A", "B"])),
    ]
}

/// The samples' values, as `_values` takes them.
pub fn sample_values() -> Json {
    samples().into_iter().map(|(field, value)| (field["name"].as_str().unwrap().to_owned(), value)).collect()
}

pub async fn assert_holds_samples(client: &Client, list: &str) {
    let values = column(client, list, "_values").await;
    for (name, value) in sample_values().as_object().unwrap() {
        assert_eq!(values[0][name], *value, "{name}");
    }
}

#[tokio::test]
async fn every_stored_type_holds_its_value() {
    let app = crm().await;
    let owner = app.owner();
    for (field, _) in samples() {
        add(&owner, "contact", field).await;
    }
    create(&owner, "Contact", json!([{ "_values": sample_values() }])).await;
    assert_holds_samples(&owner, "contacts").await;
}

#[tokio::test]
async fn a_default_of_every_type_fills_existing_records() {
    let app = crm().await;
    let owner = app.owner();
    create(&owner, "Contact", json!([{ "name": "Old" }])).await;
    for (mut field, value) in samples() {
        (field["required"], field["defaultValue"]) = (true.into(), value);
        add(&owner, "contact", field).await;
    }
    assert_holds_samples(&owner, "contacts").await;
}

#[tokio::test]
async fn existing_records_are_numbered_and_their_checkboxes_are_false() {
    let app = crm().await;
    let owner = app.owner();
    create(&owner, "Contact", json!([{}, {}])).await;
    add(&owner, "contact", json!({ "name": "number", "type": "autonumber", "format": "C-{000}" })).await;
    add(&owner, "contact", json!({ "name": "vip", "type": "checkbox" })).await;
    create(&owner, "Contact", json!([{}])).await;
    assert_eq!(
        column(&owner, "contacts(filter: {vip: {eq: false}})", "number").await,
        json!(["C-001", "C-002", "C-003"])
    );
}

#[tokio::test]
async fn a_lookup_relates_both_ways_and_feeds_a_summary() {
    let app = crm().await;
    let owner = app.owner();
    add(
        &owner,
        "contact",
        json!({ "name": "sponsor", "type": "lookup", "referenceTo": ["account"], "onDelete": "restrict" }),
    )
    .await;
    add(&owner, "contact", json!({ "name": "fee", "type": "currency" })).await;
    let mut summary = json!({ "name": "fees", "type": "summary", "summaryOperations": { "object": "contact", "function": "sum", "field": "fee" } });
    let (_, message) = refusal(&owner, ADD, adding("account", summary.clone())).await;
    assert!(message.contains("foreignKey"), "{message}");
    summary["summaryOperations"]["foreignKey"] = "sponsor".into();
    add(&owner, "account", summary).await;

    let id = &create(
        &owner,
        "Account",
        json!([{ "name": "A", "contactsBySponsor": { "create": [{ "fee": "1.10" }, { "fee": "2.25" }] } }]),
    )
    .await[0];
    assert_eq!(column(&owner, "accounts", "fees").await, json!(["3.35"]));
    assert_eq!(
        column(&owner, "accounts", "contactsBySponsor { totalCount }").await,
        json!([{ "totalCount": 2 }])
    );
    assert_eq!(
        column(&owner, r#"contacts(filter: {sponsor: {name: {eq: "A"}}})"#, "sponsorId").await,
        json!([id, id])
    );
    assert_eq!(
        owner.code("mutation($id: ID!) { deleteAccount(id: $id) }", json!({ "id": id })).await,
        "CONFLICT"
    );

    let (code, message) =
        refusal(&owner, UPDATE, naming("contact.sponsor", json!({ "referenceTo": ["user"] }))).await;
    assert_eq!(code, "BAD_USER_INPUT", "{message}");
    delete(&owner, "account.fees").await;
    assert_eq!(
        owner.code(UPDATE, naming("contact.sponsor", json!({ "referenceTo": ["user"] }))).await,
        "VALIDATION_FAILED"
    );
}
