//! What each field type accepts, what it stores, and how titles are made.

use super::{described, each};
use crate::extend::{column, create};
use crate::support::{App, Client, Json, TestClock, json};

const THING: &str = r#"
name: thing
fields:
  - { name: code, type: text, minLength: 2, maxLength: 4, pattern: "^[^!]*$" }
  - { name: key, type: text, unique: true }
  - { name: html, type: richtext }
  - { name: email, type: email }
  - { name: phone, type: phone }
  - { name: url, type: url }
  - { name: ratio, type: number, min: 0.5 }
  - { name: count, type: number, precision: 0 }
  - { name: huge, type: number, precision: 0, max: 10000000000 }
  - { name: price, type: currency, max: "9.99" }
  - { name: day, type: date, min: 2020-01-01 }
  - { name: free, type: select }
  - { name: level, type: select, options: [low, { value: old, retired: true, weight: 1.50 }] }
  - { name: tags, type: tags, maxLength: 3 }
  - { name: place, type: location }
"#;

/// The stored value, or else the rule that it breaks.
async fn store(client: &Client, field: &str, value: &Json) -> Result<Json, Json> {
    let mutation = "mutation($values: JSON) { createThing(input: { _values: $values }) { _values } }";
    let body = client.send(mutation, json!({ "values": { field: value } })).await.body;
    match body.get("errors") {
        Some(errors) => Err(errors[0]["extensions"]["violations"][0]["rule"].clone()),
        None => Ok(body["data"]["createThing"]["_values"][field].clone()),
    }
}

#[tokio::test]
async fn values_are_brought_into_their_stored_form() {
    let cases = [
        ("code", json!("éééé"), json!("éééé")),
        ("html", json!("<b onclick=\"x()\">a</b><script>x()</script>"), json!("<b>a</b>")),
        ("email", json!(" o'Neil+x@Example.com "), json!("o'Neil+x@Example.com")),
        ("email", json!(""), json!(null)),
        ("phone", json!("+1 (555) 010-0199 ext. 12"), json!("+1 (555) 010-0199 ext. 12")),
        ("url", json!("HTTPS://example.com/a?b=c"), json!("HTTPS://example.com/a?b=c")),
        ("huge", json!(9_000_000_000_i64), json!("9000000000")),
        ("price", json!("2.345"), json!("2.35")),
        ("price", json!("-2.345"), json!("-2.35")),
        ("price", json!("9.994"), json!("9.99")),
        ("free", json!("anything"), json!("anything")),
        ("tags", json!(["b", "a", "b", " "]), json!(["b", "a"])),
        ("place", json!({ "lat": 48.5, "lng": 2.25 }), json!({ "lat": 48.5, "lng": 2.25 })),
    ];
    let app = App::start(&[("thing.object.yml", THING)]).await;
    for (field, given, stored) in cases {
        assert_eq!(store(&app.owner(), field, &given).await, Ok(stored), "{field}: {given}");
    }
}

#[tokio::test]
async fn a_value_that_breaks_a_constraint_names_it() {
    let cases = [
        ("code", json!("é"), "minLength"),
        ("code", json!("abcde"), "maxLength"),
        ("code", json!("a!"), "pattern"),
        ("key", json!("k".repeat(501)), "maxLength"),
        ("email", json!("a@b"), "email"),
        ("email", json!("a@example.com\nBcc: b@example.com"), "email"),
        ("phone", json!("call me"), "phone"),
        ("url", json!("javascript:alert(1)"), "url"),
        ("url", json!("example.com"), "url"),
        ("ratio", json!(0.25), "min"),
        ("count", json!(3_000_000_000_i64), "range"),
        ("price", json!("9.995"), "max"),
        ("day", json!("2019-12-31"), "min"),
        ("level", json!("old"), "options"),
        ("tags", json!(["long"]), "maxLength"),
        ("place", json!({ "latitude": 91 }), "location"),
    ];
    let app = App::start(&[("thing.object.yml", THING)]).await;
    for (field, given, rule) in cases {
        assert_eq!(store(&app.owner(), field, &given).await, Err(json!(rule)), "{field}: {given}");
    }
}

#[tokio::test]
async fn precision_and_options_decide_the_graphql_type() {
    let app = App::start(&[("thing.object.yml", THING)]).await;
    let thing = described(&app.owner(), "thing", "attributes { graphqlType options { label extra } }").await;
    let types = each(&thing["attributes"], "graphqlType");
    let expected = json!([
        "Float",
        "Int",
        "Decimal",
        "Decimal",
        "Date",
        "String",
        "ThingLevelEnum",
        "[String!]",
        "JSON"
    ]);
    assert_eq!(types.as_array().unwrap()[7..16], expected.as_array().unwrap()[..]);
    assert_eq!(
        thing["attributes"][13]["options"][1].to_string(),
        r#"{"label":"Old","extra":{"weight":1.50}}"#
    );
}

#[tokio::test]
async fn defaults_and_autonumbers_follow_the_clock() {
    let object = r#"
name: bill
fields:
  - { name: number, type: autonumber, format: "INV-{YYYY}{MM}{DD}-{0000}/{YY}" }
  - { name: plain, type: autonumber }
  - { name: at, type: datetime, defaultValue: NOW() }
  - { name: day, type: date, defaultValue: TODAY }
  - { name: word, type: text, defaultValue: today }
  - { name: zip, type: text, defaultValue: 12345 }
  - { name: paid, type: boolean }
  - { name: areas, type: multiselect, options: [North, South], defaultValue: north }
"#;
    let clock = TestClock::at("2026-03-04T05:06:07Z");
    let app = App::builder().files(&[("bill.object.yml", object)]).clock(&clock).start().await;
    let mutation = "mutation { createBill(input: {}) { number plain at day word zip paid areas } }";
    let expected = json!({
        "number": "INV-20260304-0001/26", "plain": "1", "at": "2026-03-04T05:06:07Z", "day": "2026-03-04",
        "word": "today", "zip": "12345", "paid": false, "areas": ["NORTH"],
    });
    assert_eq!(app.owner().data(mutation, json!({})).await["createBill"], expected);
}

#[tokio::test]
async fn a_title_comes_from_the_label_expression_or_the_likeliest_field() {
    let objects = r#"
- name: a
  labelExpression: "{{ last | trim | upper }} {{ middle }} {{First|capitalize}} <{{ last | LOWER | trim }}>"
  fields: { first: { type: text }, middle: { type: text }, last: { type: text } }
- { name: b, fields: { first: { type: text }, subject: { type: text } } }
- { name: c, fields: { size: { type: integer }, first: { type: text } } }
- { name: d, fields: { size: { type: integer } } }
"#;
    let app = App::start(&[("all.object.yml", objects)]).await;
    let mutation = r#"mutation {
        a: createA(input: { first: "élan", last: " Straße " }) { _label }
        b: createB(input: { first: "no", subject: "yes" }) { _label }
        c: createC(input: { size: 1, first: "yes" }) { _label }
        d: createD(input: { size: 1 }) { id _label }
    }"#;
    let created = app.owner().data(mutation, json!({})).await;
    let labels = ["a", "b", "c", "d"].map(|key| created[key]["_label"].as_str().unwrap());
    assert_eq!(labels, ["STRASSE Élan <straße>", "yes", "yes", created["d"]["id"].as_str().unwrap()]);
}

#[tokio::test]
async fn a_lookup_in_a_title_gives_what_the_caller_can_read_of_its_records_title() {
    let objects = r#"
- name: firm
  labelExpression: "{{ name }} {{ worth }} {{ parent }}"
  fields: { name: { type: text }, worth: { type: currency }, parent: { type: lookup, referenceTo: firm } }
- { name: bill, labelExpression: "Bill {{ number }}", fields: { number: { type: autonumber } } }
- name: memo
  labelExpression: "[{{ about | UPPER }}]"
  fields: { about: { type: lookup, referenceTo: [firm, bill] } }
"#;
    let roles = r#"
- name: some
  permissions:
    - { object: memo, actions: read }
    - { object: firm, actions: read, where: name = "Sub", hiddenFields: worth }
- { name: blind, permissions: { object: "*", actions: read, hiddenFields: about } }
"#;
    let app = App::start(&[("all.object.yml", objects), ("all.role.yml", roles)]).await;
    let owner = app.owner();
    let top = &create(&owner, "Firm", json!([{ "name": "Top" }])).await[0];
    let sub = &create(&owner, "Firm", json!([{ "name": "Sub", "worth": 2, "parentId": top }])).await[0];
    let bill = &create(&owner, "Bill", json!([{}])).await[0];
    create(&owner, "Memo", json!([{ "aboutId": top }, { "aboutId": sub }, { "aboutId": bill }, {}])).await;

    assert_eq!(column(&owner, "firms", "_label").await, json!(["Top", "Sub 2.00 Top"]));
    assert_eq!(column(&owner, "memos", "_label").await, json!(["[TOP]", "[SUB 2.00]", "[BILL 1]", "[]"]));
    for (role, labels) in [("some", ["[]", "[SUB]", "[]", "[]"]), ("blind", ["[]"; 4])] {
        let user = app.user(&format!("{role}@example.com"), &[role]).await;
        assert_eq!(column(&user, "memos", "_label").await, json!(labels), "{role}");
    }
}

#[tokio::test]
async fn a_declared_user_adds_fields_and_labels_the_built_in_ones() {
    let user = "
name: User
fields:
  - { name: Email, type: text, label: Login }
  - { name: region, type: text }
  - { name: LastModifiedDate, label: Changed }
";
    let app = App::start(&[("user.object.yml", user)]).await;
    let attributes =
        described(&app.owner(), "users", "attributes { name label type }").await["attributes"].take();
    let names = "id name email kind active manager_id manager_email region created_at updated_at created_by updated_by";
    assert_eq!(each(&attributes, "name"), json!(names.split(' ').collect::<Vec<_>>()));
    assert_eq!(attributes[2], json!({ "name": "email", "label": "Login", "type": "email" }));
    assert_eq!(attributes[9]["label"], "Changed");
}
