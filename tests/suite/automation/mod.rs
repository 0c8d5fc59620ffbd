//! Workflows, approvals, scripts, schedules and the outbox.

mod actions;
mod approvals;
mod bad_input;
mod demo;
mod embedding;
mod escaping;
mod leaks;
mod outbox;
mod receivers;
mod schedules;
mod scripts;
mod tls;
mod workflows;

use heck::ToUpperCamelCase;
use plinth::TenantOptions;

use crate::support::{App, AppBuilder, Client, Files, Json, Reply, eventually, json};

const DEAL: (&str, &str) = (
    "deal.object.yml",
    r#"
name: deal
fields:
  - { name: name, type: text, required: true }
  - { name: notes, type: textarea }
  - { name: amount, type: currency }
  - { name: discount, type: integer }
  - { name: count, type: integer, defaultValue: 0 }
  - { name: stage, type: select, options: [open, Closed Won, lost], defaultValue: open }
  - { name: log, type: text, readonly: true }
  - { name: due, type: date }
  - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
  - { name: peer_id, type: lookup, referenceTo: deal }
  - { name: double, formula: discount * 2 }
"#,
);

/// A gateway with `deal`, which polls and backs off quickly, and gives scripts time on a busy machine.
fn builder(files: Files<'_>) -> AppBuilder {
    eager(App::builder().files(&[DEAL]).files(files))
}

fn eager(builder: AppBuilder) -> AppBuilder {
    builder.settings(|settings| {
        (settings.automation.poll_ms, settings.automation.backoff_ms) = (20, 10);
        settings.limits.script_ms = 60_000;
    })
}

async fn with_workflows(workflows: &str) -> App {
    builder(&[("deal.workflow.yml", workflows)]).start().await
}

async fn set_env(app: &App, name: &str, value: &str) {
    app.gateway.update_tenant("default", TenantOptions::default().env(name, value)).await.unwrap();
}

async fn try_create(client: &Client, object: &str, values: Json) -> Reply {
    let ty = object.to_upper_camel_case();
    let query =
        format!("mutation($input: {ty}CreateInput!) {{ written: create{ty}(input: $input) {{ _values }} }}");
    client.send(&query, json!({ "input": values })).await
}

async fn try_update(client: &Client, object: &str, record: &Json, values: Json) -> Reply {
    let ty = object.to_upper_camel_case();
    let query = format!(
        "mutation($id: ID!, $input: {ty}UpdateInput!) {{ written: update{ty}(id: $id, input: $input) {{ _values }} }}"
    );
    client.send(&query, json!({ "id": record["id"], "input": values })).await
}

#[track_caller]
fn written(reply: Reply) -> Json {
    assert_eq!(reply.code(), "", "{}", reply.text);
    reply.body["data"]["written"]["_values"].clone()
}

/// The record's `_values`, as the mutation returns them.
async fn create(client: &Client, object: &str, values: Json) -> Json {
    written(try_create(client, object, values).await)
}

async fn update(client: &Client, object: &str, record: &Json, values: Json) -> Json {
    written(try_update(client, object, record, values).await)
}

async fn reread(client: &Client, record: &Json) -> Json {
    let query = "query($id: ID!) { node(id: $id) { ... on SysRecord { _values } } }";
    client.data(query, json!({ "id": record["id"] })).await["node"]["_values"].take()
}

/// The `_values` of every record of a list, oldest first.
async fn all(client: &Client, list: &str) -> Vec<Json> {
    let data = client.data(&format!("{{ list: {list} {{ nodes {{ _values }} }} }}"), json!({})).await;
    data["list"]["nodes"].as_array().unwrap().iter().map(|node| node["_values"].clone()).collect()
}

/// The nodes of a list under `sys`, newest first.
async fn sys(client: &Client, list: &str, selection: &str) -> Vec<Json> {
    let data =
        client.data(&format!("{{ sys {{ list: {list} {{ nodes {{ {selection} }} }} }} }}"), json!({})).await;
    data["sys"]["list"]["nodes"].as_array().unwrap().clone()
}

/// Waits until `count` deliveries have this status.
async fn deliveries(client: &Client, status: &str, count: usize) -> Vec<Json> {
    eventually(&format!("{count} deliveries are {status}"), async || {
        let found = sys(client, &format!("deliveries(status: {status})"), "id attempts error channel").await;
        (found.len() == count).then_some(found)
    })
    .await
}

/// Waits until a scheduled workflow is idle, and due at `instant`.
async fn due_at(client: &Client, workflow: &str, instant: &str) {
    eventually(&format!("{workflow} is next due at {instant}"), async || {
        let data = client.data("{ sys { workflows { name nextRunAt } } }", json!({})).await;
        let due = json!({ "name": workflow, "nextRunAt": instant });
        data["sys"]["workflows"].as_array().unwrap().contains(&due).then_some(())
    })
    .await;
}

async fn decide(client: &Client, request: &Json, decision: &str) -> Reply {
    let query = "mutation($id: ID!, $decision: SysDecision!) {
        request: sysDecideApproval(id: $id, decision: $decision, comment: \"Noted\") { status step }
    }";
    client.send(query, json!({ "id": request["id"], "decision": decision })).await
}

/// The pending requests that wait for this client.
async fn inbox(client: &Client) -> Vec<Json> {
    let mut pending = sys(client, "approvals(status: PENDING)", "id step canDecide record { id }").await;
    pending.retain(|request| request["canDecide"] == true);
    pending
}

async fn set_manager(app: &App, user: &Client, manager: &Client) {
    update(&app.owner(), "user", &json!({ "id": user.id }), json!({ "managerId": manager.id })).await;
}

fn message(reply: &Reply) -> &str {
    reply.body["errors"][0]["message"].as_str().unwrap_or_else(|| panic!("no error: {}", reply.text))
}
