//! The index follows every change to records and to metadata.

use super::{OBJECTS, add, found, found_anywhere, start, texts};
use crate::support::{App, Json, json};

#[tokio::test]
async fn the_index_follows_updates_deletes_and_rollbacks() {
    let app =
        start(json!([{ "firstName": "Ann", "notes": "alpha" }, { "firstName": "Bo", "notes": "alpha" }]))
            .await;
    let owner = app.owner();
    let set = |name: &str, input: &str| {
        format!(r#"updateContacts(filter: {{ firstName: {{ eq: "{name}" }} }}, input: {input}) {{ count }}"#)
    };
    owner.data(&format!("mutation {{ {} }}", set("Ann", r#"{ notes: "beta" }"#)), json!({})).await;
    assert_eq!((found(&owner, "alpha").await, found(&owner, "ann beta").await), ("Bo".into(), "Ann".into()));

    let failing =
        format!("mutation {{ a: {} b: {} }}", set("Bo", "{ notes: null }"), set("Ann", r#"{ email: "no" }"#));
    assert_eq!(owner.code(&failing, json!({})).await, "VALIDATION_FAILED");
    assert_eq!(found(&owner, "alpha").await, "Bo");

    owner.data(&format!("mutation {{ {} }}", set("Bo", "{ notes: null }")), json!({})).await;
    assert_eq!(found(&owner, "alpha").await, "");
    owner
        .data(r#"mutation { deleteContacts(filter: { notes: { eq: "beta" } }) { count } }"#, json!({}))
        .await;
    let left =
        app.site.sql("SELECT record_id FROM search_index WHERE CAST(terms AS text) LIKE '%beta%'").await;
    assert!(left.is_empty(), "{left:?}");
}

#[tokio::test]
async fn every_word_of_a_very_long_text_is_found() {
    let notes: String = (0..70_000).map(|n| format!("word{n}end ")).collect();
    let app = start(json!([{ "firstName": "Ann", "notes": notes }])).await;
    assert_eq!(found(&app.owner(), "word0end word69999end word9999e").await, "Ann");
}

#[tokio::test]
async fn a_field_that_becomes_searchable_is_indexed_in_every_tenant() {
    let contacts: Json =
        (0..1_100).map(|n| json!({ "firstName": format!("n{n}"), "city": format!("town{n}x") })).collect();
    let app = start(contacts).await;
    let other = app.tenant("other").await.owner();
    add(&other, json!([{ "firstName": "Bo", "city": "Oslo" }])).await;
    assert_eq!(found(&other, "oslo").await, "");

    let objects = OBJECTS
        .replace("city: { type: text }", "city: { type: text, searchable: true }")
        .replace("first_name: { type: text, searchable: true }", "first_name: { type: text }");
    let app = app.restart(&[("crm.object.yml", &objects)]).await;
    assert_eq!(found(&app.owner(), "town1099x").await, "n1099");
    assert_eq!(found(&other.on(&app), "oslo").await, "Bo");
    assert_eq!(found(&other.on(&app), "bo").await, "");
}

#[tokio::test]
async fn runtime_attributes_and_objects_are_searched() {
    let app = start(json!([])).await;
    let owner = app.owner();
    let extend = r#"mutation {
        sysAddAttribute(object: "contact", input: { name: "hobby", type: "text", label: "Hobby", searchable: true }) { name }
        sysCreateObject(input: { name: "club", label: "Club",
            attributes: [{ name: "name", type: "text", label: "Name", searchable: true }] }) { name } }"#;
    owner.data(extend, json!({})).await;
    add(&owner, json!([{ "firstName": "Ann", "hobby": "Chess" }])).await;
    owner.data(r#"mutation { createClub(input: { name: "Chess club" }) { id } }"#, json!({})).await;
    let anywhere = async || {
        texts(
            &owner.data(r#"{ search(text: "chess") { __typename } }"#, json!({})).await["search"],
            "__typename",
        )
    };
    assert_eq!(anywhere().await, ["Club", "Contact"]);

    owner.data(r#"mutation { sysDeleteAttribute(object: "contact", name: "hobby") }"#, json!({})).await;
    assert_eq!(anywhere().await, ["Club"]);
    let left =
        app.site.sql("SELECT record_id FROM search_index WHERE CAST(terms AS text) LIKE '%chess%'").await;
    assert_eq!(left.len(), 1);
}

#[tokio::test]
async fn a_runtime_attribute_brings_its_object_into_the_search_across_objects() {
    let app = App::start(&[("memo.object.yml", "name: memo\nfields: [{ name: name, type: text }]")]).await;
    let owner = app.owner();
    let extend = r#"mutation {
        sysAddAttribute(object: "memo", input: { name: "topic", type: "text", label: "Topic", searchable: true }) { name } }"#;
    owner.data(extend, json!({})).await;
    owner
        .data(r#"mutation { createMemo(input: { name: "Monday", topic: "Chess" }) { id } }"#, json!({}))
        .await;
    assert_eq!(found_anywhere(&owner, r#"text: "chess""#).await, ["Monday"]);
}
