//! The routes beside `/graphql`.

use super::*;

#[tokio::test]
async fn probes_need_no_credential_and_metrics_are_off_until_enabled() {
    let app = App::builder().files(FILES).settings(|it| it.graphiql.enabled = false).start().await;
    for (path, status) in [("/healthz", 200), ("/readyz", 200), ("/metrics", 404), ("/graphiql", 404)] {
        assert_eq!(app.anonymous().get(path).await.status, status, "{path}");
    }
    app.site.sql("ALTER TABLE storage_format RENAME TO elsewhere").await;
    assert_eq!(
        (app.anonymous().get("/healthz").await.status, app.anonymous().get("/readyz").await.status),
        (200, 503)
    );
    app.site.sql("ALTER TABLE elsewhere RENAME TO storage_format").await;
    eventually("it is ready again", async || {
        (app.anonymous().get("/readyz").await.status == 200).then_some(())
    })
    .await;
}

#[tokio::test]
async fn metrics_count_requests_errors_and_what_is_held() {
    let app = App::start(FILES).await;
    app.site.write(&[("plinth.toml", "metrics = true")]);
    let server = app.site.spawn(&["serve"]);
    let owner = server.client(&app.owner().key).await;
    memos(&owner).await;
    owner.send("{ nothing }", json!({})).await;
    status(&owner.with_key("")).await;

    let mut socket = crate::subscriptions::Socket::open(&owner).await;
    socket.start("1", "{ ...Missing }", json!({})).await;
    socket.receive().await;

    let metrics = owner.get("/metrics").await.text;
    let expected = [
        r#"plinth_requests_total{status="200"} 2"#,
        r#"plinth_requests_total{status="401"} 1"#,
        r#"plinth_errors_total{code="GRAPHQL_VALIDATION_FAILED"} 2"#,
        r#"plinth_errors_total{code="INTERNAL"} 0"#,
        r#"plinth_request_duration_seconds_bucket{le="+Inf"} 3"#,
        r#"plinth_pool_connections{state="idle"}"#,
        r#"plinth_cache_entries{cache="credentials"} 1"#,
        "plinth_registries_built_total",
        "plinth_schemas_built_total",
        "plinth_plans_built_total 3",
    ];
    for line in expected {
        assert!(metrics.contains(line), "{line} is not in\n{metrics}");
    }
}

#[tokio::test]
async fn graphiql_loads_only_pinned_files_and_shows_examples_as_text() {
    let app = App::builder()
        .files(FILES)
        .settings(|it| it.graphiql.examples = "</textarea><b>".into())
        .start()
        .await;
    let page = app.anonymous().get("/graphiql").await;
    let foreign: Vec<_> = page.text.lines().filter(|line| line.contains("https://")).collect();
    assert_eq!(foreign.len(), 7);
    assert!(foreign.iter().all(|tag| tag.contains(r#"integrity="sha384-"#)));
    assert!(page.text.contains("&lt;/textarea>&lt;b></textarea>"));
    assert!(page.header("content-security-policy").contains("connect-src 'self'"));
    assert!(
        app.anonymous().get("/graphiql/page.js").await.header("content-type").starts_with("text/javascript")
    );
}

#[tokio::test]
async fn local_assets_of_another_version_stop_the_start() {
    let site = Site::new(FILES).await;
    site.write(&[("plinth.toml", "graphiql.assets = 'assets'"), ("assets/graphiql/graphiql.min.css", "")]);
    let message = site.cli(&["serve"]).await.failure();
    assert!(message.contains("is not that of version") && message.contains("npm install"), "{message}");
}
