//! Tokens signed with an issuer's published keys, as those rotate.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use super::tokens::claims;
use super::*;

/// An Ed25519 key, named after the byte that its seed repeats.
struct Key(u8);

impl Key {
    fn pkcs8(&self) -> Vec<u8> {
        let prefix = b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20";
        [&prefix[..], &[self.0; 32]].concat()
    }

    fn public(&self) -> Vec<u8> {
        let pair = rustls::crypto::ring::sign::any_eddsa_type(&self.pkcs8().into()).unwrap();
        pair.public_key().unwrap().last_chunk::<32>().unwrap().to_vec()
    }

    fn jwk(&self) -> Json {
        let x = BASE64_URL_SAFE_NO_PAD.encode(self.public());
        json!({ "kty": "OKP", "crv": "Ed25519", "kid": self.0.to_string(), "x": x })
    }

    fn header(&self, algorithm: Algorithm) -> Header {
        Header { kid: Some(self.0.to_string()), ..Header::new(algorithm) }
    }

    fn token(&self) -> String {
        let key = EncodingKey::from_ed_der(&self.pkcs8());
        jsonwebtoken::encode(&self.header(Algorithm::EdDSA), &claims(json!({})), &key).unwrap()
    }
}

/// Publishes keys on loopback, or fails while it has none.
#[derive(Clone, Default)]
struct Issuer {
    keys: Arc<Mutex<Json>>,
    fetches: Arc<AtomicUsize>,
}

impl Issuer {
    async fn with_gateway(keys: Json, timing: &str) -> (Self, App) {
        let issuer = Self::default();
        issuer.publish(keys);
        let serving = issuer.clone();
        let document = move || async move {
            serving.fetches.fetch_add(1, Ordering::SeqCst);
            let keys = serving.keys.lock().unwrap().clone();
            let status = if keys.is_null() { StatusCode::BAD_GATEWAY } else { StatusCode::OK };
            (status, json!({ "keys": keys }).to_string())
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let settings = format!(
            "[jwt.main]\nissuer = 'https://id.example.com'\naudience = 'plinth'\ntenant = 'default'\n\
             jwks_url = 'http://{}/keys'\n{timing}",
            listener.local_addr().unwrap(),
        );
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(document)).into_future());
        (issuer, App::builder().files(FILES).files(&[("plinth.toml", &settings)]).start().await)
    }

    fn publish(&self, keys: Json) {
        *self.keys.lock().unwrap() = keys;
    }

    fn fetches(&self) -> usize {
        self.fetches.load(Ordering::SeqCst)
    }
}

async fn status_of(app: &App, token: &str) -> u16 {
    status(&app.owner().with_key(token)).await
}

#[tokio::test]
async fn rsa_and_elliptic_tokens_from_another_library_are_accepted() {
    let signed: Json = serde_json::from_str(include_str!("signed_by_node.json")).unwrap();
    let (issuer, app) = Issuer::with_gateway(signed["keys"].clone(), "").await;
    for token in signed["tokens"].as_array().unwrap() {
        assert_eq!(status_of(&app, token.as_str().unwrap()).await, 200, "{token}");
    }
    assert_eq!(issuer.fetches(), 1);
}

#[tokio::test]
async fn a_new_key_works_at_once_and_ends_the_tokens_of_a_withdrawn_one() {
    let (issuer, app) = Issuer::with_gateway(json!([Key(1).jwk()]), "jwks_cooldown_ms = 0").await;
    assert_eq!((status_of(&app, &Key(1).token()).await, status_of(&app, &Key(2).token()).await), (200, 401));
    issuer.publish(json!([Key(2).jwk()]));
    assert_eq!((status_of(&app, &Key(2).token()).await, status_of(&app, &Key(1).token()).await), (200, 401));
}

#[tokio::test]
async fn old_keys_outlast_an_outage_but_not_their_withdrawal() {
    let (issuer, app) = Issuer::with_gateway(Json::Null, "jwks_cooldown_ms = 0\njwks_refresh_ms = 1").await;
    let token = Key(1).token();
    assert_eq!(status_of(&app, &token).await, 503);
    issuer.publish(json!([Key(1).jwk()]));
    assert_eq!(status_of(&app, &token).await, 200);

    issuer.publish(Json::Null);
    let before = issuer.fetches();
    eventually("a fetch has failed", async || {
        assert_eq!(status_of(&app, &token).await, 200);
        (issuer.fetches() > before).then_some(())
    })
    .await;
    issuer.publish(json!([]));
    eventually("the key is withdrawn", async || (status_of(&app, &token).await == 401).then_some(())).await;
}

#[tokio::test]
async fn unknown_keys_cause_one_fetch_and_a_public_key_is_never_a_secret() {
    let public = Key(1).public();
    let shared = json!({ "kty": "oct", "kid": "1", "k": BASE64_URL_SAFE_NO_PAD.encode(&public) });
    let (issuer, app) =
        Issuer::with_gateway(json!([Key(1).jwk(), shared]), "jwks_cooldown_ms = 3600000").await;
    for seed in 2..12 {
        assert_eq!(status_of(&app, &Key(seed).token()).await, 401);
    }
    assert_eq!(issuer.fetches(), 1);
    let confused = jsonwebtoken::encode(
        &Key(1).header(Algorithm::HS256),
        &claims(json!({})),
        &EncodingKey::from_secret(&public),
    );
    assert_eq!(status_of(&app, &confused.unwrap()).await, 401);
}

#[tokio::test]
async fn keys_are_fetched_from_an_issuer_under_a_private_authority_once_that_is_trusted() {
    let authority = crate::support::Authority::new().await;
    let (_issuer, plain) = Issuer::with_gateway(json!([Key(1).jwk()]), "").await;
    let settings = std::fs::read_to_string(plain.site.config().join("plinth.toml")).unwrap();
    let host = settings.split("http://").nth(1).unwrap().split('/').next().unwrap();
    let settings =
        settings.replace(&format!("http://{host}"), &format!("https://{}", authority.front(host).await));
    for (ca_file, status) in [(String::new(), 503), (format!("ca_file = {:?}", authority.file()), 200)] {
        let app = App::builder()
            .files(FILES)
            .files(&[("plinth.toml", &format!("{ca_file}\n{settings}"))])
            .start()
            .await;
        assert_eq!(status_of(&app, &Key(1).token()).await, status);
    }
}
