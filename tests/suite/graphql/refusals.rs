//! What a refusal costs: a look for newer metadata, but only where that could help.

use super::crm;
use crate::support::{Client, Json, json};

const FILTERED: &str = "query($f: AccountFilter) { accounts(filter: $f) { totalCount } }";

async fn looks_for_newer_metadata(client: &Client, query: &str, variables: Json) -> bool {
    let reply = client.send(query, variables).await;
    assert_ne!(reply.code(), "", "{query}");
    reply.sql.iter().any(|sql| sql.contains(r#"FROM "tenants""#))
}

#[tokio::test]
async fn an_unknown_name_is_looked_for_in_newer_metadata() {
    let app = crm().start().await;
    for (query, variables) in [
        ("{ accounts { nodes { fresh } } }", json!({})),
        ("{ node(id: 1) { ... on Fresh { id } } }", json!({})),
        ("{ node(id: 1) { ...F } } fragment F on Fresh { id }", json!({})),
        ("{ notes { nodes { about { ... on Note { id } } } } }", json!({})),
        ("query($f: FreshFilter) { accounts(filter: { _not: $f }) { totalCount } }", json!({})),
        ("{ accounts(filter: { fresh: { eq: 1 } }) { totalCount } }", json!({})),
        ("{ accounts(filter: { industry: { eq: FRESH } }) { totalCount } }", json!({})),
        (FILTERED, json!({ "f": { "fresh": { "eq": 1 } } })),
        (FILTERED, json!({ "f": { "industry": { "eq": "FRESH" } } })),
        (r#"{ accounts(view: "fresh") { totalCount } }"#, json!({})),
        (r#"{ search(text: "a", objects: "fresh") { id } }"#, json!({})),
        (r#"mutation { createAccount(input: { name: "a", _values: { fresh: 1 } }) { id } }"#, json!({})),
        (
            r#"mutation { createAccount(input: { name: "a", _values: { industry: "Fresh" } }) { id } }"#,
            json!({}),
        ),
        (r#"mutation { sysDeleteRole(name: "fresh") }"#, json!({})),
    ] {
        assert!(looks_for_newer_metadata(&app.owner(), query, variables).await, "{query}");
    }
}

#[tokio::test]
async fn other_mistakes_cost_no_such_query() {
    let app = crm().start().await;
    for (query, variables) in [
        ("{ accounts }", json!({})),
        ("{ ...Missing }", json!({})),
        (r#"{ accounts(first: "many") { totalCount } }"#, json!({})),
        ("{ accounts(first: -1) { totalCount } }", json!({})),
        (r#"{ accounts(after: "nonsense") { nodes { id } } }"#, json!({})),
        (FILTERED, json!({ "f": { "employees": { "eq": "many" } } })),
        (r#"mutation { createAccount(input: { name: "a", revenue: "much" }) { id } }"#, json!({})),
    ] {
        // The first poll for changes may make one request load its tenant again.
        let looks = async || looks_for_newer_metadata(&app.owner(), query, variables.clone()).await;
        assert!(!looks().await || !looks().await, "{query}");
    }
}
