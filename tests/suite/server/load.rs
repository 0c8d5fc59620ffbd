//! Limits at the door, time limits, and stopping with requests in progress.

use super::*;

fn limit(reply: &Reply) -> (u16, &str, &str) {
    (reply.status, reply.code(), reply.body["errors"][0]["extensions"]["limit"].as_str().unwrap_or_default())
}

#[tokio::test]
async fn bodies_batches_and_nesting_are_bounded() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    let raw = |body: String| {
        Reply::of(
            owner
                .request(reqwest::Method::POST, "/graphql")
                .header("content-type", "application/json")
                .body(body),
        )
    };
    assert_eq!(limit(&raw(" ".repeat(9 << 20)).await), (413, "LIMIT_EXCEEDED", "body_bytes"));

    let filter = format!("{}{{}}{}", r#"{"_not":"#.repeat(20_000), "}".repeat(20_000));
    let deep = raw(format!(r#"{{"query":"{COUNT}","variables":{{"f":{filter}}}}}"#)).await;
    assert_eq!(limit(&deep), (400, "LIMIT_EXCEEDED", "value_depth"));

    let batch = |size| Json::Array(vec![json!({ "query": CREATE }); size]);
    assert_eq!(limit(&owner.post(&batch(51)).await), (400, "LIMIT_EXCEEDED", "batch_operations"));
    assert_eq!(owner.post(&batch(50)).await.status, 200);
    assert_eq!(memos(&owner).await, 50);
}

#[tokio::test]
async fn a_body_of_too_many_values_is_refused_before_it_is_parsed() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    let send = |unused: String| {
        let body = format!(r#"{{"query":"{PING}","variables":{{"unused":{unused}}}}}"#);
        Reply::of(
            owner
                .request(reqwest::Method::POST, "/graphql")
                .header("content-type", "application/json")
                .body(body),
        )
    };
    // These end in a comma, so parsing them would give another error.
    for many in ["0,".repeat(2_000_000), "[0],".repeat(200_000), r#"{"a":"\\"},"#.repeat(200_000)] {
        assert_eq!(limit(&send(format!("[{many}]")).await), (400, "LIMIT_EXCEEDED", "input_bytes"));
    }
    assert_eq!(send(format!(r#""{}""#, r#"\",[{"#.repeat(800_000))).await.code(), "");
    let row: Json = (0..45).map(|field| (format!("f{field}"), 1)).collect();
    assert_eq!(send(json!(vec![row; 10_000]).to_string()).await.code(), "");
}

#[tokio::test]
async fn a_body_of_unknown_length_is_cut_off_at_the_limit() {
    let app = App::builder().files(FILES).settings(|it| it.limits.body_bytes = 100).start().await;
    let mut stream = TcpStream::connect(app.url.trim_start_matches("http://")).await.unwrap();
    let request = format!(
        "POST /graphql HTTP/1.1\r\nhost: plinth\r\nauthorization: Bearer {}\r\ncontent-type: application/json\r\n\
         transfer-encoding: chunked\r\n\r\nff\r\n{}\r\n",
        app.owner().key,
        " ".repeat(0xff),
    );
    stream.write_all(request.as_bytes()).await.unwrap();
    let mut status_line = [0; 12];
    stream.read_exact(&mut status_line).await.unwrap();
    assert_eq!(&status_line, b"HTTP/1.1 413");
}

#[tokio::test]
async fn overload_is_503_and_one_tenant_cannot_take_every_place() {
    let app = App::builder().files(FILES).settings(|it| it.limits.concurrent_requests = 8).start().await;
    let (busy, other) = (app.owner(), app.tenant("other").await.owner());
    let mut held = Vec::new();
    for _ in 0..7 {
        held.push(Unfinished::start(&busy, PING).await);
    }
    let refused = busy.send(PING, json!({})).await;
    assert_eq!(limit(&refused), (503, "UNAVAILABLE", "concurrent_requests"));
    assert_eq!(refused.header("retry-after"), "1");
    assert_eq!(status(&other).await, 200);

    held.push(Unfinished::start(&other, PING).await);
    assert_eq!(status(&other).await, 503);
    assert_eq!(other.get("/healthz").await.status, 200);

    drop(held);
    eventually("the places are given back", async || (status(&busy).await == 200).then_some(())).await;
}

#[tokio::test]
async fn the_rate_limit_counts_an_actors_operations_across_keys_and_batches() {
    let app =
        App::builder().files(FILES).settings(|it| it.limits.actor_requests_per_minute = 2).start().await;
    let (first, second) = (app.user("a@example.com", &[]).await, app.user("a@example.com", &[]).await);
    assert_eq!(first.post(&json!([{ "query": PING }, { "query": PING }])).await.status, 200);
    let refused = second.send(PING, json!({})).await;
    assert_eq!(limit(&refused), (429, "RATE_LIMITED", "actor_requests_per_minute"));
    assert!(refused.header("retry-after").parse::<u64>().unwrap() >= 1);
    assert_eq!(status(&app.owner()).await, 200);
}

/// Keeps memos from being written until it is dropped.
enum Blockade {
    Sqlite(rusqlite::Connection),
    Postgres(tokio_postgres::Client),
}

impl Blockade {
    async fn of(site: &Site) -> Self {
        let Some(path) = site.database_url.strip_prefix("sqlite:") else {
            let table = site.sql("SELECT tablename FROM pg_tables WHERE tablename LIKE '%memo%'").await;
            let client = site.postgres().await;
            client
                .batch_execute(&format!("BEGIN; LOCK TABLE {}", table[0][0].as_ref().unwrap()))
                .await
                .unwrap();
            return Self::Postgres(client);
        };
        let connection = rusqlite::Connection::open(path).unwrap();
        connection.busy_timeout(std::time::Duration::ZERO).unwrap();
        eventually("the writer is free", async || connection.execute_batch("BEGIN IMMEDIATE").ok()).await;
        Self::Sqlite(connection)
    }

    /// Waits until this many statements are blocked, where the database can tell.
    async fn until_blocking(&self, site: &Site, statements: &str) {
        let waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'";
        if let Self::Postgres(_) = self {
            let reached =
                async || (site.sql(waiting).await[0][0].as_deref() == Some(statements)).then_some(());
            eventually("the blocked statements are as expected", reached).await;
        }
    }

    async fn lift(self) {
        match self {
            Self::Sqlite(connection) => connection.execute_batch("ROLLBACK").unwrap(),
            Self::Postgres(client) => client.batch_execute("ROLLBACK").await.unwrap(),
        }
    }
}

#[tokio::test]
async fn a_request_out_of_time_is_cancelled_and_writes_nothing() {
    let app = App::start(FILES).await;
    let hasty = app.again().settings(|it| it.limits.request_ms = 500).start().await;
    let blockade = Blockade::of(&app.site).await;
    let reply = hasty.owner().send(CREATE, json!({})).await;
    assert_eq!((reply.code(), limit(&reply).2), ("LIMIT_EXCEEDED", "request_ms"));
    blockade.until_blocking(&app.site, "0").await;

    blockade.lift().await;
    app.owner().data(CREATE, json!({})).await;
    assert_eq!(memos(&app.owner()).await, 1);
}

#[tokio::test]
async fn a_client_that_leaves_has_its_sql_cancelled() {
    let app = App::builder().files(FILES).settings(|it| it.limits.request_ms = 3_600_000).start().await;
    let one_at_a_time = app.again().settings(|it| it.limits.concurrent_requests = 1).start().await;
    let blockade = Blockade::of(&app.site).await;
    let mut request = Unfinished::start(&one_at_a_time.owner(), CREATE).await;
    request.complete().await;
    blockade.until_blocking(&app.site, "1").await;
    assert_eq!(status(&one_at_a_time.owner()).await, 503);

    drop(request);
    blockade.until_blocking(&app.site, "0").await;
    eventually("the request is gone", async || (status(&one_at_a_time.owner()).await == 200).then_some(()))
        .await;
    blockade.lift().await;
    one_at_a_time.owner().data(CREATE, json!({})).await;
    assert_eq!(memos(&app.owner()).await, 1);
}

#[tokio::test]
async fn sigterm_finishes_what_has_begun_and_accepts_nothing_more() {
    let app = App::start(FILES).await;
    let server = app.site.spawn(&["serve"]);
    let client = server.client(&app.owner().key).await;
    let mut request = Unfinished::start(&client, CREATE).await;

    server.terminate();
    let address = client.url.trim_start_matches("http://");
    eventually("the port closes", async || TcpStream::connect(address).await.err()).await;
    assert!(server.status().is_none());
    request.complete().await;
    assert!(request.response().await.starts_with("HTTP/1.1 200"));
    server.wait().await.ok();
    assert_eq!(memos(&app.owner()).await, 1);
}

#[tokio::test]
async fn draining_has_an_end() {
    let limits = [("plinth.toml", "http.drain_ms = 50\nlimits.request_ms = 3600000")];
    let app = App::builder().files(FILES).files(&limits).start().await;
    let server = app.site.spawn(&["serve"]);
    let _stuck = Unfinished::start(&server.client(&app.owner().key).await, PING).await;
    server.terminate();
    assert!(server.wait().await.stderr.contains("http.drain_ms"));
}
