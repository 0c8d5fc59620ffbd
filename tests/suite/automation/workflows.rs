//! When workflows fire, in which order, and what keeps them from running for ever.

use super::*;

/// A workflow that appends its name to `log`.
fn logging(name: &str, keys: &str) -> String {
    format!(
        "- {{ name: {name}, object: deal, {keys}, actions: [{{ type: fieldUpdate, field: log, value: '${{log}}{name} ' }}] }}\n"
    )
}

#[tokio::test]
async fn each_trigger_fires_on_its_own_writes() {
    let task = |name: &str, keys: &str| {
        format!(
            "- {{ name: {name}, object: deal, {keys}, actions: [{{ type: taskCreation, subject: '{name} ${{name}}' }}] }}\n"
        )
    };
    let workflows = [
        task("created", "triggerType: onCreate"),
        task("either", "triggerType: onCreateOrUpdate"),
        task("formula", "triggerType: onFieldChange, field: double"),
        task("gone", "triggerType: onDelete"),
        task("off", "triggerType: onCreate, active: false"),
        task("staged", "triggerType: onFieldChange, fields: [stage, amount]"),
        task("updated", "triggerType: onUpdate"),
    ];
    let app = with_workflows(&workflows.concat()).await;
    let owner = app.owner();
    let deal = create(&owner, "deal", json!({ "name": "a" })).await;
    update(&owner, "deal", &deal, json!({ "name": "b" })).await;
    update(&owner, "deal", &deal, json!({ "name": "b" })).await;
    update(&owner, "deal", &deal, json!({ "name": "c", "stage": "LOST", "discount": 3 })).await;
    owner.data("mutation($id: ID!) { deleteDeal(id: $id) }", json!({ "id": deal["id"] })).await;

    let subjects: Json = all(&owner, "tasks").await.iter().map(|task| task["subject"].clone()).collect();
    let expected = [
        "created a",
        "either a",
        "either b",
        "updated b",
        "either c",
        "formula c",
        "staged c",
        "updated c",
        "gone c",
    ];
    assert_eq!(subjects, json!(expected));
}

#[tokio::test]
async fn workflows_run_in_order_and_the_mutation_returns_their_result() {
    let workflows = [
        logging("unnumbered", "triggerType: onCreate"),
        logging("second", "triggerType: onCreate, executionOrder: 20, condition: 'log = \"first \"'"),
        logging("first", "triggerType: onCreate, executionOrder: 10"),
        logging("unknown", "triggerType: onCreate, condition: amount > 5"),
    ];
    let app = with_workflows(&workflows.concat()).await;
    assert_eq!(create(&app.owner(), "deal", json!({ "name": "a" })).await["log"], "first second unnumbered ");
}

#[tokio::test]
async fn the_other_spellings_mean_the_same() {
    let workflow = r#"
name: Other
object_name: Deal
trigger_type: on_field_change
field: Stage
condition: ISCHANGED(Stage) && PRIORVALUE(Stage) == "open"
actions:
  - { type: field_update, field: Log, value: moved }
  - { type: custom_action, handler: set_count, parameters: { to: "${discount}" } }
  - { type: task_creation, subject: Call(s) due, due_date: $today }
"#;
    let script = "export const setCount = ({ record, parameters }) => { record.count = parameters.to; };";
    let app = builder(&[("a.workflow.yaml", workflow), ("a.hook.js", script)]).start().await;
    let deal = create(&app.owner(), "deal", json!({ "name": "a", "discount": 7 })).await;
    let deal = update(&app.owner(), "deal", &deal, json!({ "stage": "CLOSED_WON" })).await;
    assert_eq!((&deal["log"], &deal["count"]), (&json!("moved"), &json!(7)));
    assert_eq!(all(&app.owner(), "tasks").await[0]["subject"], "Call(s) due");
}

#[tokio::test]
async fn values_are_literals_templates_calls_or_formulas_also_from_stored_metadata() {
    let workflow = r#"
name: fill
object: deal
triggerType: onCreate
actions:
  - { type: fieldUpdate, field: stage, value: closed won }
  - { type: fieldUpdate, field: due, value: TODAY() + 1 }
  - { type: fieldUpdate, field: amount, formula: discount / 3 }
  - { type: fieldUpdate, field: count, value: "${amount}" }
  - { type: fieldUpdate, field: log, value: '${name}: ${stage}, ${peer.name || "alone"}, ${owner.email}' }
  - { type: fieldUpdate, field: owner_id, value: OTHER@example.com }
  - { type: fieldUpdate, field: notes, value: null }
  - { type: fieldUpdate, field: name, value: never, condition: discount > 100 }
"#;
    let clock = crate::support::TestClock::at("2026-03-14T12:00:00Z");
    let app = builder(&[("a.workflow.yml", workflow)]).clock(&clock).start().await;
    let other = app.user("other@example.com", &[]).await;
    for client in [app.owner(), app.second().await.owner()] {
        let deal = create(&client, "deal", json!({ "name": "a", "discount": 20, "notes": "x" })).await;
        let got: Json = ["stage", "due", "amount", "count", "log", "owner_id", "notes", "name"]
            .map(|key| deal[key].clone())
            .into();
        let log = "a: Closed Won, alone, owner@example.com";
        assert_eq!(got, json!(["Closed Won", "2026-03-15", "6.67", 7, log, other.id, null, "a"]));
    }
}

#[tokio::test]
async fn a_task_is_supplied_and_written_with_full_rights() {
    let workflow = r#"
name: follow_up
object: deal
triggerType: onCreate
actions:
  - { type: taskCreation, subject: "Call ${name}", assignee: owner_id, dueDate: "${due}", priority: High, status: Open }
"#;
    let role = "{ name: clerk, permissions: [{ object: deal, actions: [read, create] }] }";
    let app = builder(&[("a.workflow.yml", workflow), ("a.role.yml", role)]).start().await;
    let clerk = app.user("clerk@example.com", &["clerk"]).await;
    let deal = create(&clerk, "deal", json!({ "name": "Acme", "due": "2026-05-01" })).await;
    let query =
        "{ tasks { nodes { subject assigneeId dueDate priority status what { ... on Deal { id } } } } }";
    let task = json!({
        "subject": "Call Acme", "assigneeId": clerk.id, "dueDate": "2026-05-01",
        "priority": "High", "status": "Open", "what": { "id": deal["id"] },
    });
    assert_eq!(app.owner().data(query, json!({})).await["tasks"]["nodes"], json!([task]));
}

#[tokio::test]
async fn field_updates_in_a_row_are_validated_together_and_a_failure_undoes_the_write() {
    let object = r#"
name: ticket
fields: [{ name: name, type: text }, { name: closed, type: boolean }, { name: reason, type: text }]
validationRules: [{ name: explained, errorMessage: Say why, formula: closed AND ISBLANK(reason) }]
"#;
    let workflow = r#"
name: close
object: ticket
triggerType: onCreate
actions: [{ type: fieldUpdate, field: closed, value: true }, { type: fieldUpdate, field: reason, value: "${name}" }]
"#;
    let app = App::start(&[("a.object.yml", object), ("a.workflow.yml", workflow)]).await;
    assert_eq!(create(&app.owner(), "ticket", json!({ "name": "spam" })).await["closed"], true);
    assert_eq!(try_create(&app.owner(), "ticket", json!({})).await.code(), "VALIDATION_FAILED");
    assert_eq!(all(&app.owner(), "tickets").await.len(), 1);
    assert_eq!(
        sys(&app.owner(), "workflowRuns", "workflow status").await,
        [json!({ "workflow": "close", "status": "SUCCEEDED" })]
    );
}

#[tokio::test]
async fn a_workflow_that_updates_its_own_record_fires_once_for_each_root_field_and_record() {
    let workflow = "{ name: bump, object: deal, triggerType: onCreateOrUpdate, actions: [{ type: fieldUpdate, field: count, formula: count + 1 }] }";
    let app = with_workflows(workflow).await;
    let created = app
        .owner()
        .data(r#"mutation { createDeals(inputs: [{ name: "a" }, { name: "b" }]) { id count } }"#, json!({}))
        .await;
    assert_eq!(
        (&created["createDeals"][0]["count"], &created["createDeals"][1]["count"]),
        (&json!(1), &json!(1))
    );
    let twice = r#"mutation($id: ID!) {
        a: updateDeal(id: $id, input: { name: "c" }) { count }
        b: updateDeal(id: $id, input: { name: "d" }) { count }
    }"#;
    let counts = app.owner().data(twice, json!({ "id": created["createDeals"][0]["id"] })).await;
    assert_eq!(counts, json!({ "a": { "count": 2 }, "b": { "count": 3 } }));
}

#[tokio::test]
async fn two_workflows_that_update_each_other_end() {
    let workflows = r#"
- { name: ping, object: deal, triggerType: onFieldChange, field: count, actions: [{ type: fieldUpdate, field: discount, formula: count + 1 }] }
- { name: pong, object: deal, triggerType: onFieldChange, field: discount, actions: [{ type: fieldUpdate, field: count, formula: discount + 1 }] }
- { name: mirror, object: deal, triggerType: onFieldChange, field: notes, actions: [{ type: customHandler, handler: tellPeer }] }
"#;
    let script = r#"export const tellPeer = ({ record, graphql }) =>
        graphql(`mutation($id: ID!, $notes: String) { updateDeal(id: $id, input: { notes: $notes }) { id } }`,
                { id: record.peer_id, notes: record.notes + "!" });"#;
    let app = builder(&[("a.workflow.yml", workflows), ("a.hook.js", script)]).start().await;
    let owner = app.owner();
    let a = create(&owner, "deal", json!({ "name": "a" })).await;
    let b = create(&owner, "deal", json!({ "name": "b", "peerId": a["id"] })).await;

    let a = update(&owner, "deal", &a, json!({ "count": 1, "peerId": b["id"] })).await;
    assert_eq!((&a["discount"], &a["count"]), (&json!(2), &json!(3)));
    assert_eq!(update(&owner, "deal", &a, json!({ "notes": "hi" })).await["notes"], "hi!!");
    assert_eq!(reread(&owner, &b).await["notes"], "hi!");
}

#[tokio::test]
async fn a_chain_of_sixteen_is_allowed_and_a_longer_one_is_named() {
    let link = |n: u32| {
        format!(
            "- {{ name: w{n:02}, object: deal, triggerType: onFieldChange, field: count, condition: 'PRIORVALUE(count) != count AND count = {n}', \
             executionOrder: -{n}, actions: [{{ type: fieldUpdate, field: count, value: {} }}] }}\n",
            n + 1
        )
    };
    let app = with_workflows(&(1..=17).map(link).collect::<String>()).await;
    let deal = create(&app.owner(), "deal", json!({ "name": "a" })).await;
    let failed = try_update(&app.owner(), "deal", &deal, json!({ "count": 1 })).await;
    assert_eq!(failed.code(), "LIMIT_EXCEEDED");
    assert!(message(&failed).contains("w01 → w02") && message(&failed).ends_with("w17"), "{}", failed.text);
    assert_eq!(reread(&app.owner(), &deal).await["count"], 0);
    assert_eq!(update(&app.owner(), "deal", &deal, json!({ "count": 2 })).await["count"], 18);
}

#[tokio::test]
async fn tasks_that_create_tasks_stop_at_the_limit() {
    let workflows = r#"
- { name: first, object: deal, triggerType: onCreate, actions: [{ type: taskCreation, subject: a }] }
- { name: more, object: task, triggerType: onCreate, actions: [{ type: taskCreation, subject: b }] }
"#;
    let app = with_workflows(workflows).await;
    let failed = try_create(&app.owner(), "deal", json!({ "name": "a" })).await;
    assert!(message(&failed).contains("first → more → more"), "{}", failed.text);
    assert!(all(&app.owner(), "tasks").await.is_empty());
}

#[tokio::test]
async fn nested_bulk_and_cascading_writes_fire_workflows() {
    let line = "{ name: line, fields: [{ name: name, type: text }, { name: deal_id, type: masterDetail, referenceTo: deal }] }";
    let workflows = r#"
- { name: written, object: line, triggerType: onCreateOrUpdate }
- { name: removed, object: line, triggerType: onDelete }
"#;
    let app = builder(&[("line.object.yml", line), ("a.workflow.yml", workflows)]).start().await;
    let owner = app.owner();
    let deal = create(
        &owner,
        "deal",
        json!({ "name": "a", "lines": { "create": [{ "name": "x" }, { "name": "x" }] } }),
    )
    .await;
    let rest = r#"mutation($id: ID!) {
        updateLines(filter: { name: { eq: "x" } }, input: { name: "y" }, atMost: 2) { count }
        deleteDeal(id: $id)
    }"#;
    owner.data(rest, json!({ "id": deal["id"] })).await;
    assert_eq!(sys(&owner, r#"workflowRuns(workflow: "written")"#, "id").await.len(), 4);
    assert_eq!(
        sys(&owner, r#"workflowRuns(workflow: "removed")"#, "record { id }").await,
        [json!({ "record": null }), json!({ "record": null })]
    );
}

#[tokio::test]
async fn writes_that_no_automation_watches_cost_no_more_statements() {
    let inputs: Json = (0..20).map(|n| json!({ "name": n.to_string() })).collect();
    let mut counts = Vec::new();
    for workflows in ["[]", "{ name: later, object: deal, triggerType: onUpdate }"] {
        let app = with_workflows(workflows).await;
        let query = "mutation($inputs: [DealCreateInput!]!) { createDeals(inputs: $inputs) { id } }";
        app.owner().data(query, json!({ "inputs": inputs })).await;
        counts.push(app.owner().send(query, json!({ "inputs": inputs })).await.sql.len());
    }
    assert!(counts[0] == counts[1] && (1..20).contains(&counts[0]), "{counts:?}");
}

#[tokio::test]
async fn an_import_fires_workflows_and_a_dry_run_leaves_nothing_of_them() {
    let app = with_workflows(&logging("imported", "triggerType: onCreate")).await;
    std::fs::write(app.site.root().join("deals.csv"), "name\na\nb\n").unwrap();
    app.cli(&["import", "deal", "deals.csv", "--dry-run"]).await.ok();
    assert!(sys(&app.owner(), "workflowRuns", "id").await.is_empty());
    app.cli(&["import", "deal", "deals.csv"]).await.ok();
    let logs: Json = all(&app.owner(), "deals").await.iter().map(|deal| deal["log"].clone()).collect();
    assert_eq!(logs, json!(["imported ", "imported "]));
}

#[tokio::test]
async fn a_tenants_own_attributes_leave_workflows_working_and_reach_scripts() {
    let workflow = "{ name: copy, object: deal, triggerType: onCreate, actions: [{ type: customHandler, handler: copy }] }";
    let script = "export function copy({ record }) { record.log = record.region; }";
    let app = builder(&[("a.workflow.yml", workflow), ("a.hook.js", script)]).start().await;
    let add = r#"mutation { sysAddAttribute(object: "deal", input: { name: "region", type: "text", label: "Region" }) { name } }"#;
    app.owner().data(add, json!({})).await;
    assert_eq!(create(&app.owner(), "deal", json!({ "name": "a", "region": "North" })).await["log"], "North");
}
