//! Tokens signed with a shared secret, and the users that they bring.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use super::*;

pub const SECRET: &str = "a secret that is long enough for HS256";

pub const ISSUERS: &str = r#"
[jwt.staff]
issuer = "https://id.example.com"
audience = "plinth"
secret = "a secret that is long enough for HS256"
tenant = "default"
roles_claim = "realm.roles"

[jwt.customers]
issuer = "https://customers.example.com"
audience = "plinth"
secret = "another secret that is long enough"
tenant_claim = "https://example.com/tenant"
default_roles = ["reader"]
link_by_email = true
"#;

/// Good claims, with `changes` laid over them. A null removes one.
pub fn claims(changes: Json) -> Json {
    let mut claims =
        json!({ "iss": "https://id.example.com", "aud": "plinth", "sub": "u1", "exp": 4_102_444_800_u64 });
    let all = claims.as_object_mut().unwrap();
    all.extend(changes.as_object().unwrap().clone());
    all.retain(|_, value| !value.is_null());
    claims
}

fn sign(algorithm: Algorithm, secret: &str, claims: &Json) -> String {
    jsonwebtoken::encode(&Header::new(algorithm), claims, &EncodingKey::from_secret(secret.as_bytes()))
        .unwrap()
}

pub fn staff(changes: Json) -> String {
    sign(Algorithm::HS256, SECRET, &claims(changes))
}

fn customer(tenant: &str, mut changes: Json) -> String {
    changes["iss"] = "https://customers.example.com".into();
    changes["https://example.com/tenant"] = tenant.into();
    sign(Algorithm::HS256, "another secret that is long enough", &claims(changes))
}

pub fn with_issuers() -> AppBuilder {
    App::builder().files(FILES).files(&[("plinth.toml", ISSUERS)])
}

async fn me(app: &App, token: &str) -> Json {
    app.owner().with_key(token).data("{ me { tenant user { id name email } } }", json!({})).await["me"].take()
}

#[tokio::test]
async fn every_kind_of_bad_token_is_401_and_makes_no_user() {
    let app = with_issuers().start().await;
    let good = staff(json!({}));
    let part = |json: Json| BASE64_URL_SAFE_NO_PAD.encode(json.to_string());
    let [header, payload, signature] = good.split('.').collect::<Vec<_>>()[..] else { panic!() };
    let cases = [
        (staff(json!({ "exp": 1 })), "expired"),
        (staff(json!({ "exp": null })), "no expiry"),
        (staff(json!({ "exp": "never" })), "no expiry"),
        (staff(json!({ "nbf": 4_102_444_000_u64 })), "not valid yet"),
        (staff(json!({ "aud": "other" })), "another audience"),
        (staff(json!({ "aud": null })), "another audience"),
        (staff(json!({ "iss": "https://other.example.com" })), "not trusted"),
        (staff(json!({ "iss": null })), "not trusted"),
        (staff(json!({ "iss": "https://customers.example.com" })), "signature"),
        (staff(json!({ "sub": null })), "no subject"),
        (staff(json!({ "sub": "a\0b" })), "no subject"),
        (sign(Algorithm::HS256, "wrong", &claims(json!({}))), "signature"),
        (sign(Algorithm::HS512, SECRET, &claims(json!({}))), "algorithm"),
        (format!("{}.{payload}.", part(json!({ "alg": "none" }))), "algorithm"),
        (format!("{}.{payload}.{signature}", part(json!({ "alg": "RS256" }))), "algorithm"),
        (format!("{header}.{payload}."), "signature"),
        (format!("{header}.{}.{signature}", part(claims(json!({ "sub": "u2" })))), "signature"),
        (customer("nowhere", json!({})), "tenant does not exist"),
        (customer("", json!({})), "names no tenant"),
    ];
    for (token, reason) in cases {
        let reply = app.owner().with_key(&token).send(PING, json!({})).await;
        assert!(reply.status == 401 && reply.text.contains(reason), "{reason}: {reply:?}");
    }
    assert_eq!(app.owner().data("{ users { totalCount } }", json!({})).await["users"]["totalCount"], 1);
    assert_eq!(
        status(&app.owner().with_key(&staff(json!({ "aud": ["other", "plinth"], "exp": 4.1e9 })))).await,
        200
    );
}

#[tokio::test]
async fn a_cached_token_ends_at_its_expiry() {
    let clock = TestClock::at("2099-12-31T23:59:59Z");
    let app = with_issuers().clock(&clock).start().await;
    let holder = app.owner().with_key(&staff(json!({})));
    assert_eq!(status(&holder).await, 200);
    clock.set("2100-01-01T00:00:00Z");
    assert_eq!(status(&holder).await, 401);
}

#[tokio::test]
async fn a_subject_becomes_one_user_however_many_requests_race() {
    let app = with_issuers().start().await;
    let tokens: Vec<_> =
        (0..8).map(|n| staff(json!({ "jti": n, "name": "A", "email": "a@example.com" }))).collect();
    let seen = futures_util::future::join_all(tokens.iter().map(|token| me(&app, token))).await;
    assert!(seen.iter().all(|other| *other == seen[0]));
    assert_eq!((&seen[0]["user"]["name"], &seen[0]["user"]["email"]), (&json!("A"), &json!("a@example.com")));
    assert_eq!(app.owner().data("{ users { totalCount } }", json!({})).await["users"]["totalCount"], 2);
    assert_ne!(me(&app, &customer("default", json!({}))).await["user"]["id"], seen[0]["user"]["id"]);
}

#[tokio::test]
async fn only_a_trusted_issuer_chooses_the_tenant_or_claims_an_address() {
    let app = with_issuers().start().await;
    app.tenant("shop").await;
    assert_eq!(me(&app, &staff(json!({ "https://example.com/tenant": "shop" }))).await["tenant"], "default");
    assert_eq!(me(&app, &customer("shop", json!({}))).await["tenant"], "shop");

    let as_owner = |subject, verified: Json| json!({ "sub": subject, "email": "OWNER@example.com", "email_verified": verified });
    let strangers = [
        staff(as_owner("a", json!(true))),
        customer("default", as_owner("b", json!(false))),
        customer("default", as_owner("c", Json::Null)),
        staff(json!({ "sub": "d", "email": "not an address" })),
    ];
    for token in strangers {
        assert_eq!(me(&app, &token).await["user"]["email"], Json::Null);
    }
    assert_eq!(
        me(&app, &customer("default", as_owner("e", json!(true)))).await["user"]["id"],
        app.owner().id
    );
}

#[tokio::test]
async fn claimed_roles_add_to_assigned_ones_and_deactivation_beats_both() {
    let app = with_issuers().start().await;
    let token = staff(json!({ "realm": { "roles": ["reader", "unknown"] } }));
    let (holder, id) = (app.owner().with_key(&token), me(&app, &token).await["user"]["id"].take());
    assert_eq!(role_names(&holder).await, ["reader"]);
    assert_eq!(role_names(&holder.with_key(&staff(json!({ "roles": ["owner"] })))).await, [""; 0]);
    assert_eq!(role_names(&holder.with_key(&customer("default", json!({})))).await, ["reader"]);

    let assign = r#"mutation($id: ID!) { sysAssignRole(userId: $id, role: "member") { id } }"#;
    app.owner().data(assign, json!({ "id": id })).await;
    assert_eq!(role_names(&holder).await, ["member", "reader"]);
    let deactivate = "mutation($id: ID!) { updateUser(id: $id, input: { active: false }) { id } }";
    app.owner().data(deactivate, json!({ "id": id })).await;
    assert_eq!(status(&holder).await, 401);
}

#[tokio::test]
async fn no_secret_and_no_record_value_reaches_the_log_or_the_metrics() {
    let app = with_issuers().start().await;
    let mut command = app.site.command(&["serve"]);
    command.envs([("PLINTH_LOG_FILTER", "trace"), ("PLINTH_LOG_FORMAT", "json"), ("PLINTH_METRICS", "true")]);
    let server = Process::spawn(command);
    let owner = server.client(&app.owner().key).await;
    let (good, bad) = (staff(json!({})), staff(json!({ "aud": "other" })));
    assert_eq!((status(&owner.with_key(&good)).await, status(&owner.with_key(&bad)).await), (200, 401));
    let made = owner
        .data(
            "mutation($id: ID!) { sysCreateApiKey(userId: $id) { secret } }",
            json!({ "id": app.owner().id }),
        )
        .await;
    let write =
        owner.send(r#"mutation { createMemo(input: { title: "confidential" }) { title } }"#, json!({})).await;
    let metrics = owner.get("/metrics").await.text;
    server.terminate();

    let log = server.wait().await.stderr;
    let lines: Vec<Json> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        lines
            .iter()
            .any(|line| line["span"]["id"] == write.header("x-request-id") && line["sql"].is_string())
    );
    let signature = |token: &'_ str| token.rsplit('.').next().unwrap().to_owned();
    let new_key = made["sysCreateApiKey"]["secret"].as_str().unwrap();
    for secret in [owner.key.as_str(), new_key, &signature(&good), &signature(&bad), SECRET, "confidential"] {
        assert!(!log.contains(secret) && !metrics.contains(secret), "{secret}");
    }
}
