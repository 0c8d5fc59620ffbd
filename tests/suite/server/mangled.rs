//! Seeded properties: however a request or a token is damaged, the answer is a coded error and never a fault.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use reqwest::Method;

use super::tokens::{staff, with_issuers};
use super::*;

const SPLINTERS: [&str; 16] = [
    "{",
    "}",
    "[",
    "\"",
    "\\",
    "\\u0000",
    "\\ud800",
    "null",
    "1e999",
    "-",
    "99999999999999999999",
    "$",
    "...",
    "é",
    "\r\n",
    "%",
];

fn mangle(random: &mut StdRng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..3) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + random.random_range(0..6));
        let patch = match random.random_range(0..4) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => bytes[start..end].repeat(random.random_range(2..200)),
            _ => SPLINTERS[random.random_range(0..SPLINTERS.len())].into(),
        };
        bytes.splice(start..end, patch);
    }
    bytes
}

fn assert_answered(reply: &Reply, sent: &[u8]) {
    let responses = reply.body.as_array().cloned().unwrap_or_else(|| vec![reply.body.clone()]);
    let sound = |response: &Json| match response["errors"].as_array() {
        Some(errors) => errors.iter().all(|error| !matches!(code(error), "" | "INTERNAL" | "UNAVAILABLE")),
        None => response["data"].is_object(),
    };
    assert!(
        reply.status < 500 && responses.iter().all(sound),
        "{}\ngave {reply:?}",
        String::from_utf8_lossy(sent)
    );
}

#[tokio::test]
async fn mangled_requests_never_cause_a_fault() {
    let app = App::start(FILES).await;
    let (owner, mut random) = (app.owner(), StdRng::seed_from_u64(1));
    let read = json!({
        "query": "query Q($f: MemoFilter, $n: Int = 2) { memos(filter: $f, first: $n) { ...F } } fragment F on MemoConnection { nodes { id } }",
        "operationName": "Q",
        "variables": { "n": 1, "f": { "_or": [{ "title": { "like": "a%" } }, { "budget": { "in": [1, 2] } }] } },
    });
    let write = json!({
        "query": "mutation($i: MemoCreateInput!) { createMemo(input: $i) { id } }",
        "variables": { "i": { "title": "abc", "budget": 12, "ownerId": owner.id } },
    });
    let hashed = json!({ "extensions": { "persistedQuery": { "version": 1, "sha256Hash": "00" } } });
    let part = |name: &str, text: String| {
        format!("--b\r\ncontent-disposition: form-data; name=\"{name}\"\r\n\r\n{text}\r\n")
    };
    let form = part("operations", json!({ "query": PING, "variables": { "f": [null] } }).to_string())
        + &part("map", json!({ "0": ["variables.f.0"] }).to_string())
        + &part("0", "file".to_owned())
        + "--b--\r\n";
    let seeds = [
        ("application/json", read.to_string()),
        ("application/json", json!([write, hashed]).to_string()),
        ("multipart/form-data; boundary=b", form),
    ];
    for (media, seed) in seeds.iter().cycle().take(900) {
        let body = mangle(&mut random, seed.as_bytes());
        let request =
            owner.request(Method::POST, "/graphql").header("content-type", *media).body(body.clone());
        assert_answered(&Reply::of(request).await, &body);
    }
    for _ in 0..200 {
        let query =
            mangle(&mut random, br#"query=query($n:Int){memos(first:$n){totalCount}}&variables={"n":1}"#);
        let accept = mangle(&mut random, b"application/graphql-response+json;q=0.9, */*;charset=utf-8");
        let accept: Vec<u8> = accept.into_iter().filter(|byte| !byte.is_ascii_control()).collect();
        let request = owner.request(Method::GET, &format!("/graphql?{}", String::from_utf8_lossy(&query)));
        assert_answered(&Reply::of(request.header("accept", accept)).await, &query);
    }
}

#[tokio::test]
async fn mangled_credentials_are_401() {
    let app = with_issuers().start().await;
    let (token, mut random) = (staff(json!({ "email": "a@example.com" })), StdRng::seed_from_u64(2));
    for round in 0..600 {
        let credential = match round % 4 {
            0 => mangle(&mut random, app.owner().key.as_bytes()),
            1 => mangle(&mut random, token.as_bytes()),
            part => {
                let mut parts: Vec<String> = token.split('.').map(str::to_owned).collect();
                let json = BASE64_URL_SAFE_NO_PAD.decode(&parts[part - 2]).unwrap();
                parts[part - 2] = BASE64_URL_SAFE_NO_PAD.encode(mangle(&mut random, &json));
                parts.join(".").into_bytes()
            }
        };
        let credential: Vec<u8> = credential.into_iter().filter(|byte| !byte.is_ascii_control()).collect();
        let intact = [token.as_bytes(), app.owner().key.as_bytes()].contains(&credential.trim_ascii());
        let request = app.anonymous().request(Method::GET, "/graphql?query={__typename}");
        let reply = Reply::of(request.header("authorization", [b"Bearer ", &credential[..]].concat())).await;
        assert_eq!(reply.status, if intact { 200 } else { 401 }, "{}", String::from_utf8_lossy(&credential));
    }
}
