//! Notes, attachments and activities, under their record's permissions.

use reqwest::Method;
use reqwest::multipart::{Form, Part};

use crate::support::{App, Client, Json, Reply, code, json};
use crate::write::{create, delete, missing, update};

const OBJECTS: &str = r#"
- name: deal
  features: { enableNotes: true, enableAttachments: true, enableActivities: true }
  fields: [{ name: owner_id, type: lookup, referenceTo: user }]
- name: activity
  fields:
    - { name: name, type: text }
    - { name: what_id, type: lookup, referenceTo: [deal, task] }
- name: task
  fields:
    - { name: name, type: text }
    - { name: deal_id, type: lookup, referenceTo: deal }
"#;

const ROLES: &str = r#"
- name: rep
  permissions: [{ object: deal, actions: [read, update], where: owner_id = $currentUser }]
- name: viewer
  permissions:
    - { object: deal, actions: [read] }
    - { object: task, actions: [read], where: name != "private" }
"#;

const ADD: &str = "mutation($id: ID!, $body: String!) { sysAddNote(recordId: $id, body: $body) { id } }";
const EDIT: &str = "mutation($id: ID!) { sysUpdateNote(id: $id, body: \"edited\") { body } }";
const REMOVE: &str = "mutation($id: ID!) { sysDeleteNote(id: $id) }";

/// An application, a rep, and the rep's deal.
async fn deals() -> (App, Client, String) {
    let app = App::start(&[("d.object.yml", OBJECTS), ("d.role.yml", ROLES)]).await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    let deal = create(&app.owner(), "Deal", json!({ "ownerId": rep.id })).await;
    (app, rep, deal)
}

async fn note(client: &Client, deal: &str, body: &str) -> String {
    client.data(ADD, json!({ "id": deal, "body": body })).await["sysAddNote"]["id"]
        .as_str()
        .unwrap()
        .to_owned()
}

async fn attach(client: &Client, deal: &str, name: &str, content: &'static [u8]) -> Reply {
    let query = "mutation($id: ID!, $file: Upload!) { file: sysAddAttachment(recordId: $id, file: $file) { id name contentType size url } }";
    let form = Form::new()
        .text("operations", json!({ "query": query, "variables": { "id": deal, "file": null } }).to_string())
        .text("map", r#"{"0": ["variables.file"]}"#)
        .part("0", Part::bytes(content).file_name(name.to_owned()).mime_str("text/html").unwrap());
    Reply::of(client.request(Method::POST, "/graphql").multipart(form)).await
}

async fn list(client: &Client, deal: &str, field: &str, selection: &str, after: &Json) -> Json {
    let query = format!(
        "query($id: ID!, $after: String) {{ deal(id: $id) {{ list: {field}(first: 2, after: $after) {{
            nodes {{ {selection} }} pageInfo {{ hasNextPage endCursor }} }} }} }}"
    );
    client.data(&query, json!({ "id": deal, "after": after })).await["deal"]["list"].take()
}

#[tokio::test]
async fn notes_are_listed_newest_first_and_changed_by_their_author() {
    let (app, rep, deal) = deals().await;
    let (mine, theirs) = (note(&rep, &deal, "first").await, note(&app.owner(), &deal, "second").await);
    note(&rep, &deal, "third").await;
    assert_eq!(rep.code(EDIT, json!({ "id": theirs })).await, "FORBIDDEN");
    assert_eq!(rep.code(REMOVE, json!({ "id": theirs })).await, "FORBIDDEN");
    assert_eq!(app.owner().code(EDIT, json!({ "id": mine })).await, "FORBIDDEN");
    rep.data(EDIT, json!({ "id": mine })).await;

    let first = list(&rep, &deal, "_notes", "body", &Json::Null).await;
    assert_eq!(first["nodes"], json!([{ "body": "third" }, { "body": "second" }]));
    let second = list(&rep, &deal, "_notes", "body author { id }", &first["pageInfo"]["endCursor"]).await;
    assert_eq!(second["nodes"], json!([{ "body": "edited", "author": { "id": rep.id } }]));

    app.owner().data(REMOVE, json!({ "id": mine })).await;
    assert_eq!(list(&rep, &deal, "_notes", "id", &Json::Null).await["pageInfo"]["hasNextPage"], false);
}

#[tokio::test]
async fn a_note_needs_a_body_and_a_record_that_takes_notes_from_the_caller() {
    let (app, _, deal) = deals().await;
    let task = create(&app.owner(), "Task", json!({})).await;
    for (id, body) in [(&deal, " "), (&deal, "a\0b"), (&deal, &"x".repeat(40_000)), (&task, "fine")] {
        assert_eq!(app.owner().code(ADD, json!({ "id": id, "body": body })).await, "BAD_USER_INPUT");
    }
    let reader = app.user("reader@example.com", &["rep", "viewer"]).await;
    assert_eq!(reader.code(ADD, json!({ "id": deal, "body": "x" })).await, "FORBIDDEN");
}

#[tokio::test]
async fn an_attachment_is_served_only_as_a_download() {
    let (app, rep, deal) = deals().await;
    let file =
        attach(&rep, &deal, "../dir/prix €; x.html", b"<script>\0</script>").await.body["data"]["file"]
            .take();
    assert_eq!(
        json!([file["name"], file["contentType"], file["size"]]),
        json!(["prix €; x.html", "text/html", 18])
    );
    assert_eq!(
        list(&rep, &deal, "_attachments", "id", &Json::Null).await["nodes"],
        json!([{ "id": file["id"] }])
    );

    let url = file["url"].as_str().unwrap();
    let download = rep.get(url).await;
    assert_eq!((download.status, download.text.as_str()), (200, "<script>\0</script>"));
    assert_eq!(download.header("x-content-type-options"), "nosniff");
    assert_eq!(
        download.header("content-disposition"),
        "attachment; filename=\"prix __ x.html\"; filename*=UTF-8''prix%20%E2%82%AC%3B%20x%2Ehtml"
    );
    assert_eq!(app.anonymous().get(url).await.status, 401);
    rep.data("mutation($id: ID!) { sysDeleteAttachment(id: $id) }", json!({ "id": file["id"] })).await;
    assert_eq!(rep.get(url).await.status, 404);

    let no_file = "mutation($id: ID!) { sysAddAttachment(recordId: $id, file: 0) { id } }";
    assert_eq!(rep.code(no_file, json!({ "id": deal })).await, "BAD_USER_INPUT");
}

#[tokio::test]
async fn those_of_a_hidden_or_foreign_record_are_missing() {
    let (app, rep, deal) = deals().await;
    let note = note(&rep, &deal, "mine").await;
    let file =
        attach(&rep, &deal, "a.txt", b"a").await.body["data"]["file"]["id"].as_str().unwrap().to_owned();
    update(&app.owner(), "Deal", &deal, json!({ "ownerId": null })).await;
    for client in [rep, app.tenant("other").await.owner()] {
        for (query, id) in [(EDIT, &note), (REMOVE, &note), (ADD, &deal)] {
            let hidden = client.error(query, json!({ "id": id, "body": "x" })).await;
            assert_eq!(code(&hidden), "NOT_FOUND");
            assert_eq!(hidden, client.error(query, json!({ "id": missing(id), "body": "x" })).await);
        }
        assert_eq!(attach(&client, &deal, "b.txt", b"b").await.code(), "NOT_FOUND");
        let hidden = client.get(&format!("/files/{file}")).await;
        assert_eq!((hidden.status, hidden.text), (404, client.get("/files/nothing").await.text));
    }
}

#[tokio::test]
async fn they_go_with_their_record() {
    let (app, rep, deal) = deals().await;
    note(&rep, &deal, "a").await;
    attach(&rep, &deal, "a.txt", b"a").await;
    assert_eq!(app.site.sql("SELECT text FROM annexes").await.len(), 2);
    delete(&app.owner(), "Deal", &deal).await;
    assert!(app.site.sql("SELECT text FROM annexes").await.is_empty());
}

#[tokio::test]
async fn activities_merge_the_readable_activities_and_tasks() {
    let (app, rep, deal) = deals().await;
    let owner = app.owner();
    create(&owner, "Task", json!({ "name": "old", "dealId": deal })).await;
    create(&owner, "Activity", json!({ "name": "call", "whatId": deal })).await;
    create(&owner, "Task", json!({ "name": "private", "dealId": deal })).await;
    create(&owner, "Task", json!({ "name": "unrelated" })).await;
    let first = list(&owner, &deal, "_activities", "_label", &Json::Null).await;
    assert_eq!(first["nodes"], json!([{ "_label": "private" }, { "_label": "call" }]));
    let second = list(&owner, &deal, "_activities", "_label", &first["pageInfo"]["endCursor"]).await;
    assert_eq!(second["nodes"], json!([{ "_label": "old" }]));

    let viewer = app.user("viewer@example.com", &["viewer"]).await;
    assert_eq!(list(&viewer, &deal, "_activities", "_label", &Json::Null).await["nodes"], second["nodes"]);
    assert_eq!(list(&rep, &deal, "_activities", "_label", &Json::Null).await["nodes"], json!([]));
}

#[tokio::test]
async fn they_go_with_their_object() {
    let app =
        App::start(&[("d.object.yml", "{ name: deal, runtime: true, features: { enableNotes: true } }")])
            .await;
    note(&app.owner(), &create(&app.owner(), "Deal", json!({})).await, "a").await;
    app.owner().data(r#"mutation { sysDeleteObject(name: "deal") }"#, json!({})).await;
    assert!(app.site.sql("SELECT text FROM annexes").await.is_empty());
}
