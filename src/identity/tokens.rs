//! Checking JSON Web Tokens. The issuer's settings choose the algorithm and the key, never the token.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use jiff::{SignedDuration, Timestamp};
use jsonwebtoken::{Algorithm, DecodingKey, crypto};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::jwks::{KeySet, Published};
use super::{expired, refuse, unknown};
use crate::error::Result;
use crate::settings::{Authorities, IssuerSettings, Settings};
use crate::value::{Json, JsonMap, parse};

/// How far an issuer's clock may run ahead. Expiry gets no such allowance.
const SKEW: SignedDuration = SignedDuration::from_secs(60);

/// OpenID Connect's bound on a subject.
const LONGEST_NAME: usize = 255;

/// What a good token says.
pub(super) struct Token<'a> {
    pub issuer: &'a IssuerSettings,
    pub subject: String,
    pub tenant: String,
    pub roles: Vec<String>,
    pub expires_at: Timestamp,
    /// None too when the issuer says that it is not verified.
    pub email: Option<String>,
    pub email_verified: bool,
    pub name: Option<String>,
    pub signed_by: Option<Arc<KeySet>>,
}

pub(super) struct Issuers(Vec<(IssuerSettings, Keys)>);

enum Keys {
    Shared(DecodingKey),
    Published(Published),
}

#[derive(Deserialize)]
struct Header {
    alg: String,
    kid: Option<String>,
    crit: Option<IgnoredAny>,
}

/// All that is read of the claims before the signature is known to be good.
#[derive(Deserialize)]
struct Unverified {
    iss: Option<String>,
}

impl Issuers {
    pub fn new(settings: &Settings) -> Result<Self> {
        let authorities = Authorities::read(settings)?;
        let issuers = settings.jwt.values().map(|issuer| {
            let keys = match &issuer.secret {
                Some(secret) => Keys::Shared(DecodingKey::from_secret(secret.expose().as_bytes())),
                None => Keys::Published(Published::new(issuer, &authorities)?),
            };
            Ok((issuer.clone(), keys))
        });
        issuers.collect::<Result<_>>().map(Self)
    }

    pub async fn verify(&self, token: &str, now: Timestamp) -> Result<Token<'_>> {
        let (message, signature) = token.rsplit_once('.').ok_or_else(unknown)?;
        let (header, claims) = message.split_once('.').ok_or_else(unknown)?;
        let (header, Unverified { iss }): (Header, _) = (decode(header)?, decode(claims)?);
        let trusted = self.0.iter().find(|(issuer, _)| Some(&issuer.issuer) == iss.as_ref());
        let (issuer, keys) = trusted.ok_or_else(|| refuse("The token's issuer is not trusted"))?;
        if header.crit.is_some() {
            return Err(refuse("The token needs an extension that is not supported"));
        }

        let signs = |key: &DecodingKey, algorithm| {
            crypto::verify(signature, message.as_bytes(), key, algorithm).unwrap_or(false)
        };
        let (signed, signed_by) = match (keys, header.alg.parse()) {
            (Keys::Shared(key), Ok(Algorithm::HS256)) => (signs(key, Algorithm::HS256), None),
            (Keys::Published(published), Ok(algorithm)) if KeySet::supports(algorithm) => {
                let set = published.holding(header.kid.as_deref()).await?;
                let signed = set.matching(header.kid.as_deref(), algorithm).any(|key| signs(key, algorithm));
                (signed, Some(set))
            }
            _ => return Err(refuse("The token's algorithm is not one that its issuer uses")),
        };
        if !signed {
            return Err(refuse("The token's signature is wrong"));
        }
        Ok(Token { signed_by, ..read(issuer, &decode(claims)?, now)? })
    }
}

fn decode<T: DeserializeOwned>(part: &str) -> Result<T> {
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(part).ok();
    bytes.and_then(|bytes| parse::typed(&bytes).ok()).ok_or_else(|| refuse("The token is malformed"))
}

fn read<'a>(issuer: &'a IssuerSettings, claims: &JsonMap, now: Timestamp) -> Result<Token<'a>> {
    let time = |name: &str| {
        let seconds = claims.get(name)?.as_f64()?;
        Timestamp::from_microsecond((seconds * 1e6) as i64).ok()
    };
    let expires_at = time("exp").ok_or_else(|| refuse("The token has no expiry"))?;
    if expires_at <= now {
        return Err(expired());
    }
    if claims.contains_key("nbf") && time("nbf").is_none_or(|start| start.duration_since(now) > SKEW) {
        return Err(refuse("The token is not valid yet"));
    }
    let for_us = |audience: &Json| audience.as_str() == Some(&issuer.audience);
    if !claims
        .get("aud")
        .is_some_and(|aud| for_us(aud) || aud.as_array().is_some_and(|all| all.iter().any(for_us)))
    {
        return Err(refuse("The token is for another audience"));
    }

    let text = |name: &str| {
        let text = claim(claims, name)?.as_str()?;
        (!text.is_empty() && text.len() <= LONGEST_NAME && !text.contains('\0')).then(|| text.to_owned())
    };
    let tenant = issuer.tenant.clone().or_else(|| text(issuer.tenant_claim.as_ref()?));
    let mut roles = issuer.default_roles.clone();
    match issuer.roles_claim.as_ref().and_then(|name| claim(claims, name)) {
        Some(Json::Array(names)) => roles.extend(names.iter().filter_map(Json::as_str).map(str::to_owned)),
        Some(Json::String(names)) => roles.extend(names.split([' ', ',']).map(str::to_owned)),
        _ => {}
    }
    // Some issuers send the flag as text.
    let verified = claims.get("email_verified").map(|flag| flag == true || flag == "true");
    Ok(Token {
        issuer,
        subject: text("sub").ok_or_else(|| refuse("The token has no subject"))?,
        tenant: tenant.ok_or_else(|| refuse("The token names no tenant"))?,
        roles,
        expires_at,
        email: text("email").filter(|_| verified != Some(false)),
        email_verified: verified == Some(true),
        name: text("name"),
        signed_by: None,
    })
}

/// A claim by its whole name, which may be a URL, or else by a dotted path such as `realm_access.roles`.
fn claim<'a>(claims: &'a JsonMap, name: &str) -> Option<&'a Json> {
    claims.get(name).or_else(|| {
        let mut path = name.split('.');
        let first = claims.get(path.next()?)?;
        path.try_fold(first, |json, key| json.get(key))
    })
}
