//! Runs, deliveries and approvals tell nothing of hidden records or of other tenants.

use super::receivers::{Answer, Web};
use super::*;

const ROLES: &str = r#"
- name: operator
  capabilities: [manageAutomation]
  permissions: [{ object: deal, actions: [read, create, update], where: owner_id = $currentUser, hiddenFields: [amount] }]
- { name: outsider, permissions: [] }
"#;

const WORKFLOWS: &str = r#"
- { name: call, object: deal, triggerType: onCreate, actions: [{ type: httpCall, url: "${env.HOOK}/${name}" }] }
- { name: check, object: deal, condition: discount > 0, steps: [{ approver: approver@example.com }] }
- { name: sweep, object: deal, schedule: { cron: "0 0 1 1 *" }, actions: [{ type: customHandler, handler: complain }] }
"#;

const SCRIPT: &str = "export function complain({ record, reject }) { reject(`Too much: ${record.amount}`); }";

async fn start(web: &Web) -> App {
    let app =
        builder(&[("a.role.yml", ROLES), ("a.workflow.yml", WORKFLOWS), ("a.hook.js", SCRIPT)]).start().await;
    set_env(&app, "HOOK", &web.url).await;
    app
}

#[tokio::test]
async fn hidden_records_and_other_tenants_are_absent_and_their_ids_are_as_good_as_missing() {
    let web = Web::start(&[Answer::Status(400)]).await;
    let app = start(&web).await;
    let deal = create(&app.owner(), "deal", json!({ "name": "hidden", "discount": 1 })).await;
    app.cli(&["workflow", "run", "sweep"]).await.failure();
    let delivery = deliveries(&app.owner(), "FAILED", 1).await.remove(0);
    let run = sys(&app.owner(), "workflowRuns(status: FAILED)", "id").await.remove(0);
    let request = sys(&app.owner(), "approvals", "id").await.remove(0);

    for stranger in [app.user("operator@example.com", &["operator"]).await, app.tenant("other").await.owner()]
    {
        for list in [
            "workflowRuns",
            "deliveries",
            "approvals",
            "approvals(all: true)",
            &format!("workflowRuns(recordId: {})", deal["id"]),
        ] {
            assert_eq!(sys(&stranger, list, "id").await, [] as [Json; 0], "{list}");
        }
        for (field, target) in [
            ("sysRetryDelivery(id: $id)", &delivery),
            ("sysRetryWorkflowRun(id: $id)", &run),
            ("sysDecideApproval(id: $id, decision: APPROVE)", &request),
            ("sysRecallApproval(id: $id)", &request),
            ("sysReassignApproval(id: $id, role: \"operator\")", &request),
            ("sysSubmitApproval(recordId: $id)", &deal),
        ] {
            let query = format!("mutation($id: ID!) {{ {field} {{ id }} }}");
            let missing = stranger.error(&query, json!({ "id": "nothing" })).await;
            assert_eq!(crate::support::code(&missing), "NOT_FOUND");
            assert_eq!(stranger.error(&query, json!({ "id": target["id"] })).await, missing, "{field}");
        }
    }
}

#[tokio::test]
async fn pages_skip_hidden_rows_and_errors_that_could_quote_hidden_fields_are_withheld() {
    let web = Web::start(&[]).await;
    let app = start(&web).await;
    let operator = app.user("operator@example.com", &["operator"]).await;
    for owner in [&operator, &app.owner(), &app.owner(), &app.owner(), &operator, &app.owner(), &app.owner()]
    {
        create(&app.owner(), "deal", json!({ "name": "a", "amount": 777, "ownerId": owner.id })).await;
    }
    let page = "query($after: String) { sys { workflowRuns(first: 1, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } } }";
    let first = operator.data(page, json!({})).await["sys"]["workflowRuns"].take();
    assert_eq!(first["pageInfo"], json!({ "hasNextPage": true, "endCursor": first["nodes"][0]["id"] }));
    let second =
        operator.data(page, json!({ "after": first["pageInfo"]["endCursor"] })).await["sys"]["workflowRuns"]
            .take();
    assert_eq!(second["pageInfo"], json!({ "hasNextPage": false, "endCursor": second["nodes"][0]["id"] }));
    assert_ne!(first["nodes"], second["nodes"]);
    assert_eq!(operator.code(page, json!({ "after": "x" })).await, "BAD_USER_INPUT");

    app.cli(&["workflow", "run", "sweep"]).await.failure();
    assert_eq!(
        sys(&app.owner(), "workflowRuns(status: FAILED)", "error").await[0]["error"],
        "Too much: 777.00"
    );
    assert_eq!(
        sys(&operator, "workflowRuns(status: FAILED)", "error").await,
        [json!({ "error": null }), json!({ "error": null })]
    );
}

#[tokio::test]
async fn being_an_approver_grants_no_sight_of_the_record_or_of_automation() {
    let web = Web::start(&[]).await;
    let app = start(&web).await;
    let approver = app.user("approver@example.com", &["outsider"]).await;
    let deal = create(&app.owner(), "deal", json!({ "name": "hidden", "discount": 1 })).await;
    let seen = sys(&approver, "approvals", "canDecide record { id _label } submitter { email }").await;
    assert_eq!(seen, [json!({ "canDecide": true, "record": null, "submitter": null })]);
    assert!(sys(&approver, &format!("approvals(recordId: {})", deal["id"]), "id").await.is_empty());
    for field in
        ["workflows { name }", "deliveries { nodes { id } }", "approvals(all: true) { nodes { id } }"]
    {
        assert_eq!(
            approver.code(&format!("{{ sys {{ {field} }} }}"), json!({})).await,
            "GRAPHQL_VALIDATION_FAILED"
        );
    }
}

#[tokio::test]
async fn a_condition_on_a_hidden_field_shows_whether_it_holds_and_nothing_of_the_field() {
    let process =
        "{ name: large, object: deal, condition: amount > 500, steps: [{ approver: owner@example.com }] }";
    let app = builder(&[("a.role.yml", ROLES), ("a.workflow.yml", process)]).start().await;
    let operator = app.user("operator@example.com", &["operator"]).await;
    let submit = "mutation($id: ID!) { sysSubmitApproval(recordId: $id) { id } }";
    for (amount, refusal) in [
        (7, "The record does not meet the condition of large"),
        (777, "The record is already waiting for approval"),
    ] {
        let deal =
            create(&app.owner(), "deal", json!({ "name": "a", "amount": amount, "ownerId": operator.id }))
                .await;
        assert_eq!(message(&operator.send(submit, json!({ "id": deal["id"] })).await), refusal);
    }
}

#[tokio::test]
async fn a_delete_says_nothing_of_the_locked_record_that_stops_it() {
    let objects = "[{ name: folder, fields: [{ name: name, type: text }] }, { name: sheet, fields: [
        { name: size, type: integer },
        { name: home_id, type: lookup, referenceTo: folder, onDelete: cascade },
        { name: shortcut_id, type: lookup, referenceTo: folder }] }]";
    let process = "{ name: check, object: sheet, condition: size > 0, lockRecord: true, steps: [{ approver: a@example.com }] }";
    let app = builder(&[("a.object.yml", objects), ("a.workflow.yml", process)]).start().await;
    let owner = app.owner();
    for lookup in ["homeId", "shortcutId"] {
        let folder = create(&owner, "folder", json!({})).await;
        create(&owner, "sheet", json!({ "size": 1, lookup: folder["id"] })).await;
        let reply =
            owner.send("mutation($id: ID!) { deleteFolder(id: $id) }", json!({ "id": folder["id"] })).await;
        assert_eq!(message(&reply), "The record cannot be deleted while others depend on it", "{lookup}");
    }
}

#[tokio::test]
async fn an_after_trigger_says_nothing_of_a_record_that_its_deleted_parent_hid() {
    let objects = "[{ name: folder, fields: [{ name: name, type: text }] }, { name: sheet,
        fields: [{ name: name, type: text }, { name: folder_id, type: masterDetail, referenceTo: folder }],
        triggers: [{ name: keep, handler: keep, event: afterDelete }] }]";
    let role = r#"{ name: clerk, permissions: [{ object: folder, actions: [read, delete] },
        { object: sheet, actions: [read], where: 'folder.name != "secret"' }] }"#;
    let script = "export function keep({ reject }) { reject('Still in use'); }";
    let app =
        builder(&[("a.object.yml", objects), ("a.role.yml", role), ("a.hook.js", script)]).start().await;
    let clerk = app.user("clerk@example.com", &["clerk"]).await;
    for (name, refusal) in
        [("open", "Still in use"), ("secret", "The record cannot be deleted while others depend on it")]
    {
        let folder = create(&app.owner(), "folder", json!({ "name": name })).await;
        create(&app.owner(), "sheet", json!({ "folderId": folder["id"] })).await;
        let reply =
            clerk.send("mutation($id: ID!) { deleteFolder(id: $id) }", json!({ "id": folder["id"] })).await;
        assert_eq!(message(&reply), refusal, "{name}");
    }
}
