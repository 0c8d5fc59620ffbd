//! A tenant's own roles, assignments, the last owner, and what `me` says of it all.

use super::*;

const NEW_ROLE: &str = "mutation($input: SysRoleInput!) { sysCreateRole(input: $input) { name system } }";
const CHANGE_ROLE: &str =
    "mutation($name: String!, $input: SysRolePatch!) { sysUpdateRole(name: $name, input: $input) {
    name label capabilities permissions { object actions where hiddenFields } } }";
const DELETE_ROLE: &str = "mutation($name: String!) { sysDeleteRole(name: $name) }";
const ASSIGN: &str = "mutation($id: ID!, $role: String!) { sysAssignRole(userId: $id, role: $role) { id } }";
const REVOKE: &str = "mutation($id: ID!, $role: String!) { sysRevokeRole(userId: $id, role: $role) { id } }";
const DEACTIVATE: &str = "mutation($id: ID!) { updateUser(id: $id, input: { active: false }) { id } }";
const DELETE_USER: &str = "mutation($id: ID!) { deleteUser(id: $id) }";

fn author() -> Json {
    let own = json!({ "object": "memo", "actions": ["READ", "CREATE"], "where": "owner_id = $currentUser" });
    json!({ "input": { "name": "author", "label": "Author", "capabilities": ["READ_AUDIT"], "permissions": [own] } })
}

#[tokio::test]
async fn each_change_to_a_role_holds_on_the_next_request() {
    let app = App::start(FILES).await;
    let (owner, user) = (app.owner(), app.user("a@example.com", &[]).await);
    owner.data(CREATE, json!({})).await;
    assert_eq!(user.code(COUNT, json!({})).await, "GRAPHQL_VALIDATION_FAILED");

    assert_eq!(
        owner.data(NEW_ROLE, author()).await["sysCreateRole"],
        json!({ "name": "author", "system": false })
    );
    owner.data(ASSIGN, json!({ "id": user.id, "role": "Author" })).await;
    user.data(CREATE, json!({})).await;
    assert_eq!(memos(&user).await, 1);

    let wider = json!([{ "object": "memo", "actions": ["READ"], "where": null, "hiddenFields": ["budget"] }]);
    let patch = json!({ "name": "author", "input": { "name": "editor", "permissions": wider } });
    let expected =
        json!({ "name": "editor", "label": "Author", "capabilities": ["READ_AUDIT"], "permissions": wider });
    assert_eq!(owner.data(CHANGE_ROLE, patch).await["sysUpdateRole"], expected);
    assert_eq!((role_names(&user).await, memos(&user).await), (vec!["editor".to_owned()], 2));

    owner.data(REVOKE, json!({ "id": user.id, "role": "editor" })).await;
    assert_eq!(user.code(COUNT, json!({})).await, "GRAPHQL_VALIDATION_FAILED");
}

#[tokio::test]
async fn a_new_role_with_a_deleted_ones_name_has_no_holders() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    owner.data(NEW_ROLE, author()).await;
    let user = app.user("a@example.com", &["author", "reader"]).await;
    let assigned = owner
        .data("query($id: ID!) { sys { userRoles(userId: $id) { name } } }", json!({ "id": user.id }))
        .await;
    assert_eq!(assigned["sys"]["userRoles"].as_array().unwrap().len(), 2);

    owner.data(DELETE_ROLE, json!({ "name": "author" })).await;
    owner.data(NEW_ROLE, author()).await;
    assert_eq!(role_names(&user).await, ["reader"]);
    let elsewhere = app.tenant("other").await.owner().data("{ sys { roles { name } } }", json!({})).await;
    assert!(!elsewhere.to_string().contains("author"));
}

#[tokio::test]
async fn one_operation_makes_a_role_and_assigns_it_or_does_neither() {
    let app = App::start(FILES).await;
    let (owner, user) = (app.owner(), app.user("a@example.com", &[]).await);
    let both = r#"mutation($input: SysRoleInput!, $id: ID!) {
        sysCreateRole(input: $input) { permissions { object } } sysAssignRole(userId: $id, role: "author") { id } }"#;
    assert_eq!(owner.code(both, json!({ "input": author()["input"], "id": "nobody" })).await, "NOT_FOUND");
    let made = owner.data(both, json!({ "input": author()["input"], "id": user.id })).await;
    assert_eq!(made["sysCreateRole"]["permissions"], json!([{ "object": "memo" }]));
    assert_eq!(role_names(&user).await, ["author"]);
}

#[tokio::test]
async fn a_bad_role_is_refused_with_the_reason() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    let grant = |key: &str, value: Json| {
        let mut grant = json!({ "object": "memo", "actions": ["READ"] });
        grant[key] = value;
        json!({ "input": { "name": "clerk", "permissions": [grant] } })
    };
    let named = |name: &str| json!({ "input": { "name": name, "permissions": [] } });
    let cases = [
        (grant("object", json!("memmo")), "BAD_USER_INPUT", "memo"),
        (grant("hiddenFields", json!(["budgt"])), "BAD_USER_INPUT", "budget"),
        (grant("where", json!("budget +")), "BAD_USER_INPUT", "clerk"),
        (named(" "), "BAD_USER_INPUT", "name"),
        (named("a\0b"), "BAD_USER_INPUT", "name"),
        (named(&"a".repeat(5_000)), "BAD_USER_INPUT", "name"),
        (named("Owner"), "CONFLICT", "owner"),
    ];
    for (input, expected, mention) in cases {
        let error = owner.error(NEW_ROLE, input).await;
        assert!(code(&error) == expected && error["message"].as_str().unwrap().contains(mention), "{error}");
    }
    for name in ["owner", "reader"] {
        assert_eq!(owner.code(DELETE_ROLE, json!({ "name": name })).await, "PROTECTED");
        assert_eq!(
            owner.code(CHANGE_ROLE, json!({ "name": name, "input": { "label": "x" } })).await,
            "PROTECTED"
        );
    }
    let misspelt = owner.error(ASSIGN, json!({ "id": owner.id, "role": "raeder" })).await;
    assert!(misspelt["message"].as_str().unwrap().contains("did you mean `reader`"), "{misspelt}");

    let member = app.user("a@example.com", &["member"]).await;
    assert_eq!(
        member.code(ASSIGN, json!({ "id": member.id, "role": "owner" })).await,
        "GRAPHQL_VALIDATION_FAILED"
    );
    assert_eq!(member.code(NEW_ROLE, author()).await, "GRAPHQL_VALIDATION_FAILED");
}

#[tokio::test]
async fn the_last_active_owner_stays() {
    let app = App::start(FILES).await;
    let (owner, retired) = (app.owner(), app.user("a@example.com", &["owner"]).await);
    owner.data(DEACTIVATE, json!({ "id": retired.id })).await;
    for removal in [REVOKE, DEACTIVATE, DELETE_USER] {
        assert_eq!(
            owner.code(removal, json!({ "id": owner.id, "role": "owner" })).await,
            "CONFLICT",
            "{removal}"
        );
    }
    assert_eq!(role_names(&owner).await, ["owner"]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn two_owners_who_leave_at_once_leave_one_behind() {
    let app = App::start(FILES).await;
    let second = app.second().await;
    let pairs = [(REVOKE, REVOKE), (DEACTIVATE, DEACTIVATE), (REVOKE, DEACTIVATE), (DELETE_USER, REVOKE)];
    for (round, (first_way, second_way)) in pairs.into_iter().cycle().take(8).enumerate() {
        let tenant = app.tenant(&format!("round{round}")).await;
        let (a, b) = (tenant.owner(), tenant.user("b@example.com", &["owner"]).await.on(&second));
        let leave = async |who: &Client, way| who.send(way, json!({ "id": who.id, "role": "owner" })).await;
        tokio::join!(status(&a), status(&b));
        let (left_a, left_b) = tokio::join!(leave(&a, first_way), leave(&b, second_way));
        let mut codes = [left_a.code(), left_b.code()];
        codes.sort();
        assert_eq!(codes, ["", "CONFLICT"], "{first_way} and {second_way}");
    }
}

#[tokio::test]
async fn me_lists_exactly_what_the_schema_allows() {
    let clerk = "{ name: clerk, capabilities: [extendSchema], permissions: [
        { object: memo, actions: [update], fields: [title, owner_id], readonlyFields: [owner_id] }] }";
    let app = App::builder().files(FILES).files(&[("clerk.role.yml", clerk)]).start().await;
    let user = app.user("a@example.com", &["reader", "clerk"]).await;
    let query = r#"{
        me { user { email } capabilities permissions { object actions readableFields writableFields creatableFields } }
        input: __type(name: "MemoUpdateInput") { inputFields { name } } }"#;
    let data = user.data(query, json!({})).await;
    assert_eq!(data["me"]["user"]["email"], "a@example.com");
    assert_eq!(data["me"]["capabilities"], json!(["EXTEND_SCHEMA"]));

    let memo =
        data["me"]["permissions"].as_array().unwrap().iter().find(|it| it["object"] == "memo").unwrap();
    assert_eq!(memo["actions"], json!(["READ", "UPDATE"]));
    assert_eq!((&memo["writableFields"], &memo["creatableFields"]), (&json!(["title"]), &json!([])));
    assert_eq!(data["input"]["inputFields"], json!([{ "name": "title" }, { "name": "_values" }]));
    let readable = memo["readableFields"].as_array().unwrap();
    assert!(readable.contains(&json!("title")) && !readable.contains(&json!("budget")));

    let nobody =
        app.user("b@example.com", &[]).await.data("{ me { permissions { object } } }", json!({})).await;
    assert_eq!(nobody["me"]["permissions"], json!([{ "object": "user" }]));
}

#[tokio::test]
async fn changes_to_roles_and_keys_are_audited_with_their_actor() {
    let app = App::start(FILES).await;
    let (owner, user) = (app.owner(), app.user("a@example.com", &[]).await);
    owner.data(NEW_ROLE, author()).await;
    owner.data(ASSIGN, json!({ "id": user.id, "role": "author" })).await;
    let key = owner
        .data("mutation($id: ID!) { sysCreateApiKey(userId: $id) { id secret } }", json!({ "id": user.id }))
        .await;
    owner
        .data(
            "mutation($id: ID!) { sysRevokeApiKey(id: $id) }",
            json!({ "id": key["sysCreateApiKey"]["id"] }),
        )
        .await;
    owner.data(DELETE_ROLE, json!({ "name": "author" })).await;

    let log = "query($id: ID) { sys { auditLog(actorId: $id) { nodes { kind fields { field from to } } } } }";
    let log = owner.data(log, json!({ "id": owner.id })).await["sys"]["auditLog"]["nodes"].take();
    let kinds: Vec<_> =
        log.as_array().unwrap().iter().map(|change| change["kind"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["DELETED", "DELETED", "CREATED", "UPDATED", "CREATED"]);
    assert_eq!(log[3]["fields"], json!([{ "field": "roles", "from": [], "to": ["author"] }]));
    assert!(!log.to_string().contains(key["sysCreateApiKey"]["secret"].as_str().unwrap()));
}

#[tokio::test]
async fn each_field_of_an_operation_runs_under_the_roles_that_those_before_it_left() {
    let app = App::start(FILES).await;
    let manager =
        json!({ "input": { "name": "manager", "capabilities": ["MANAGE_ACCESS"], "permissions": [] } });
    app.owner().data(NEW_ROLE, manager).await;
    let user = app.user("a@example.com", &["manager"]).await;
    let create =
        r#"sysCreateRole(input: { name: "a", permissions: [{ object: "memo", actions: READ }] }) { name }"#;
    let resign = r#"sysUpdateRole(name: "manager", input: { capabilities: [] }) { permissions { object } }"#;
    assert_eq!(user.code(&format!("mutation {{ {resign} {create} }}"), json!({})).await, "FORBIDDEN");

    let rename = r#"b: sysUpdateRole(name: "a", input: { name: "b" }) { name permissions { object } }"#;
    let data = user.data(&format!("mutation {{ {create} {rename} {resign} }}"), json!({})).await;
    assert_eq!(data["b"], json!({ "name": "b", "permissions": [{ "object": "memo" }] }));
    assert_eq!(data["sysUpdateRole"], json!({ "permissions": [] }));
}
