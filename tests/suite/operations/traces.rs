//! What the real binary sends to a collector.

use reqwest::Method;

use super::collector::{Collector, Span};
use crate::subscriptions::Socket;
use crate::support::{App, Authority, Client, Files, Json, Process, Reply, eventually, json};

const FILES: Files<'_> = &[(
    "memo.object.yml",
    "{ name: memo, fields: [{ name: name, type: text, unique: true, searchable: true }] }",
)];
const TRACE: &str = "0123456789abcdef0123456789abcdef";
const CALLER: &str = "00000000000000aa";
const LIST: &str = "{ memos { nodes { name } } }";

async fn serve(app: &App, endpoint: &str, variables: &[(&str, &str)]) -> (Process, Client) {
    let mut command = app.site.command(&["serve"]);
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("OTEL_")) {
        command.env_remove(name);
    }
    command
        .env("PLINTH_OTLP_ENDPOINT", endpoint)
        .env("NO_PROXY", "127.0.0.1")
        .envs(variables.iter().copied());
    let gateway = Process::spawn(command);
    let client = gateway.client(&app.owner().key).await;
    (gateway, client)
}

/// Stops a gateway, which sends what it has queued, and gives its log.
async fn stop(gateway: Process) -> String {
    gateway.terminate();
    let output = gateway.wait().await;
    assert!(output.status.success(), "{}", output.stderr);
    output.stderr
}

async fn traced(client: &Client, traceparent: &str, body: Json) -> Reply {
    Reply::of(client.request(Method::POST, "/graphql").header("traceparent", traceparent).json(&body)).await
}

fn children<'a>(spans: &'a [Span], parent: &str) -> Vec<&'a Span> {
    spans.iter().filter(|span| span.parent == parent).collect()
}

#[tokio::test]
async fn a_callers_trace_goes_on_through_each_operation_to_its_sql() {
    let (app, collector) = (App::start(FILES).await, Collector::start().await);
    let (gateway, client) = serve(&app, &collector.url, &[("PLINTH_LOG_FILTER", "plinth::sql=debug")]).await;
    let batch = json!([
        { "query": "mutation Add { createMemo(input: {}) { id } }", "operationName": "Add" },
        { "query": LIST },
        { "query": "{ nonsense }" },
    ]);
    let reply = traced(&client, &format!("00-{TRACE}-{CALLER}-01"), batch).await;
    let log = stop(gateway).await;

    let spans = collector.spans();
    assert!(spans.iter().all(|span| span.trace == TRACE && span.service == "plinth"), "{spans:#?}");
    let [request] = children(&spans, CALLER)[..] else { panic!("{spans:#?}") };
    assert_eq!(request.name, "POST /graphql");
    let id = reply.header("x-request-id");
    assert_eq!(request.attributes["plinth.request_id"], id);
    assert!(log.lines().any(|line| line.contains(id) && line.contains("COMMIT")), "{log}");

    let mut operations = children(&spans, &request.id);
    operations.retain(|span| span.name == "graphql");
    let [add, list, nonsense] = operations[..] else { panic!("{spans:#?}") };
    assert_eq!(add.attributes["graphql.operation.name"], "Add");
    assert_eq!(children(&spans, &add.id).last().unwrap().name, "COMMIT");
    let [select] = children(&spans, &list.id)[..] else { panic!("{spans:#?}") };
    assert!(select.name == "SELECT" && select.attributes["db.query.text"].contains("memo"), "{select:?}");
    assert_eq!((add.failed, list.failed, nonsense.failed), (false, false, true));
    assert_eq!(nonsense.attributes["error.type"], "GRAPHQL_VALIDATION_FAILED");
}

#[tokio::test]
async fn each_operation_on_a_socket_is_traced_and_no_event_is() {
    let (app, collector) = (App::start(FILES).await, Collector::start().await);
    let (gateway, client) = serve(&app, &collector.url, &[]).await;
    let (traceparent, credential) = (format!("00-{TRACE}-{CALLER}-01"), format!("Bearer {}", client.key));
    let mut socket =
        Socket::bare(&client, &[("traceparent", &traceparent), ("authorization", &credential)]).await;
    socket.send(json!({ "type": "connection_init" })).await;
    socket.start("1", "subscription { memoChanged { record { name } } }", json!({})).await;
    socket.start("2", "{ nonsense }", json!({})).await;
    socket.start("3", r#"mutation { createMemo(input: { name: "hush" }) { id } }"#, json!({})).await;
    // The acknowledgement, an error, an answer with its end, and an event.
    for _ in 0..5 {
        socket.receive().await;
    }
    drop(socket);
    stop(gateway).await;

    let spans = collector.spans();
    assert!(spans.iter().all(|span| span.trace == TRACE) && !collector.text().contains("hush"), "{spans:#?}");
    let roots = children(&spans, CALLER);
    assert_eq!(roots.iter().map(|span| &span.name).collect::<Vec<_>>(), ["WS /graphql"; 3]);
    let operation = |root: &&Span| children(&spans, &root.id).into_iter().find(|span| span.name == "graphql");
    let operations: Vec<_> = roots.iter().filter_map(operation).collect();
    assert_eq!(operations.iter().filter(|span| span.failed).count(), 1);
    let inserts = |span: &Span| span.attributes["db.query.text"].contains("INSERT INTO");
    assert!(operations.iter().any(|span| children(&spans, &span.id).into_iter().any(inserts)), "{spans:#?}");
}

#[tokio::test]
async fn an_unsampled_caller_leaves_no_trace_and_a_malformed_header_starts_a_new_one() {
    let (app, collector) = (App::start(FILES).await, Collector::start().await);
    let variables = [("OTEL_SERVICE_NAME", "crm"), ("OTEL_EXPORTER_OTLP_HEADERS", "x-team=sales")];
    let (gateway, client) = serve(&app, &format!("{}/v1/traces", collector.url), &variables).await;
    for traceparent in [format!("00-{TRACE}-{CALLER}-00"), format!("00-{TRACE}-nonsense")] {
        assert_eq!(traced(&client, &traceparent, json!({ "query": LIST })).await.code(), "");
    }
    stop(gateway).await;

    let spans = collector.spans();
    let [root] = children(&spans, "")[..] else { panic!("{spans:#?}") };
    assert!(root.trace != TRACE && spans.iter().all(|span| span.trace == root.trace), "{spans:#?}");
    assert_eq!((root.service.as_str(), collector.header("x-team").as_str()), ("crm", "sales"));
}

#[tokio::test]
async fn no_secret_and_no_record_value_reaches_the_collector() {
    let (app, collector) = (App::start(FILES).await, Collector::start().await);
    let (gateway, client) = serve(&app, &collector.url, &[]).await;
    let create = r#"mutation { createMemo(input: { name: "hush" }) { name } }"#;
    client.data(create, json!({})).await;
    assert_eq!(client.code(create, json!({})).await, "CONFLICT");
    let find = r#"query($text: String) { memos(search: $text, filter: { name: { contains: "hush" } }) { nodes { name } } }"#;
    client.data(find, json!({ "text": "hush" })).await;
    client.error(r#"{ memos(first: "hush") { totalCount } }"#, json!({})).await;
    client.post(&json!({ "query": LIST, "operationName": "hush, now" })).await;
    client.get("/graphql?query=%7Bmemos(search:%22hush%22)%7BtotalCount%7D%7D").await;
    assert_eq!(client.with_key("hush").send(LIST, json!({})).await.status, 401);
    stop(gateway).await;

    assert_eq!(children(&collector.spans(), "").len(), 7);
    let sent = collector.text();
    assert!(!sent.contains("hush") && !sent.contains(&client.key), "{sent}");
}

#[tokio::test]
async fn a_collector_that_refuses_costs_only_a_warning_and_a_bad_endpoint_stops_the_start() {
    let (app, collector) = (App::start(FILES).await, Collector::start().await);
    let (gateway, client) = serve(&app, &format!("{}/hush", collector.url), &[]).await;
    client.data(LIST, json!({})).await;
    let log = stop(gateway).await;
    assert!(log.contains("collector refused spans") && !log.contains("hush"), "{log}");

    app.site.write(&[("plinth.toml", r#"otlp_endpoint = "collector:4318""#)]);
    assert!(app.cli(&["serve"]).await.failure().contains("otlp_endpoint must be a URL"));
}

#[tokio::test]
async fn a_collector_behind_tls_gets_spans_once_its_authority_is_trusted() {
    let (app, collector, authority) =
        (App::start(FILES).await, Collector::start().await, Authority::new().await);
    let url = format!("https://{}", authority.front(collector.url.trim_start_matches("http://")).await);
    let (gateway, client) = serve(&app, &url, &[]).await;
    client.data(LIST, json!({})).await;
    assert!(stop(gateway).await.contains("collector was not reached"));
    assert!(collector.spans().is_empty());

    let (gateway, client) =
        serve(&app, &url, &[("PLINTH_CA_FILE", authority.file().to_str().unwrap())]).await;
    client.data(LIST, json!({})).await;
    stop(gateway).await;
    assert_eq!(children(&collector.spans(), "").len(), 1);
}

#[tokio::test]
async fn a_scheduled_run_and_its_delivery_are_traced_without_values_and_polling_is_not() {
    let collector = Collector::start().await;
    // The collector answers this path with 404.
    let workflow = "{ name: report, object: memo, schedule: { cron: '0 0 1 1 *' },
        actions: [{ type: httpCall, url: '${env.HOOK}/${name}', body: '${name}' }] }";
    let app = App::builder().files(FILES).files(&[("a.workflow.yml", workflow)]).start().await;
    let made =
        app.owner().data(r#"mutation { createMemo(input: { name: "hush" }) { id } }"#, json!({})).await;
    let due = "UPDATE schedules SET due_at = 0 RETURNING workflow";
    app.gateway.shutdown().await;
    let hook = format!("{}/hush-path", collector.url);
    let (gateway, _) = serve(&app, &collector.url, &[("HOOK", &hook)]).await;
    eventually("the schedule is due", async || app.site.sql(due).await.pop()).await;
    gateway.expect("Ran a schedule").await;
    gateway.expect("A delivery did not go through").await;
    stop(gateway).await;

    let spans = collector.spans();
    let mut roots = children(&spans, "");
    roots.sort_by_key(|span| &span.name);
    let [delivery, schedule, visit] = roots[..] else { panic!("{roots:#?}") };
    for (span, name, failed) in
        [(delivery, "delivery", true), (schedule, "schedule", false), (visit, "workflow", false)]
    {
        assert_eq!((span.name.as_str(), span.failed), (name, failed));
        assert_eq!(span.attributes["plinth.workflow"], "report");
        assert!(!children(&spans, &span.id).is_empty(), "{name} has no SQL");
    }
    assert_eq!(visit.attributes["plinth.record_id"], made["createMemo"]["id"]);
    assert_eq!(delivery.attributes["plinth.delivery.outcome"], "failed");
    assert_eq!(delivery.attributes["error.type"], "HTTP 404 Not Found");
    assert!(!collector.text().contains("hush"), "{}", collector.text());
}
