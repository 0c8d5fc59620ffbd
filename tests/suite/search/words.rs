//! What a search matches.

use super::{found, found_anywhere, start};
use crate::support::{App, json, on_postgres};

async fn people() -> App {
    start(json!([
        { "firstName": "Émile", "lastName": "Straße", "email": "e.zola+news@books.example.com", "city": "Paris" },
        { "firstName": "Søren", "lastName": "O'Brien", "notes": "Met Emile at ＡＣＭＥ, 50% off. ΟΔΌΣ Москва" },
        { "firstName": "李明", "notes": "在北京大学研究CRM系统 がっこう 한국어" },
        { "firstName": "Ann", "bio": "<p>Likes <a href=\"https://hidden.example.com\">tea</a> &amp; cake</p>" },
    ]))
    .await
}

#[tokio::test]
async fn search_ignores_case_and_accents_and_matches_the_starts_of_words() {
    let app = people().await;
    let cases = [
        ("EMILE", "Émile Søren"),
        ("e\u{301}mi", "Émile Søren"),
        ("mile", ""),
        ("strasse", "Émile"),
        ("soren o'bri", "Søren"),
        ("acme 50%", "Søren"),
        ("οδοσ МОСК", "Søren"),
        ("emile zola", "Émile"),
        ("emile nobody", ""),
        ("paris", ""),
        ("books.example", "Émile"),
        ("e.zola+news@books.example.com", "Émile"),
        ("北京", "李明"),
        ("大学研究", "李明"),
        ("明", "李明"),
        ("crm系统", "李明"),
        ("北大", ""),
        ("がっこ 국어", "李明"),
        ("tea cake", "Ann"),
        ("hidden", ""),
        ("amp", ""),
    ];
    for (text, expected) in cases {
        assert_eq!(found(&app.owner(), text).await, expected, "{text}");
    }
}

#[tokio::test]
async fn any_text_is_a_valid_search() {
    let app = people().await;
    let (long, many) = ("x".repeat(100_000), (0..5_000).map(|n| format!("w{n} ")).collect::<String>());
    for text in [
        "\"",
        "'",
        "\\",
        "*",
        ":*",
        "a & (b | !c",
        "NEAR(a b)",
        "terms: OR",
        "%",
        "🙂",
        "\0",
        "\u{301}",
        "\u{93e}",
        &long,
        &many,
    ] {
        assert_eq!(found(&app.owner(), text).await, "", "{text:.20}");
    }
    assert_eq!(found(&app.owner(), "\"ann\"* \0 -").await, "Ann");
    assert_eq!(found(&app.owner(), " ").await, "Émile Søren 李明 Ann");
    assert_eq!(found_anywhere(&app.owner(), "text: \"\"").await, [""; 0]);
}

#[tokio::test]
async fn search_combines_with_filters_counts_and_relations() {
    let app = people().await;
    let create = r#"mutation { createCompany(input: { name: "Emile & Co",
        contacts: { create: [{ firstName: "Emil" }, { firstName: "Bo" }] } }) { id } }"#;
    app.owner().data(create, json!({})).await;
    let query = r#"{ contacts(search: "emil", filter: { city: { isNull: true } }) { totalCount }
        companies { nodes { contacts(search: "emil") { nodes { firstName } } } } }"#;
    assert_eq!(
        app.owner().data(query, json!({})).await,
        json!({
            "contacts": { "totalCount": 2 },
            "companies": { "nodes": [{ "contacts": { "nodes": [{ "firstName": "Emil" }] } }] },
        })
    );
}

#[tokio::test]
async fn search_across_objects_puts_matching_titles_first() {
    let app = people().await;
    let owner = app.owner();
    owner.data(r#"mutation { createCompany(input: { name: "Emilex" }) { id } }"#, json!({})).await;
    assert_eq!(found_anywhere(&owner, r#"text: "emile""#).await, ["Émile Straße", "Emilex", "Søren O'Brien"]);
    assert_eq!(found_anywhere(&owner, r#"text: "emile", first: 2"#).await, ["Émile Straße", "Emilex"]);
    assert_eq!(found_anywhere(&owner, r#"text: "emile", objects: ["Company", "company"]"#).await, ["Emilex"]);

    let error = owner.error(r#"{ search(text: "a", objects: ["compny"]) { id } }"#, json!({})).await;
    assert_eq!(error["message"], "objects: there is no object `compny`; did you mean `company`?");
}

#[tokio::test]
async fn search_uses_the_full_text_index() {
    let app = people().await;
    let reply = app.owner().send(r#"{ contacts(search: "emile") { nodes { id } } }"#, json!({})).await;
    let lookup = if on_postgres() { "s.terms @@" } else { "FROM search_terms(" };
    assert!(reply.sql.iter().any(|sql| sql.contains(lookup)), "{:?}", reply.sql);
}
