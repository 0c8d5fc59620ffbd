//! How rules add up, and which rows they apply to.

use crate::reads::fixture::{create, names, texts};
use crate::support::{App, json};

const OBJECTS: &str = "
- name: user
  fields:
    - { name: region, type: text }
    - { name: level, type: integer }
    - { name: senior, formula: level > 3 }
    - { name: nickname, type: text }
- name: folder
  fields:
    - { name: name, type: text }
    - { name: region, type: text }
    - { name: budget, type: integer }
    - { name: parent_id, type: lookup, referenceTo: folder }
  relationships: [{ name: children, type: hasMany, object: folder, foreignKey: parent_id }]
";

const ROLES: &str = r#"
- name: north
  permissions: [{ object: folder, actions: [read], where: region = "north" }]
- name: browser
  permissions: [{ object: folder, actions: [read], fields: [name] }]
- name: heir
  permissions: [{ object: folder, actions: [read], where: parent.region = "north" }]
- name: local
  permissions:
    - { object: folder, actions: [read], where: region = $currentUser.region OR $currentUser.senior }
    - { object: user, actions: [update], where: id = $currentUser }
"#;

/// A chain of folders: a, b and d in the north, c in the south, and e nowhere.
async fn folders() -> App {
    let app = App::start(&[("files.object.yml", OBJECTS), ("files.role.yml", ROLES)]).await;
    let mut parent = None;
    for (name, region) in
        [("a", Some("north")), ("b", Some("north")), ("c", Some("south")), ("d", Some("north")), ("e", None)]
    {
        let folder = json!([{ "name": name, "region": region, "budget": 1, "parentId": parent }]);
        parent = create(&app.owner(), "Folder", folder).await.pop();
    }
    app
}

#[tokio::test]
async fn a_rule_on_a_self_relation_applies_to_each_row_on_its_own() {
    let app = folders().await;
    let north = app.user("north@example.com", &["north"]).await;
    let query = "{ folders { nodes { name parent { name } children { totalCount nodes { name } } } } }";
    let childless = json!({ "totalCount": 0, "nodes": [] });
    let expected = json!([
        { "name": "a", "parent": null, "children": { "totalCount": 1, "nodes": [{ "name": "b" }] } },
        { "name": "b", "parent": { "name": "a" }, "children": childless },
        { "name": "d", "parent": null, "children": childless },
    ]);
    assert_eq!(north.data(query, json!({})).await["folders"]["nodes"], expected);
    assert_eq!(names(&north, "folders(filter: {parent: {id: {isNull: false}}})").await, ["b"]);
    assert_eq!(names(&north, "folders(filter: {children: {some: {}}})").await, ["a"]);
    assert_eq!(names(&north, "folders(orderBy: {parent: {name: DESC}})").await, ["b", "d", "a"]);

    // The condition reads parents that its holder cannot.
    let heir = app.user("heir@example.com", &["heir"]).await;
    assert_eq!(names(&heir, "folders").await, ["b", "c", "e"]);
}

#[tokio::test]
async fn roles_add_up_per_cell() {
    let app = folders().await;
    let both = app.user("both@example.com", &["browser", "north"]).await;
    let data =
        both.data("{ folders { nodes { name budget } aggregate { sum { budget } } } }", json!({})).await;
    let budgets: Vec<_> =
        data["folders"]["nodes"].as_array().unwrap().iter().map(|n| n["budget"].as_i64()).collect();
    assert_eq!(budgets, [Some(1), Some(1), None, Some(1), None]);
    assert_eq!(data["folders"]["aggregate"]["sum"]["budget"], "3");
}

#[tokio::test]
async fn a_relation_is_hidden_with_the_lookup_that_makes_it() {
    let app = folders().await;
    let browser = app.user("browser@example.com", &["browser"]).await;
    assert_eq!(names(&browser, "folders").await.len(), 5);
    for query in [
        "{ folders { nodes { parentId } } }",
        "{ folders { nodes { parent { name } } } }",
        "{ folders { nodes { children { totalCount } } } }",
        "{ folders(filter: {children: {some: {}}}) { totalCount } }",
        "{ folders(orderBy: {parent: {name: ASC}}) { totalCount } }",
    ] {
        assert_eq!(browser.code(query, json!({})).await, "GRAPHQL_VALIDATION_FAILED", "{query}");
    }
}

#[tokio::test]
async fn everyone_reads_their_own_user_record_and_no_other() {
    let app = folders().await;
    let north = app.user("north@example.com", &["north"]).await;
    let data = north.data("{ users { nodes { email } } }", json!({})).await;
    assert_eq!(texts(&data["users"]["nodes"], "email"), ["north@example.com"]);
}

#[tokio::test]
async fn nobody_raises_their_rights_by_editing_their_user_record() {
    let app = folders().await;
    let local = app.user("local@example.com", &["local"]).await;
    let update = "mutation($id: ID!, $input: UserUpdateInput!) { updateUser(id: $id, input: $input) { id } }";
    local.data(update, json!({ "id": local.id, "input": { "nickname": "me" } })).await;
    for input in [
        json!({ "region": "south" }),
        json!({ "level": 9 }),
        json!({ "_values": { "region": "south" } }),
        json!({ "email": "boss@example.com" }),
        json!({ "kind": "AGENT" }),
        json!({ "active": false }),
        json!({ "managerId": local.id }),
    ] {
        local.error(update, json!({ "id": local.id, "input": input })).await;
    }
    // A null of the user's matches nothing, not even the folder that has no region.
    assert_eq!(names(&local, "folders").await, [""; 0]);

    app.owner().data(update, json!({ "id": local.id, "input": { "region": "south" } })).await;
    assert_eq!(names(&local, "folders").await, ["c"]);
}
