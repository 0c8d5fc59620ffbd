//! Automatic persisted queries, and the allow-list.

use sha2::{Digest, Sha256};

use super::*;

fn hash(query: &str) -> String {
    Sha256::digest(query).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn by_hash(hash: &str) -> Json {
    json!({ "extensions": { "persistedQuery": { "version": 1, "sha256Hash": hash } } })
}

#[tokio::test]
async fn a_query_sent_once_is_then_run_by_its_hash_in_its_tenant() {
    let app = App::start(FILES).await;
    let (owner, request) = (app.owner(), by_hash(&hash(COUNT)));
    let miss = owner.post(&request).await;
    assert_eq!((miss.status, miss.code()), (200, "PERSISTED_QUERY_NOT_FOUND"));
    assert_eq!(miss.body["errors"][0]["message"], "PersistedQueryNotFound");

    let with = |query: &str| json!({ "query": query, "extensions": request["extensions"] });
    assert_eq!(owner.post(&with(PING)).await.code(), "BAD_USER_INPUT");
    assert_eq!(owner.post(&with(COUNT)).await.code(), "");
    assert_eq!(owner.post(&request).await.body["data"]["memos"]["totalCount"], 0);

    let get = owner
        .request(reqwest::Method::GET, "/graphql")
        .query(&[("extensions", request["extensions"].to_string())]);
    assert_eq!(Reply::of(get).await.body["data"]["memos"]["totalCount"], 0);
    assert_eq!(app.tenant("other").await.owner().post(&request).await.code(), "PERSISTED_QUERY_NOT_FOUND");
}

#[tokio::test]
async fn an_allow_list_runs_its_own_operations_and_no_others() {
    let apollo = json!({
        "format": "apollo-persisted-query-manifest",
        "version": 1,
        "operations": [{ "id": hash(COUNT), "name": "Count", "type": "query", "body": COUNT }],
    });
    let manifests = [
        ("plinth.toml", r#"http.allow_list = ["apollo.json", "relay.json"]"#),
        ("apollo.json", &apollo.to_string()),
        ("relay.json", &format!("\u{feff}{}", json!({ "c0ffee": CREATE }))),
    ];
    let app = App::builder().files(FILES).files(&manifests).start().await;
    let owner = app.owner();

    let listed = [
        json!({ "doc_id": "c0ffee" }),
        json!({ "documentId": "c0ffee" }),
        json!({ "documentId": format!("sha256:{}", hash(CREATE)) }),
        by_hash(&hash(COUNT)),
    ];
    for request in listed {
        assert_eq!(owner.post(&request).await.code(), "", "{request}");
    }
    assert_eq!(memos(&owner).await, 3);

    let smuggled = json!({ "query": PING, "extensions": by_hash(&hash(COUNT))["extensions"] });
    for request in [json!({ "query": PING }), by_hash(&hash(PING)), json!({ "id": "other" }), smuggled] {
        assert_eq!(owner.post(&request).await.code(), "FORBIDDEN", "{request}");
    }
    assert_eq!(code(&owner.post(&json!([{ "query": PING }])).await.body[0]["errors"][0]), "FORBIDDEN");
}

#[tokio::test]
async fn a_broken_manifest_stops_the_start() {
    let site = Site::new(FILES).await;
    site.write(&[("plinth.toml", r#"http.allow_list = ["list.json"]"#), ("list.json", "[1]")]);
    let message = site.cli(&["serve"]).await.failure();
    assert!(message.contains("list.json") && message.contains("neither Apollo's"), "{message}");
}
