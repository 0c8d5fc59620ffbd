//! Where features meet: the audit log, views, runtime attributes, approvals and JSON from every source.

use crate::extend::{UPDATE, add, add_role, column, naming};
use crate::support::{App, Client, Json, json};
use crate::write::{create, update};

const OBJECTS: &str = r#"
- name: user
  fields: [{ name: level, type: integer }, { name: deputy_id, type: lookup, referenceTo: user }, { name: motto, type: text }]
- name: account
  fields:
    - { name: name, type: text }
    - { name: secret, type: text }
    - { name: extras, type: json }
    - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
  listViews: [{ name: flagged, filters: [[secret, is not null]] }, { name: everything }]
"#;

const ROLES: &str = r#"
- name: rep
  capabilities: [extendSchema, readAudit]
  permissions:
    - { object: account, actions: [read, create], where: owner_id = $currentUser, hiddenFields: [secret] }
    - { object: account, actions: [update], where: owner_id = $currentUser }
    - { object: user, actions: [update], where: id = $currentUser }
- { name: auditor, capabilities: [readAudit], permissions: [{ object: "*", actions: [read] }] }
"#;

const PROCESS: &str = r#"
name: review
object: account
condition: name = "large"
steps: [{ approver: "${submitter.deputy_id}", skipCondition: owner.level > 3 }]
"#;

async fn start() -> (App, Client) {
    let app =
        App::start(&[("a.object.yml", OBJECTS), ("a.role.yml", ROLES), ("a.workflow.yml", PROCESS)]).await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    (app, rep)
}

const LOG: &str = "query($after: String) { sys { auditLog(after: $after) {
    nodes { object recordId fields { field from to } } pageInfo { startCursor endCursor } } } }";

async fn log(client: &Client) -> Json {
    client.data(LOG, json!({})).await["sys"]["auditLog"].take()
}

#[tokio::test]
async fn the_audit_log_names_no_hidden_attribute_user_or_record() {
    let (app, rep) = start().await;
    let (owner, auditor) = (app.owner(), app.user("auditor@example.com", &["auditor"]).await);
    add(&owner, "account", json!({ "name": "secret_copy", "type": "formula", "formula": "secret" })).await;
    add(&owner, "account", json!({ "name": "plain" })).await;
    add_role(&owner, "readers", json!({ "object": "account", "actions": ["READ"], "fields": ["secret"] }))
        .await;
    let erased = create(&owner, "Account", json!({})).await;
    owner.data("mutation($id: ID!) { sysEraseHistory(recordId: $id) }", json!({ "id": erased })).await;

    let (narrow, whole) = (log(&rep).await["nodes"].to_string(), log(&auditor).await["nodes"].to_string());
    for hidden in ["secret", erased.as_str(), auditor.id.as_str()] {
        assert!(!narrow.contains(hidden) && whole.contains(hidden), "{hidden} in {narrow}");
    }
    for shown in ["account.plain", "readers", rep.id.as_str()] {
        assert!(narrow.contains(shown), "{shown} is not in {narrow}");
    }
}

#[tokio::test]
async fn an_audit_cursor_is_no_counter_and_serves_only_its_tenant() {
    let (app, _) = start().await;
    let cursor = log(&app.owner()).await["pageInfo"]["startCursor"].take();
    app.owner().data(LOG, json!({ "after": cursor })).await;
    assert_eq!(app.owner().code(LOG, json!({ "after": "5" })).await, "BAD_USER_INPUT");
    assert_eq!(
        app.tenant("other").await.owner().code(LOG, json!({ "after": cursor })).await,
        "BAD_USER_INPUT"
    );
}

#[tokio::test]
async fn a_view_that_filters_by_a_hidden_field_is_a_missing_one() {
    let (_app, rep) = start().await;
    let listed = rep.data(r#"{ sys { object(name: "account") { listViews { name } } } }"#, json!({})).await;
    assert_eq!(listed["sys"]["object"]["listViews"], json!([{ "name": "everything" }]));
    for query in [
        "query($name: String) { accounts(view: $name) { totalCount } }",
        r#"mutation($name: String!) { sysDeleteView(object: "account", name: $name) }"#,
    ] {
        let hidden = rep.error(query, json!({ "name": "flagged" })).await.to_string();
        let missing = rep.error(query, json!({ "name": "nothing" })).await.to_string();
        assert_eq!(hidden.replace("flagged", "nothing"), missing);
    }
}

#[tokio::test]
async fn writing_a_hidden_cell_confirms_no_guess() {
    let (app, rep) = start().await;
    let id = create(&app.owner(), "Account", json!({ "name": "a", "secret": "x", "ownerId": rep.id })).await;
    let write = "mutation($id: ID!, $input: AccountUpdateInput!) { updateAccount(id: $id, input: $input) { _version } }";
    for (input, version) in
        [(json!({ "name": "a" }), 1), (json!({ "secret": "x" }), 2), (json!({ "secret": "y" }), 3)]
    {
        assert_eq!(
            rep.data(write, json!({ "id": id, "input": input })).await["updateAccount"]["_version"],
            version
        );
    }
}

#[tokio::test]
async fn a_constraint_cannot_ask_about_hidden_values() {
    let (app, rep) = start().await;
    add(&rep, "account", json!({ "name": "code" })).await;
    create(&app.owner(), "Account", json!({ "code": "swordfish" })).await;
    for pattern in ["^s.*", "^t.*"] {
        assert_eq!(
            rep.code(UPDATE, naming("account.code", json!({ "pattern": pattern }))).await,
            "FORBIDDEN"
        );
    }
    app.owner().data(UPDATE, naming("account.code", json!({ "pattern": "^s.*" }))).await;
    rep.data(UPDATE, naming("account.code", json!({ "pattern": null }))).await;
}

#[tokio::test]
async fn an_author_cannot_rewrite_a_formula_that_a_role_depends_on() {
    let (app, rep) = start().await;
    let owner = app.owner();
    add(&rep, "account", json!({ "name": "public", "type": "formula", "formula": "name = 'open'" })).await;
    add_role(&owner, "guests", json!({ "object": "account", "actions": ["READ"], "where": "public" })).await;
    owner
        .data(
            r#"mutation($id: ID!) { sysAssignRole(userId: $id, role: "guests") { id } }"#,
            json!({ "id": rep.id }),
        )
        .await;
    create(&owner, "Account", json!({ "name": "closed" })).await;

    let widen = naming("account.public", json!({ "formula": "name != 'open'" }));
    assert_eq!(rep.code(UPDATE, widen.clone()).await, "FORBIDDEN");
    rep.data(UPDATE, naming("account.public", json!({ "label": "Public" }))).await;
    assert_eq!(column(&rep, "accounts", "name").await, json!([]));
    owner.data(UPDATE, widen).await;
    assert_eq!(column(&rep, "accounts", "name").await, json!(["closed"]));
}

#[tokio::test]
async fn nobody_escapes_approval_by_editing_their_user_record() {
    let (app, rep) = start().await;
    update(&rep, "User", &rep.id, json!({ "motto": "Onward" })).await;
    let write = "mutation($id: ID!, $values: JSON) { updateUser(id: $id, input: {_values: $values}) { id } }";
    for values in [json!({ "level": 9 }), json!({ "deputy_id": rep.id })] {
        let variables = json!({ "id": rep.id, "values": values });
        assert_eq!(rep.code(write, variables.clone()).await, "FORBIDDEN");
        app.owner().data(write, variables).await;
    }
}

#[tokio::test]
async fn no_file_or_script_gets_text_parsed_a_second_time() {
    const KEY: &str = "$serde_json::private::RawValue";
    let script = format!("export function smuggle() {{ return {{ '{KEY}': '[1]' }}; }}");
    let action = "{ name: smuggle, kind: query, roles: [owner], handler: smuggle }";
    let files = [("a.object.yml", OBJECTS), ("a.action.yml", action), ("a.action.js", script.as_str())];
    let app = App::builder().files(&files).settings(|s| s.limits.script_ms = 60_000).start().await;
    let error = app.owner().error("{ smuggle }", json!({})).await.to_string();
    assert!(error.contains("a key cannot begin"), "{error}");

    let folder = tempfile::tempdir().unwrap();
    for (name, content) in [
        ("a.json", format!(r#"[{{"name": "a", "extras": {{"{KEY}": "[1]"}}}}]"#)),
        ("a.csv", format!("name,extras\na,\"{{\"\"{KEY}\"\": \"\"[1]\"\"}}\"\n")),
        ("a.yml", format!(r#"- {{ name: a, extras: {{ "{KEY}": "[1]" }} }}"#)),
    ] {
        let path = folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        let report = app.cli(&["import", "account", path.to_str().unwrap()]).await.failure();
        assert!(report.contains("a key cannot begin"), "{name}: {report}");
    }
}
