//! Creating, renaming and deleting objects, and objects declared with `runtime: true`.

use super::*;

const UPDATE_OBJECT: &str = "mutation($name: String!, $input: SysObjectPatch!) { sysUpdateObject(name: $name, input: $input) { name label } }";
const DELETE_OBJECT: &str = "mutation($name: String!) { sysDeleteObject(name: $name) }";

fn project() -> Json {
    json!({ "input": {
        "name": "project",
        "label": "Project",
        "labelExpression": "{{ code | UPPER }}: {{ account }}",
        "attributes": [
            { "name": "loud", "type": "formula", "label": "Loud", "formula": "CONCAT(shout, \"!\")" },
            { "name": "shout", "type": "formula", "label": "Shout", "formula": "UPPER(code)" },
            { "name": "code", "type": "text", "label": "Code", "unique": true, "searchable": true },
            { "name": "account", "type": "lookup", "label": "Account", "referenceTo": ["account"] },
            { "name": "parent", "type": "lookup", "label": "Parent", "referenceTo": ["project"] },
        ],
    } })
}

#[tokio::test]
async fn an_object_has_the_whole_api_and_survives_renames() {
    let app = crm().await;
    let owner = app.owner();
    assert_eq!(owner.data(CREATE_OBJECT, project()).await["object"]["system"], false);
    add(
        &owner,
        "account",
        json!({ "name": "busy", "type": "formula", "formula": "COUNT(project WHERE account_id = _id)" }),
    )
    .await;
    create(&owner, "Account", json!([{ "name": "A", "projects": { "create": [{ "code": "x" }] } }])).await;
    assert_eq!(column(&owner, "projects", "loud").await, json!(["X!"]));

    owner.data(UPDATE_OBJECT, json!({ "name": "project", "input": { "name": "job" } })).await;
    update(&owner, "job.code", json!({ "name": "key" })).await;
    assert!(!has_field(&owner, "projects", "id").await);
    assert_eq!(column(&owner, r#"jobs(search: "x")"#, "_label").await, json!(["X: A"]));
    assert_eq!(column(&owner, "accounts", "busy").await, json!([1]));
    assert_eq!(
        column(&owner, "accounts", "jobs { nodes { key } }").await,
        json!([{ "nodes": [{ "key": "x" }] }])
    );
    assert!(!has_field(&app.tenant("other").await.owner(), "jobs", "id").await);
}

#[tokio::test]
async fn deleting_an_object_deletes_its_records_unless_it_is_in_use() {
    let app = crm().await;
    let owner = app.owner();
    owner.data(CREATE_OBJECT, project()).await;
    let id = &create(&owner, "Project", json!([{ "code": "x" }])).await[0];
    add(&owner, "contact", json!({ "name": "project", "type": "lookup", "referenceTo": ["project"] })).await;
    let (code, message) = refusal(&owner, DELETE_OBJECT, json!({ "name": "project" })).await;
    assert!(code == "IN_USE" && message.ends_with("used by the attribute `contact.project`"), "{message}");

    delete(&owner, "contact.project").await;
    owner.data(DELETE_OBJECT, json!({ "name": "project" })).await;
    for table in ["runtime_records", "attribute_index"] {
        assert_eq!(app.site.sql(&format!("SELECT 1 FROM {table}")).await.len(), 0);
    }
    owner.data(CREATE_OBJECT, project()).await;
    assert_eq!(
        owner.data("query($id: ID!) { node(id: $id) { id } }", json!({ "id": id })).await["node"],
        Json::Null
    );
}

#[tokio::test]
async fn no_name_breaks_the_schema() {
    let app = crm().await;
    let owner = app.owner();
    let named = |name: &str| json!({ "input": { "name": name, "label": "\"\"\" \\ \u{0}" } });
    for name in [
        "",
        "9lives",
        "_x",
        "sys_role",
        "Account",
        "accounts",
        "account_filter",
        "user",
        "users",
        "a b",
        "é-è",
    ] {
        assert_eq!(owner.code(CREATE_OBJECT, named(name)).await, "BAD_USER_INPUT", "{name}");
    }
    for name in [
        "query",
        "mutation",
        "node",
        "string",
        "page_info",
        "date",
        "me",
        "search",
        "json",
        "int_filter",
        "news",
    ] {
        owner.data(CREATE_OBJECT, named(name)).await;
    }
    for roles in [["owner"], ["member"], ["builder"]] {
        let client = app.user(&format!("{}@example.com", roles[0]), &roles).await;
        client.data("{ __schema { types { name description } } accounts { totalCount } }", json!({})).await;
    }
    assert_eq!(owner.code(DELETE_OBJECT, json!({ "name": "account" })).await, "PROTECTED");
    assert_eq!(
        owner.code(UPDATE_OBJECT, json!({ "name": "user", "input": { "label": "X" } })).await,
        "PROTECTED"
    );
}

#[tokio::test]
async fn a_runtime_true_object_is_created_once_and_is_then_the_tenants() {
    let scratch = "{ name: scratch, runtime: true, fields: [{ name: text, type: text }, { name: size, type: integer }] }";
    let role = "{ name: guest, permissions: [{ object: scratch, actions: [read], hiddenFields: [size] }] }";
    let app = App::start(&[("a.object.yml", scratch), ("a.role.yml", role)]).await;
    let (owner, other) = (app.owner(), app.tenant("other").await.owner());
    update(&owner, "scratch.text", json!({ "name": "body" })).await;
    assert_eq!(owner.code(UPDATE, naming("scratch.size", json!({ "name": "free" }))).await, "IN_USE");

    let app =
        app.restart(&[("a.object.yml", scratch), ("b.object.yml", "{ name: more, runtime: true }")]).await;
    assert!(has_field(&app.owner(), "scratches", "body").await);
    assert!(has_field(&other.on(&app), "scratches", "text").await);
    app.owner().data(DELETE_OBJECT, json!({ "name": "more" })).await;

    let app = app
        .restart(&[("a.object.yml", scratch), ("b.object.yml", "{ name: more, label: M, runtime: true }")])
        .await;
    assert!(!has_field(&app.owner(), "mores", "id").await);
    assert!(has_field(&other.on(&app), "mores", "id").await);
}
