//! Events under the subscriber's current grants, and sockets whose credential ends.

use std::time::Duration;

use super::*;
use crate::support::TestClock;

#[tokio::test]
async fn hidden_rows_and_fields_send_nothing() {
    let app = App::start(&FILES).await;
    let owner = app.owner();
    let (first, second) =
        (app.user("first@example.com", &["agent"]).await, app.user("second@example.com", &["agent"]).await);
    let mut firsts = Socket::listen(&first, CHANGES, json!({})).await;
    let mut seconds = Socket::listen(&second, CHANGES, json!({})).await;

    let id = create(&owner, "Ticket", json!({ "name": "a", "cost": 1, "ownerId": first.id })).await;
    update(&owner, "Ticket", &id, json!({ "cost": 2 })).await;
    update(&owner, "Ticket", &id, json!({ "cost": 3, "name": "b" })).await;
    update(&owner, "Ticket", &id, json!({ "name": "c", "ownerId": second.id })).await;
    delete(&owner, "Ticket", &id).await;
    create(&owner, "Ticket", json!({ "name": "last", "ownerId": first.id })).await;

    assert_eq!(firsts.brief().await, json!(["CREATED", "a", ["name", "open", "ownerId"]]));
    assert_eq!(firsts.brief().await, json!(["UPDATED", "b", ["name"]]));
    assert_eq!(firsts.brief().await, json!(["LEFT", null, []]));
    assert_eq!(firsts.brief().await[1], "last");
    assert_eq!(seconds.brief().await, json!(["UPDATED", "c", ["name", "open", "ownerId"]]));
    assert_eq!(seconds.brief().await, json!(["DELETED", null, []]));

    let mut prying = Socket::listen(&first, CHANGES, json!({ "filter": { "cost": { "gt": 1 } } })).await;
    assert_ne!(prying.error().await, "INTERNAL");
}

#[tokio::test]
async fn a_change_of_roles_holds_from_the_next_event_on_any_gateway() {
    let app = App::start(&FILES).await;
    let (owner, user) = (app.owner(), app.user("user@example.com", &["agent", "member"]).await);
    let revoke = "mutation($id: ID!, $role: String!) { sysRevokeRole(userId: $id, role: $role) { id } }";
    let second = app.second().await;
    let mut socket = Socket::listen(&user.on(&second), CHANGES, json!({})).await;
    create(&owner, "Ticket", json!({ "name": "anyone's" })).await;
    assert_eq!(socket.brief().await[1], "anyone's");

    owner.data(revoke, json!({ "id": user.id, "role": "member" })).await;
    create(&owner, "Ticket", json!({ "name": "hidden" })).await;
    create(&owner, "Ticket", json!({ "name": "own", "ownerId": user.id })).await;
    assert_eq!(socket.brief().await[1], "own");

    owner.data(revoke, json!({ "id": user.id, "role": "agent" })).await;
    create(&owner, "Ticket", json!({ "name": "own too", "ownerId": user.id })).await;
    assert_eq!(socket.error().await, "GRAPHQL_VALIDATION_FAILED");
}

#[tokio::test]
async fn a_socket_ends_when_its_key_is_revoked_on_any_gateway_or_expires() {
    let clock = TestClock::at("2026-01-01T00:00:00Z");
    let app = App::builder().files(&FILES).clock(&clock).start().await;
    let (owner, second) = (app.owner(), app.second().await);
    let issue = r#"mutation($id: ID!) { key: sysCreateApiKey(userId: $id, expiresAt: "2026-01-01T01:00:00Z") { id secret } }"#;
    let (mut sockets, mut ids) = (Vec::new(), Vec::new());
    for _ in 0..2 {
        let key = owner.data(issue, json!({ "id": owner.id })).await["key"].take();
        let client = owner.with_key(key["secret"].as_str().unwrap()).on(&second);
        sockets.push(Socket::listen(&client, CHANGES, json!({})).await);
        ids.push(key["id"].clone());
    }
    owner.data("mutation($id: ID!) { sysRevokeApiKey(id: $id) }", json!({ "id": ids[0] })).await;
    let revoked = sockets[0].receive().await;
    assert!(revoked["close"] == 4403 && revoked["reason"].as_str().unwrap().contains("revoked"), "{revoked}");
    clock.advance(Duration::from_secs(7_200));
    assert_eq!(sockets[1].receive().await, json!({ "close": 4403, "reason": "The credential has expired" }));
}

#[tokio::test]
async fn a_socket_ends_when_its_token_expires_and_gets_no_later_event() {
    const SECRET: &str = "a secret of more than thirty-two characters";
    let settings = format!(
        "[jwt.login]\nissuer = \"login\"\naudience = \"plinth\"\ntenant = \"default\"\nsecret = \"{SECRET}\"\nroles_claim = \"roles\""
    );
    let clock = TestClock::at("2026-01-01T00:00:00Z");
    let app = App::builder().files(&FILES).files(&[("plinth.toml", &settings)]).clock(&clock).start().await;
    let claims =
        json!({ "iss": "login", "aud": "plinth", "sub": "1", "roles": ["member"], "exp": 1_767_229_200 });
    let key = jsonwebtoken::EncodingKey::from_secret(SECRET.as_bytes());
    let token = jsonwebtoken::encode(&Default::default(), &claims, &key).unwrap();
    let mut socket = Socket::listen(&app.owner().with_key(&token), CHANGES, json!({})).await;
    create(&app.owner(), "Ticket", json!({ "name": "in time" })).await;
    assert_eq!(socket.brief().await[1], "in time");
    clock.advance(Duration::from_secs(7_200));
    create(&app.owner(), "Ticket", json!({ "name": "too late" })).await;
    assert_eq!(socket.receive().await["close"], 4403);
}
