//! GraphQL over HTTP: methods, media types, batches, compression and CORS.

use reqwest::Method;

use super::*;

const GRAPHQL: &str = "application/graphql-response+json";

fn post(client: &Client, body: &str) -> reqwest::RequestBuilder {
    client.request(Method::POST, "/graphql").header("content-type", "application/json").body(body.to_owned())
}

#[tokio::test]
async fn the_response_type_follows_accept() {
    let app = App::start(FILES).await;
    let cases = [
        ("*/*", "application/json"),
        ("text/html, */*;q=0.8", "application/json"),
        ("application/json", "application/json"),
        (GRAPHQL, GRAPHQL),
        ("application/json, application/graphql-response+json", GRAPHQL),
        ("application/graphql-response+json;q=0.5, application/json", "application/json"),
        ("application/json;q=0, */*", GRAPHQL),
    ];
    for (accept, expected) in cases {
        let reply =
            Reply::of(post(&app.owner(), r#"{"query":"{ __typename }"}"#).header("accept", accept)).await;
        assert_eq!(reply.header("content-type"), format!("{expected}; charset=utf-8"), "{accept}");
        assert_eq!(reply.text, r#"{"data":{"__typename":"Query"}}"#);
    }
    assert_eq!(Reply::of(post(&app.owner(), "{}").header("accept", "text/html")).await.status, 406);
}

#[tokio::test]
async fn a_refused_operation_is_400_only_in_the_newer_media_type() {
    let app = App::start(FILES).await;
    for (query, code) in [("{", "GRAPHQL_PARSE_FAILED"), ("{ nothing }", "GRAPHQL_VALIDATION_FAILED")] {
        for (accept, status) in [("application/json", 200), (GRAPHQL, 400)] {
            let body = json!({ "query": query }).to_string();
            let reply = Reply::of(post(&app.owner(), &body).header("accept", accept)).await;
            assert_eq!((reply.status, reply.code()), (status, code));
            assert!(reply.body.get("data").is_none());
        }
    }
}

#[tokio::test]
async fn a_malformed_request_is_told_what_is_wrong() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    let cases = [
        ("", "not JSON"),
        (r#"{"query":"{ __typename }"} x"#, "not JSON"),
        ("7", "must be a JSON object"),
        ("{}", "no `query`"),
        ("[]", "needs an operation"),
        (r#"{"query":1}"#, "`query` must be a string"),
        (r#"{"query":"{a}","operationName":[]}"#, "`operationName` must be a string"),
        (r#"{"query":"{a}","variables":"{}"}"#, "`variables` must be an object"),
        (r#"{"query":"{a}","extensions":0}"#, "`extensions` must be an object"),
        (r#"{"query":"{a}","variables":{"\u0024serde_json::private::RawValue":"{}"}}"#, "a key cannot begin"),
    ];
    for (body, message) in cases {
        let reply = Reply::of(post(&owner, body)).await;
        assert_eq!((reply.status, reply.code()), (400, "BAD_USER_INPUT"), "{body}");
        assert!(reply.text.contains(message), "{body}: {}", reply.text);
    }
    for media in ["text/plain", "application/json; charset=utf-16", "application/x-www-form-urlencoded"] {
        let request = owner.request(Method::POST, "/graphql").header("content-type", media).body("{}");
        assert_eq!(Reply::of(request).await.status, 415, "{media}");
    }
    let reply = Reply::of(owner.request(Method::PUT, "/graphql")).await;
    assert_eq!((reply.status, reply.header("allow")), (405, "GET, POST"));
}

#[tokio::test]
async fn get_runs_queries_and_never_mutations() {
    let app = App::start(FILES).await;
    let get = |pairs: &[(&str, &str)]| Reply::of(app.owner().request(Method::GET, "/graphql").query(pairs));
    let document =
        format!("query Count($n: Int) {{ memos(first: $n) {{ totalCount }} }} mutation Add{}", &CREATE[8..]);

    let reply = get(&[("query", &document), ("operationName", "Count"), ("variables", r#"{"n":1}"#)]).await;
    assert_eq!(reply.body["data"]["memos"]["totalCount"], 0);
    assert_eq!(reply.header("cache-control"), "no-store");
    let mutation = get(&[("query", &document), ("operationName", "Add")]).await;
    assert_eq!((mutation.status, mutation.header("allow")), (405, "POST"));
    assert_eq!(get(&[("query", PING), ("variables", "{")]).await.status, 400);
    assert_eq!(memos(&app.owner()).await, 0);
}

#[tokio::test]
async fn a_batch_runs_in_order_and_each_operation_fails_alone() {
    let app = App::start(FILES).await;
    let batch = json!([{ "query": CREATE }, { "query": "{" }, 5, { "query": COUNT }]);
    let reply = app.owner().post(&batch).await;
    assert_eq!(reply.status, 200);
    assert_eq!(code(&reply.body[1]["errors"][0]), "GRAPHQL_PARSE_FAILED");
    assert_eq!(code(&reply.body[2]["errors"][0]), "BAD_USER_INPUT");
    assert_eq!(reply.body[3]["data"]["memos"]["totalCount"], 1);
}

#[tokio::test]
async fn a_request_id_is_kept_if_it_is_safe_to_log() {
    let app = App::start(FILES).await;
    let with = |id| Reply::of(app.anonymous().request(Method::GET, "/graphql").header("x-request-id", id));
    assert_eq!(with("edge-42").await.header("x-request-id"), "edge-42");
    assert_eq!(with("a \"b\"").await.header("x-request-id").len(), 32);
}

#[tokio::test]
async fn only_large_responses_are_compressed_and_only_on_request() {
    let app = App::start(FILES).await;
    let large = json!({ "query": "{ __schema { types { name description } } }" }).to_string();
    let gzip = |body: &str| Reply::of(post(&app.owner(), body).header("accept-encoding", "gzip"));
    assert_eq!(gzip(&large).await.header("content-encoding"), "gzip");
    assert_eq!(gzip(r#"{"query":"{ __typename }"}"#).await.header("content-encoding"), "");
    assert!(Reply::of(post(&app.owner(), &large)).await.body["data"].is_object());
}

#[tokio::test]
async fn cors_admits_the_listed_origins_alone() {
    let app = App::start(FILES).await;
    let listed =
        app.again().settings(|it| it.http.cors_origins = vec!["https://App.example.com:443/".into()]);
    let listed = listed.start().await;
    let allowed = async |app: &App, origin: &str| {
        let preflight = app.anonymous().request(Method::OPTIONS, "/graphql").header("origin", origin);
        let reply = Reply::of(preflight.header("access-control-request-method", "POST")).await;
        reply.header("access-control-allow-origin") == origin
    };
    assert!(allowed(&listed, "https://app.example.com").await);
    assert!(!allowed(&listed, "https://other.example.com").await);
    assert!(!allowed(&app, "https://app.example.com").await);

    let refused =
        Reply::of(post(&listed.anonymous(), "{}").header("origin", "https://app.example.com")).await;
    assert_eq!(
        (refused.status, refused.header("access-control-allow-origin")),
        (401, "https://app.example.com")
    );
}

#[tokio::test]
async fn an_embedder_runs_operations_and_nests_the_routes() {
    let app = App::start(FILES).await;
    let key = app.owner().key;
    assert!(app.gateway.execute(&key, CREATE, Json::Null).await["data"]["createMemo"]["id"].is_string());
    assert_eq!(code(&app.gateway.execute("wrong", COUNT, Json::Null).await["errors"][0]), "UNAUTHENTICATED");

    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let nested = Client::new(&format!("http://{}/api", listener.local_addr().unwrap()), Some(&key));
    tokio::spawn(
        axum::serve(listener, axum::Router::new().nest("/api", app.gateway.router().unwrap())).into_future(),
    );
    assert_eq!(memos(&nested).await, 1);
}

#[tokio::test]
async fn a_connection_that_is_idle_or_never_ends_its_headers_is_closed() {
    let app = App::start(FILES).await;
    let hasty = app.again().settings(|s| (s.http.idle_ms, s.limits.request_ms) = (500, 1_000));
    let hasty = hasty.start().await;
    let send = async |text: &str| {
        let mut stream = TcpStream::connect(hasty.url.trim_start_matches("http://")).await.unwrap();
        stream.write_all(text.as_bytes()).await.unwrap();
        stream
    };
    let until_closed = async |text: &str| {
        let (mut stream, mut answer) = (send(text).await, String::new());
        tokio::time::timeout(DEADLINE, stream.read_to_string(&mut answer)).await.unwrap().unwrap();
        answer
    };
    let trickle = async {
        let mut stream = send("GET /healthz HTTP/1.1\r\nhost: ").await;
        eventually("the trickle is cut off", async || stream.write_all(b"x").await.err()).await;
    };
    let (silent, answered, ()) = tokio::join!(
        until_closed(""),
        until_closed("GET /healthz HTTP/1.1\r\nhost: plinth\r\n\r\n"),
        trickle
    );
    assert_eq!(silent, "");
    assert!(answered.starts_with("HTTP/1.1 200"), "{answered}");
}
