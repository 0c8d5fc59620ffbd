//! Writes to related records inside an input.

use super::*;
use crate::support::code;

async fn related(client: &Client, account: &str, list: &str) -> Vec<String> {
    names_in(&get(client, "Account", account, &format!("{list} {{ nodes {{ name }} }}")).await[list])
}

#[tokio::test]
async fn children_are_created_updated_deleted_connected_and_disconnected() {
    let app = crm().await;
    let owner = app.owner();
    let account =
        create(&owner, "Account", json!({ "name": "a", "contacts": { "create": [{ "name": "first" }] } }))
            .await;
    let child =
        async |name: &str| create(&owner, "Contact", json!({ "name": name, "accountId": account })).await;
    let (renamed, deleted, parted) = (child("old").await, child("deleted").await, child("parted").await);
    let joined = create(&owner, "Contact", json!({ "name": "joined" })).await;
    let contacts = json!({
        "create": [{ "name": "new" }], "update": [{ "id": renamed, "input": { "name": "renamed" } }],
        "delete": [deleted], "connect": [joined], "disconnect": [parted],
    });
    update(&owner, "Account", &account, json!({ "contacts": contacts })).await;
    assert_eq!(related(&owner, &account, "contacts").await, ["first", "joined", "new", "renamed"]);
    assert_eq!(names(&owner, "contacts").await, ["first", "joined", "new", "parted", "renamed"]);
}

#[tokio::test]
async fn another_parents_child_is_not_found() {
    let app = crm().await;
    let owner = app.owner();
    let account = create(&owner, "Account", json!({ "name": "a" })).await;
    let stranger =
        create(&owner, "Contact", json!({ "name": "c", "account": { "create": { "name": "b" } } })).await;
    let changes = [
        json!({ "update": [{ "id": stranger, "input": { "name": "x" } }] }),
        json!({ "delete": [stranger] }),
        json!({ "disconnect": [stranger] }),
    ];
    for contacts in changes {
        assert_eq!(
            code(&update_error(&owner, "Account", &account, json!({ "contacts": contacts })).await),
            "NOT_FOUND"
        );
    }
}

#[tokio::test]
async fn a_lookups_record_is_created_or_updated() {
    let app = crm().await;
    let owner = app.owner();
    let id = create(&owner, "Contact", json!({ "name": "c" })).await;
    let rename = json!({ "account": { "update": { "name": "b" } } });
    assert_eq!(code(&update_error(&owner, "Contact", &id, rename.clone()).await), "NOT_FOUND");
    update(&owner, "Contact", &id, json!({ "account": { "create": { "name": "a" } } })).await;
    update(&owner, "Contact", &id, rename).await;
    assert_eq!(get(&owner, "Contact", &id, "account { name }").await, json!({ "account": { "name": "b" } }));

    let both = json!({ "accountId": null, "account": { "create": { "name": "a" } } });
    assert_eq!(code(&update_error(&owner, "Contact", &id, both).await), "BAD_USER_INPUT");
}

#[tokio::test]
async fn a_failing_child_takes_its_parent_with_it() {
    let app = crm().await;
    let input = json!({ "name": "a", "contacts": { "create": [{ "name": "c", "email": "no" }] } });
    assert_eq!(code(&create_error(&app.owner(), "Account", input).await), "VALIDATION_FAILED");
    assert!(names(&app.owner(), "accounts").await.is_empty());
}

#[tokio::test]
async fn a_has_one_is_updated_and_replaced() {
    let app = crm().await;
    let owner = app.owner();
    let id =
        create(&owner, "Account", json!({ "name": "a", "profile": { "create": { "name": "old" } } })).await;
    let profile = get(&owner, "Account", &id, "profile { id }").await["profile"]["id"].take();
    let rename = json!({ "update": { "id": profile, "input": { "name": "first" } } });
    update(&owner, "Account", &id, json!({ "profile": rename })).await;
    let several = json!({ "profile": { "create": [{}, {}] } });
    assert_eq!(code(&update_error(&owner, "Account", &id, several).await), "BAD_USER_INPUT");
    update(&owner, "Account", &id, json!({ "profile": { "create": { "name": "second" } } })).await;
    let data = owner.data("{ profiles(orderBy: {name: ASC}) { nodes { name accountId } } }", json!({})).await;
    assert_eq!(
        data["profiles"]["nodes"],
        json!([{ "name": "first", "accountId": null }, { "name": "second", "accountId": id }])
    );
}

#[tokio::test]
async fn a_many_to_many_writes_its_junction() {
    let app = crm().await;
    let owner = app.owner();
    let tag = async |name: &str| create(&owner, "Tag", json!({ "name": name })).await;
    let (kept, parted, deleted, stranger) =
        (tag("kept").await, tag("parted").await, tag("x").await, tag("y").await);
    let tags = json!({ "connect": [kept, kept, parted, deleted], "create": [{ "name": "new" }] });
    let id = create(&owner, "Account", json!({ "name": "a", "tags": tags })).await;
    let tags = json!({
        "connect": [kept], "disconnect": [parted], "delete": [deleted],
        "update": [{ "id": kept, "input": { "name": "renamed" } }],
    });
    update(&owner, "Account", &id, json!({ "tags": tags })).await;
    assert_eq!(related(&owner, &id, "tags").await, ["new", "renamed"]);
    assert_eq!(names(&owner, "tags").await, ["new", "parted", "renamed", "y"]);
    assert_eq!(owner.data("{ taggings { totalCount } }", json!({})).await["taggings"]["totalCount"], 2);
    let error = update_error(&owner, "Account", &id, json!({ "tags": { "delete": [stranger] } })).await;
    assert_eq!(code(&error), "NOT_FOUND");
}

#[tokio::test]
async fn nesting_as_deep_as_allowed_works() {
    let files =
        [("n.object.yml", "{ name: part, fields: [{ name: parent_id, type: lookup, referenceTo: part }] }")];
    let app = App::start(&files).await;
    create(
        &app.owner(),
        "Part",
        (0..30).fold(json!({}), |input, _| json!({ "parent": { "create": input } })),
    )
    .await;
    assert_eq!(app.owner().data("{ parts { totalCount } }", json!({})).await["parts"]["totalCount"], 31);
}
