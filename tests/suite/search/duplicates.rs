//! `_duplicates` lists the other records that look like the same thing.

use super::{add, start, texts};
use crate::support::{App, Client, json};

/// For each contact, the cities of its duplicates.
async fn duplicates(client: &Client, arguments: &str) -> Vec<String> {
    let query = format!("{{ contacts {{ nodes {{ _duplicates{arguments} {{ city }} }} }} }}");
    let data = client.data(&query, json!({})).await;
    let nodes = data["contacts"]["nodes"].as_array().unwrap();
    nodes.iter().map(|node| texts(&node["_duplicates"], "city").join(" ")).collect()
}

#[tokio::test]
async fn an_email_a_phone_or_a_whole_title_makes_a_duplicate() {
    let app = start(json!([
        { "city": "a", "firstName": "Émile", "lastName": "Zola", "email": "ez@example.com", "phone": "+1 (555) 010-0100" },
        { "city": "b", "firstName": "éMILE", "lastName": "zola", "email": "EZ@example.com" },
        { "city": "c", "firstName": "Other", "phone": "1.555.010.0100" },
        { "city": "d", "firstName": "Émile", "lastName": "Roux" },
        { "city": "e", "firstName": "other" },
        { "city": "f" },
        { "city": "g" },
    ]))
    .await;
    assert_eq!(duplicates(&app.owner(), "").await, ["b c", "a", "a e", "", "c", "", ""]);
    assert_eq!(duplicates(&app.owner(), "(first: 1)").await, ["b", "a", "a", "", "c", "", ""]);

    let reply = app.owner().send("{ contacts { nodes { _duplicates { city } } } }", json!({})).await;
    assert_eq!(reply.sql.iter().filter(|sql| sql.contains("app_")).count(), 3, "{:#?}", reply.sql);
    let error = app.owner().code("{ companies { nodes { _duplicates { id } } } }", json!({})).await;
    assert_eq!(error, "GRAPHQL_VALIDATION_FAILED");
}

#[tokio::test]
async fn an_object_chooses_the_fields_to_compare() {
    let object = "
name: contact
features: { enableDuplicateDetection: true }
duplicateFields: [born, last_name]
fields: { city: { type: text }, born: { type: date }, last_name: { type: text }, email: { type: email } }
";
    let app = App::start(&[("contact.object.yml", object)]).await;
    let contacts = json!([
        { "city": "a", "born": "1990-01-01", "lastName": "Roux", "email": "x@example.com" },
        { "city": "b", "born": "1990-01-01", "lastName": "ROUX" },
        { "city": "c", "born": "1991-01-01", "lastName": "Roux", "email": "x@example.com" },
    ]);
    add(&app.owner(), contacts).await;
    assert_eq!(duplicates(&app.owner(), "").await, ["b", "a", ""]);
}

#[tokio::test]
async fn duplicates_are_found_only_by_what_the_caller_can_read() {
    let contact =
        |name: &str, city: &str| json!({ "firstName": name, "city": city, "email": "same@example.com" });
    let app = start(json!([
        contact("A", "Home"),
        contact("B", "Away"),
        contact("A", "Secret"),
        contact("C", "Home")
    ]))
    .await;
    add(&app.tenant("other").await.owner(), json!([contact("A", "Home")])).await;
    assert_eq!(duplicates(&app.owner(), "").await[0], "Away Secret Home");

    let reader = app.user("reader@example.com", &["directory"]).await;
    assert_eq!(duplicates(&reader, "").await, ["Home", "", "Home"]);
}
