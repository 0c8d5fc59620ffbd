//! An issuer's published keys, fetched when they are old or a token names a new one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use jsonwebtoken::{Algorithm, DecodingKey};
use tokio::sync::Mutex;

use crate::error::{Error, ErrorCode, Result};
use crate::settings::{Authorities, IssuerSettings};
use crate::value::{Json, parse};

const TIMEOUT: Duration = Duration::from_secs(5);
const LARGEST_DOCUMENT: usize = 1 << 20;

const RSA: &[Algorithm] = &[
    Algorithm::RS256,
    Algorithm::RS384,
    Algorithm::RS512,
    Algorithm::PS256,
    Algorithm::PS384,
    Algorithm::PS512,
];

#[derive(Clone)]
struct Key {
    id: Option<String>,
    algorithms: Vec<Algorithm>,
    key: DecodingKey,
}

/// The keys as they were at one fetch.
pub(super) struct KeySet {
    keys: Vec<Key>,
    fetched: Instant,
    lifetime: Duration,
    replaced: AtomicBool,
}

impl KeySet {
    /// Never a shared secret's: a published one would let anybody sign.
    pub fn supports(algorithm: Algorithm) -> bool {
        !matches!(algorithm, Algorithm::HS256 | Algorithm::HS384 | Algorithm::HS512)
    }

    pub fn is_current(&self) -> bool {
        !self.replaced.load(Ordering::Relaxed) && self.fetched.elapsed() < self.lifetime
    }

    pub fn matching(&self, id: Option<&str>, algorithm: Algorithm) -> impl Iterator<Item = &DecodingKey> {
        self.named(id).filter(move |key| key.algorithms.contains(&algorithm)).map(|key| &key.key)
    }

    fn named(&self, id: Option<&str>) -> impl Iterator<Item = &Key> {
        self.keys.iter().filter(move |key| id.is_none() || key.id.as_deref() == id)
    }
}

pub(super) struct Published {
    url: String,
    http: reqwest::Client,
    refresh: Duration,
    cooldown: Duration,
    current: ArcSwapOption<KeySet>,
    /// Held for the length of a fetch, so that there is one at a time.
    last_attempt: Mutex<Option<Instant>>,
}

impl Published {
    pub fn new(issuer: &IssuerSettings, authorities: &Authorities) -> Result<Self> {
        let http = authorities.http_client()?.timeout(TIMEOUT);
        let url = issuer.jwks_url.clone().unwrap_or_default();
        // Plain HTTP is allowed only on loopback, where a proxy would defeat the point.
        let http = if url.starts_with("http:") { http.no_proxy() } else { http };
        Ok(Self {
            url,
            http: http.build().map_err(Error::internal)?,
            refresh: Duration::from_millis(issuer.jwks_refresh_ms),
            cooldown: Duration::from_millis(issuer.jwks_cooldown_ms),
            current: ArcSwapOption::empty(),
            last_attempt: Mutex::new(None),
        })
    }

    /// The current keys, fetched again if that might bring the key `id`.
    pub async fn holding(&self, id: Option<&str>) -> Result<Arc<KeySet>> {
        let usable =
            || self.current.load_full().filter(|set| set.is_current() && set.named(id).next().is_some());
        if let Some(set) = usable() {
            return Ok(set);
        }
        let mut last_attempt = self.last_attempt.lock().await;
        if usable().is_none() && last_attempt.is_none_or(|at| at.elapsed() >= self.cooldown) {
            // Set before too, so that a request that is dropped halfway still counts.
            *last_attempt = Some(Instant::now());
            match self.fetch().await {
                Ok(keys) => self.replace(keys, self.refresh),
                Err(error) => {
                    tracing::warn!(url = self.url, %error, "An issuer's keys could not be fetched");
                    // The issuer's outage is not passed on to the holders of good tokens.
                    if let Some(stale) = self.current.load_full().filter(|set| !set.is_current()) {
                        self.replace(stale.keys.clone(), self.refresh.min(Duration::from_secs(60)));
                    }
                }
            }
            *last_attempt = Some(Instant::now());
        }
        let unavailable =
            || Error::new(ErrorCode::Unavailable, "The keys of the token's issuer cannot be fetched");
        self.current.load_full().ok_or_else(unavailable)
    }

    fn replace(&self, keys: Vec<Key>, lifetime: Duration) {
        let set = KeySet { keys, fetched: Instant::now(), lifetime, replaced: AtomicBool::new(false) };
        if let Some(old) = self.current.swap(Some(Arc::new(set))) {
            old.replaced.store(true, Ordering::Relaxed);
        }
    }

    async fn fetch(&self) -> Result<Vec<Key>, Box<dyn std::error::Error + Send + Sync>> {
        let mut response = self.http.get(&self.url).send().await?;
        if !response.status().is_success() {
            return Err(format!("the answer was {}", response.status()).into());
        }
        let mut document = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            document.extend_from_slice(&chunk);
            if document.len() > LARGEST_DOCUMENT {
                return Err("the document is too large".into());
            }
        }
        let document: Json = parse::typed(&document)?;
        let keys = document.get("keys").and_then(Json::as_array).ok_or("the document has no `keys`")?;
        Ok(keys.iter().filter_map(signing_key).collect())
    }
}

/// None for a key of another use or an unknown kind, which must not spoil the rest of the set.
fn signing_key(jwk: &Json) -> Option<Key> {
    let text = |name: &str| jwk.get(name).and_then(Json::as_str);
    if text("use").is_some_and(|purpose| purpose != "sig") {
        return None;
    }
    let point = || DecodingKey::from_ec_components(text("x")?, text("y")?).ok();
    let (key, algorithms): (_, &[Algorithm]) = match (text("kty")?, text("crv")) {
        ("RSA", _) => (DecodingKey::from_rsa_components(text("n")?, text("e")?).ok()?, RSA),
        ("EC", Some("P-256")) => (point()?, &[Algorithm::ES256]),
        ("EC", Some("P-384")) => (point()?, &[Algorithm::ES384]),
        ("OKP", Some("Ed25519")) => (DecodingKey::from_ed_components(text("x")?).ok()?, &[Algorithm::EdDSA]),
        _ => return None,
    };
    let allowed =
        |algorithm: &Algorithm| text("alg").is_none_or(|named| named.parse().ok() == Some(*algorithm));
    let algorithms = algorithms.iter().copied().filter(allowed).collect();
    Some(Key { id: text("kid").map(str::to_owned), algorithms, key })
}
