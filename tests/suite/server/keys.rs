//! API keys, deactivation and anonymous callers.

use super::*;

const NEW_KEY: &str = "mutation($user: ID!, $end: DateTime) { sysCreateApiKey(userId: $user, label: \"ci\", expiresAt: $end) { id secret } }";
const REVOKE: &str = "mutation($id: ID!) { sysRevokeApiKey(id: $id) }";
const ACTIVATE: &str =
    "mutation($id: ID!, $on: Boolean) { updateUser(id: $id, input: { active: $on }) { id } }";

/// The new key's id, and a client that holds it.
async fn new_key(owner: &Client, variables: Json) -> (Json, Client) {
    let key = owner.data(NEW_KEY, variables).await["sysCreateApiKey"].take();
    (key["id"].clone(), owner.with_key(key["secret"].as_str().unwrap()))
}

#[tokio::test]
async fn a_missing_or_wrong_credential_is_401() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    for key in ["", "x", &format!("plinth_{}", "0".repeat(64)), &owner.key[..40], &owner.key.to_uppercase()] {
        let reply = owner.with_key(key).send(PING, json!({})).await;
        assert_eq!((reply.status, reply.code()), (401, "UNAUTHENTICATED"), "{key}");
        assert_eq!(reply.header("www-authenticate"), "Bearer");
    }
    let with = |value: String| {
        let request = app.anonymous().request(reqwest::Method::GET, "/graphql?query={__typename}");
        Reply::of(request.header("authorization", value))
    };
    assert_eq!(with(format!("Basic {}", owner.key)).await.status, 401);
    assert_eq!(with(format!("bearer  {}", owner.key)).await.status, 200);
}

#[tokio::test]
async fn a_known_key_costs_no_query_and_only_its_hash_is_stored() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    assert!(!owner.send(PING, json!({})).await.sql.is_empty());
    eventually("a request sends no SQL", async || {
        owner.send(PING, json!({})).await.sql.is_empty().then_some(())
    })
    .await;

    let stored = format!(
        "{:?}{:?}",
        app.site.sql("SELECT * FROM api_keys").await,
        app.site.sql("SELECT * FROM changes").await
    );
    assert!(stored.contains(&owner.id) && !stored.contains(&owner.key["plinth_".len()..]));
}

#[tokio::test]
async fn a_revoked_key_fails_on_the_next_request_and_soon_on_other_gateways() {
    let app = App::start(FILES).await;
    let (owner, second) = (app.owner(), app.second().await);
    let (id, holder) = new_key(&owner, json!({ "user": owner.id })).await;
    assert_eq!((status(&holder).await, status(&holder.on(&second)).await), (200, 200));

    assert_eq!(owner.data(REVOKE, json!({ "id": id })).await["sysRevokeApiKey"], id);
    assert_eq!(status(&holder).await, 401);
    eventually("the other gateway knows", async || (status(&holder.on(&second)).await == 401).then_some(()))
        .await;
    assert_eq!(status(&owner).await, 200);
    owner.data(REVOKE, json!({ "id": id })).await;
}

#[tokio::test]
async fn a_key_ends_at_its_expiry_even_when_cached() {
    let clock = TestClock::at("2026-05-01T00:00:00Z");
    let app = App::builder().files(FILES).clock(&clock).start().await;
    let owner = app.owner();
    let past = json!({ "user": owner.id, "end": "2026-04-01T00:00:00Z" });
    assert_eq!(owner.code(NEW_KEY, past).await, "BAD_USER_INPUT");

    let (_, holder) = new_key(&owner, json!({ "user": owner.id, "end": "2026-05-02T02:00:00+02:00" })).await;
    clock.set("2026-05-01T23:59:59Z");
    assert_eq!(status(&holder).await, 200);
    clock.set("2026-05-02T00:00:00Z");
    assert_eq!(status(&holder).await, 401);
}

#[tokio::test]
async fn keys_are_listed_newest_first_in_pages() {
    let app = App::start(FILES).await;
    let (owner, user) = (app.owner(), app.user("a@example.com", &[]).await);
    let (id, _) = new_key(&owner, json!({ "user": user.id, "end": "2100-01-01T00:00:00Z" })).await;
    owner.data(REVOKE, json!({ "id": id })).await;

    let list = "query($user: ID, $after: String) { sys { apiKeys(userId: $user, first: 1, after: $after) {
        nodes { id label user { email } expiresAt revokedAt } pageInfo { hasNextPage endCursor } } } }";
    let first = owner.data(list, json!({ "user": user.id })).await["sys"]["apiKeys"].take();
    let key = &first["nodes"][0];
    assert_eq!(
        (&key["id"], &key["label"], &key["user"]["email"]),
        (&id, &json!("ci"), &json!("a@example.com"))
    );
    assert!(key["expiresAt"] == "2100-01-01T00:00:00Z" && key["revokedAt"].is_string());
    assert_eq!(first["pageInfo"]["hasNextPage"], true);

    let after = json!({ "user": user.id, "after": first["pageInfo"]["endCursor"] });
    let second = owner.data(list, after).await["sys"]["apiKeys"].take();
    assert!(second["nodes"][0]["revokedAt"].is_null() && second["nodes"][0]["id"] != id);
    assert_eq!(second["pageInfo"]["hasNextPage"], false);
}

#[tokio::test]
async fn administration_needs_manage_access_and_stops_at_the_tenant() {
    let app = App::start(FILES).await;
    let (owner, member) = (app.owner(), app.user("a@example.com", &["member"]).await);
    let (id, holder) = new_key(&owner, json!({ "user": owner.id })).await;
    assert_eq!(member.code(NEW_KEY, json!({ "user": owner.id })).await, "GRAPHQL_VALIDATION_FAILED");
    assert_eq!(
        member.code("{ sys { apiKeys { nodes { id } } } }", json!({})).await,
        "GRAPHQL_VALIDATION_FAILED"
    );

    let stranger = app.tenant("other").await.owner();
    assert_eq!(stranger.code(NEW_KEY, json!({ "user": owner.id })).await, "NOT_FOUND");
    assert_eq!(stranger.code(REVOKE, json!({ "id": id })).await, "NOT_FOUND");
    let seen = stranger.data("{ sys { apiKeys { nodes { userId } } } }", json!({})).await;
    assert_eq!(seen["sys"]["apiKeys"]["nodes"], json!([{ "userId": stranger.id }]));
    assert_eq!(status(&holder).await, 200);
}

#[tokio::test]
async fn deactivating_or_deleting_a_user_holds_on_the_next_request() {
    let app = App::start(FILES).await;
    let (owner, user) = (app.owner(), app.user("a@example.com", &["member"]).await);
    for (active, expected) in [(true, 200), (false, 401), (true, 200)] {
        owner.data(ACTIVATE, json!({ "id": user.id, "on": active })).await;
        assert_eq!(status(&user).await, expected);
    }
    owner.data("mutation($id: ID!) { deleteUser(id: $id) }", json!({ "id": user.id })).await;
    assert_eq!(status(&user).await, 401);
    assert_eq!(app.site.sql("SELECT count(*) FROM api_keys").await[0][0].as_deref(), Some("1"));
}

#[tokio::test]
async fn anonymous_callers_get_the_named_role_and_a_bad_key_does_not() {
    let anonymous = [("plinth.toml", "anonymous = { tenant = 'shop', role = 'reader' }")];
    let app = App::builder().files(FILES).files(&anonymous).start().await;
    assert_eq!(status(&app.anonymous()).await, 401);
    app.tenant("shop").await.owner().data(CREATE, json!({})).await;

    let me = app.anonymous().data("{ me { tenant user { id } roles { name } } }", json!({})).await;
    assert_eq!(me["me"], json!({ "tenant": "shop", "user": null, "roles": [{ "name": "reader" }] }));
    assert_eq!(memos(&app.anonymous()).await, 1);
    assert_eq!(app.anonymous().code(CREATE, json!({})).await, "GRAPHQL_VALIDATION_FAILED");
    assert_eq!(status(&app.anonymous().with_key("wrong")).await, 401);
}
