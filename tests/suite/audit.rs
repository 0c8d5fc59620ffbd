//! History and the audit log.

use std::time::Duration;

use crate::support::{App, Client, Json, TestClock, eventually, json};
use crate::write::{create, delete, update};

const OBJECTS: &str = r#"
- name: employee
  features: { trackFieldHistory: true }
  fields:
    - { name: full_name, type: text }
    - { name: salary, type: currency }
    - { name: grade, type: select, options: [Junior, Senior] }
    - { name: user_id, type: lookup, referenceTo: user }
- name: ledger
  fields: [{ name: name, type: text }]
"#;

const ROLES: &str = r#"
- name: staff
  permissions:
    - { object: employee, actions: [read], hiddenFields: [salary] }
    - { object: employee, actions: [read], where: user_id = $currentUser }
- name: auditor
  capabilities: [readAudit]
  permissions: [{ object: employee, actions: [read], where: grade = "Junior", hiddenFields: [salary] }]
"#;

const FILES: [(&str, &str); 2] = [("hr.object.yml", OBJECTS), ("hr.role.yml", ROLES)];

/// Each change as its kind, then `[field, from, to]` for each field.
fn summary(connection: &Json) -> Json {
    let change = |node: &Json| {
        let fields =
            node["fields"].as_array().unwrap().iter().map(|f| json!([f["field"], f["from"], f["to"]]));
        std::iter::once(node["kind"].clone()).chain(fields).collect::<Json>()
    };
    connection["nodes"].as_array().unwrap().iter().map(change).collect()
}

async fn history(client: &Client, id: &str, first: usize, after: &Json) -> Json {
    let query = "query($id: ID!, $first: Int, $after: String) { employee(id: $id) { _history(first: $first, after: $after) {
        nodes { kind fields { field from to } } pageInfo { hasNextPage endCursor } } } }";
    client.data(query, json!({ "id": id, "first": first, "after": after })).await["employee"]["_history"]
        .take()
}

async fn audit_log(client: &Client, variables: Json) -> Json {
    let query = "query($record: ID, $actor: ID, $first: Int, $after: String) { sys {
        auditLog(recordId: $record, actorId: $actor, first: $first, after: $after) {
            nodes { kind object recordId fields { field from to } } pageInfo { hasNextPage endCursor } } } }";
    client.data(query, variables).await["sys"]["auditLog"].take()
}

#[tokio::test]
async fn history_tells_who_changed_what_and_when() {
    let clock = TestClock::at("2026-03-14T09:30:00Z");
    let app = App::builder().files(&FILES).clock(&clock).start().await;
    let member = app.user("member@example.com", &["member"]).await;
    let id = create(&app.owner(), "Employee", json!({ "fullName": "A", "grade": "JUNIOR" })).await;
    clock.advance(Duration::from_secs(60));
    update(&member, "Employee", &id, json!({ "fullName": "A" })).await;
    let promote =
        "mutation($id: ID!) { updateEmployee(id: $id, input: {grade: SENIOR, salary: 10, fullName: null}) {
        _history { nodes { at actor { id } object recordId kind fields { field from to } } } } }";
    let found = member.data(promote, json!({ "id": id })).await["updateEmployee"]["_history"].take();
    let expected = json!([
        ["UPDATED", ["full_name", "A", null], ["salary", null, "10.00"], ["grade", "Junior", "Senior"]],
        ["CREATED", ["full_name", null, "A"], ["grade", null, "Junior"]],
    ]);
    assert_eq!(summary(&found), expected);
    let last = &found["nodes"][0];
    assert_eq!(
        json!([last["at"], last["actor"]["id"], last["object"], last["recordId"]]),
        json!(["2026-03-14T09:31:00Z", member.id, "employee", id])
    );
}

#[tokio::test]
async fn history_hides_cells_and_the_changes_that_touch_nothing_else() {
    let app = App::start(&FILES).await;
    let (owner, staff) = (app.owner(), app.user("staff@example.com", &["staff"]).await);
    let own = create(&owner, "Employee", json!({ "salary": 1, "userId": staff.id })).await;
    let other = create(&owner, "Employee", json!({ "fullName": "A", "salary": 1 })).await;
    update(&owner, "Employee", &other, json!({ "fullName": "B", "salary": 2 })).await;
    for salary in 3..8 {
        update(&owner, "Employee", &other, json!({ "salary": salary })).await;
    }
    let first = history(&staff, &other, 1, &Json::Null).await;
    assert_eq!(summary(&first), json!([["UPDATED", ["full_name", "A", "B"]]]));
    assert_eq!(first["pageInfo"]["hasNextPage"], true);
    let second = history(&staff, &other, 1, &first["pageInfo"]["endCursor"]).await;
    assert_eq!(summary(&second), json!([["CREATED", ["full_name", null, "A"]]]));
    assert_eq!(second["pageInfo"]["hasNextPage"], false);
    assert_eq!(summary(&history(&staff, &own, 9, &Json::Null).await)[0][1], json!(["salary", null, "1.00"]));
}

#[tokio::test]
async fn the_history_of_a_page_costs_one_statement() {
    let app = App::start(&FILES).await;
    for n in 0..5 {
        let id = create(&app.owner(), "Employee", json!({})).await;
        update(&app.owner(), "Employee", &id, json!({ "salary": n })).await;
    }
    let reply = app
        .owner()
        .send("{ employees { nodes { _history(first: 1) { nodes { fields { to } } } } } }", json!({}))
        .await;
    assert_eq!(
        reply.body["data"]["employees"]["nodes"][3]["_history"]["nodes"],
        json!([{ "fields": [{ "to": "3.00" }] }])
    );
    assert_eq!(reply.sql.iter().filter(|sql| sql.contains("FROM changes")).count(), 1);
}

#[tokio::test]
async fn the_audit_log_pages_through_one_tenants_committed_changes() {
    let app = App::start(&FILES).await;
    let member = app.user("member@example.com", &["member"]).await;
    let id = create(&member, "Ledger", json!({ "name": "a" })).await;
    member
        .error(
            r#"mutation { createLedger(input: {}) { id } updateLedger(id: "x", input: {}) { id } }"#,
            json!({}),
        )
        .await;
    delete(&app.owner(), "Ledger", &id).await;
    let (created, deleted) =
        (json!(["CREATED", ["name", null, "a"]]), json!(["DELETED", ["name", "a", null]]));

    let first = audit_log(&app.owner(), json!({ "first": 1 })).await;
    let second =
        audit_log(&app.owner(), json!({ "first": 1, "after": first["pageInfo"]["endCursor"] })).await;
    assert_eq!((summary(&first), summary(&second)), (json!([deleted]), json!([created])));
    assert_eq!(summary(&audit_log(&app.owner(), json!({ "record": id })).await), json!([deleted, created]));
    assert_eq!(summary(&audit_log(&app.owner(), json!({ "actor": member.id })).await), json!([created]));
    assert_eq!(
        summary(&audit_log(&app.tenant("other").await.owner(), json!({ "record": id })).await),
        json!([])
    );
    assert_eq!(
        member.code("{ sys { auditLog { nodes { id } } } }", json!({})).await,
        "GRAPHQL_VALIDATION_FAILED"
    );
    let bad_cursor = r#"{ sys { auditLog(after: "?") { nodes { id } } } }"#;
    assert_eq!(app.owner().code(bad_cursor, json!({})).await, "BAD_USER_INPUT");
}

#[tokio::test]
async fn an_auditor_sees_only_the_states_and_fields_that_they_could_read() {
    let app = App::start(&FILES).await;
    let (owner, auditor) = (app.owner(), app.user("auditor@example.com", &["auditor"]).await);
    let id = create(&owner, "Employee", json!({ "fullName": "A", "grade": "JUNIOR", "salary": 1 })).await;
    update(&owner, "Employee", &id, json!({ "salary": 2 })).await;
    update(&owner, "Employee", &id, json!({ "fullName": "secret", "grade": "SENIOR" })).await;
    update(&owner, "Employee", &id, json!({ "fullName": "secret too" })).await;
    create(&owner, "Ledger", json!({ "name": "secret" })).await;
    let expected = json!([
        ["UPDATED", ["full_name", "A", null], ["grade", "Junior", null]],
        ["CREATED", ["full_name", null, "A"], ["grade", null, "Junior"]],
    ]);
    assert_eq!(summary(&audit_log(&auditor, json!({ "first": 2 })).await), expected);
}

#[tokio::test]
async fn changes_to_roles_keys_and_metadata_are_logged_without_secrets() {
    let app = App::start(&FILES).await;
    let (owner, user) = (app.owner(), app.user("user@example.com", &[]).await);
    let grant = r#"mutation($id: ID!) {
        sysCreateRole(input: {name: "reader", permissions: []}) { id }
        sysAssignRole(userId: $id, role: "staff") { id }
        sysCreateApiKey(userId: $id) { secret }
        sysAddAttribute(object: "ledger", input: {name: "memo", type: "text", label: "Memo"}) { id } }"#;
    let secret = owner.data(grant, json!({ "id": user.id })).await["sysCreateApiKey"]["secret"].take();
    let log = audit_log(&owner, json!({ "actor": owner.id })).await;
    let objects: Vec<&Json> = log["nodes"].as_array().unwrap().iter().map(|node| &node["object"]).collect();
    assert_eq!(objects, ["sys_attribute", "sys_api_key", "sys_role_assignment", "sys_role"]);
    assert!(!log.to_string().contains(secret.as_str().unwrap()));
}

#[tokio::test]
async fn erasing_leaves_only_the_fact_of_the_erasure() {
    let app = App::start(&FILES).await;
    let owner = app.owner();
    let id = create(&owner, "Employee", json!({ "fullName": "Private" })).await;
    let kept = create(&owner, "Employee", json!({})).await;
    delete(&owner, "Employee", &id).await;
    let erase = "mutation($id: ID!) { sysEraseHistory(recordId: $id) }";
    let member = app.user("member@example.com", &["member"]).await;
    assert_eq!(member.code(erase, json!({ "id": id })).await, "GRAPHQL_VALIDATION_FAILED");
    assert_eq!(
        app.tenant("other").await.owner().data(erase, json!({ "id": id })).await["sysEraseHistory"],
        0
    );
    assert_eq!(owner.data(erase, json!({ "id": id })).await["sysEraseHistory"], 2);
    let log = audit_log(&owner, json!({ "record": id })).await;
    assert_eq!(
        (summary(&log), &log["nodes"][0]["object"]),
        (json!([["DELETED", ["changes", 2, null]]]), &json!("sys_history"))
    );
    assert_eq!(summary(&history(&owner, &kept, 9, &Json::Null).await), json!([["CREATED"]]));
}

#[tokio::test]
async fn changes_older_than_the_retention_are_dropped() {
    let clock = TestClock::at("2026-01-01T00:00:00Z");
    let app =
        App::builder().files(&FILES).clock(&clock).settings(|s| s.changes.retention_days = 30).start().await;
    let id = create(&app.owner(), "Employee", json!({ "salary": 1 })).await;
    clock.set("2026-01-20T00:00:00Z");
    update(&app.owner(), "Employee", &id, json!({ "salary": 2 })).await;
    clock.set("2026-02-10T00:00:00Z");
    let app = app.restart(&[]).await;
    let left = eventually("the old change is gone", async || {
        Some(summary(&history(&app.owner(), &id, 9, &Json::Null).await)).filter(|left| left[1].is_null())
    });
    assert_eq!(left.await, json!([["UPDATED", ["salary", "1.00", "2.00"]]]));
}
