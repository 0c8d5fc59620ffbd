//! Which text an operation runs: its own, one that a client persisted, or one from the allow-list.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::params::Params;
use crate::error::{Error, ErrorCode, Result};
use crate::graphql::Request;
use crate::settings::Settings;
use crate::value::{Json, TenantId, parse};

/// About what an entry costs beside its text.
const OVERHEAD: usize = 256;

pub(super) enum Documents {
    /// Anything runs. Persisted queries are kept for each tenant, so that none can ask for another's.
    Open(moka::sync::Cache<(TenantId, String), Arc<str>>),
    /// Only these run, each found by its id and by the hash of its text.
    Listed(HashMap<String, Arc<str>>),
}

impl Documents {
    pub fn new(settings: &Settings) -> Result<Self> {
        if settings.http.allow_list.is_empty() {
            let cache = moka::sync::Cache::builder()
                .max_capacity(settings.cache.persisted_query_bytes)
                .weigher(|_, text: &Arc<str>| (text.len() + OVERHEAD).try_into().unwrap_or(u32::MAX));
            return Ok(Self::Open(cache.build()));
        }
        let mut listed = HashMap::new();
        for path in &settings.http.allow_list {
            let failure =
                |problem| Error::bad_input(format!("http.allow_list: {}: {problem}", path.display()));
            for (id, text) in manifest(path).map_err(failure)? {
                let text: Arc<str> = text.into();
                listed.insert(hash_of(&text), text.clone());
                if listed.insert(id.clone(), text.clone()).is_some_and(|other| other != text) {
                    return Err(failure(format!("the id {id} stands for two operations")));
                }
            }
        }
        Ok(Self::Listed(listed))
    }

    pub fn resolve(&self, tenant: TenantId, params: Params) -> Result<Request> {
        let Params { query, hash, document_id, operation_name, variables } = params;
        let id = hash.or(document_id);
        let id = id.as_deref().map(|id| id.strip_prefix("sha256:").unwrap_or(id));
        let query = match (self, query, id) {
            (Self::Open(_), Some(query), None) => query.into(),
            (Self::Open(persisted), Some(query), Some(id)) => {
                let (hash, query) = (hash_of(&query), Arc::<str>::from(query));
                if !hash.eq_ignore_ascii_case(id) {
                    return Err(Error::bad_input("`sha256Hash` is not the hash of the query"));
                }
                persisted.insert((tenant, hash), query.clone());
                query
            }
            // Apollo Client and urql match on this very message.
            (Self::Open(persisted), None, id) => persisted
                .get(&(tenant, id.unwrap_or_default().to_ascii_lowercase()))
                .ok_or_else(|| Error::new(ErrorCode::PersistedQueryNotFound, "PersistedQueryNotFound"))?,
            (Self::Listed(listed), query, id) => {
                let found = match query {
                    Some(query) => listed.get(&hash_of(&query)),
                    None => id.and_then(|id| listed.get(id)),
                };
                found.cloned().ok_or_else(|| Error::forbidden("This operation is not on the allow-list"))?
            }
        };
        Ok(Request { query, operation_name, variables, ..Request::default() })
    }

    pub fn persisted(&self) -> u64 {
        match self {
            Self::Open(persisted) => {
                persisted.run_pending_tasks();
                persisted.entry_count()
            }
            Self::Listed(_) => 0,
        }
    }
}

fn hash_of(text: &str) -> String {
    Sha256::digest(text).iter().fold(String::with_capacity(64), |mut hex, byte| {
        write!(hex, "{byte:02x}").ok();
        hex
    })
}

#[derive(Deserialize)]
struct ApolloManifest {
    operations: Vec<ApolloOperation>,
}

#[derive(Deserialize)]
struct ApolloOperation {
    id: String,
    body: String,
}

/// The ids and texts in Apollo's manifest, or in Relay's, which is a plain map of one to the other.
fn manifest(path: &Path) -> Result<Vec<(String, String)>, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let json: Json = parse::typed(text.as_bytes()).map_err(|error| format!("it is not JSON: {error}"))?;
    let operations: Result<Vec<_>, _> = if json.get("operations").is_some_and(Json::is_array) {
        ApolloManifest::deserialize(json)
            .map(|all| all.operations.into_iter().map(|one| (one.id, one.body)).collect())
    } else {
        HashMap::<String, String>::deserialize(json).map(|all| all.into_iter().collect())
    };
    let operations =
        operations.map_err(|error| format!("it is neither Apollo's manifest nor Relay's: {error}"))?;
    let bare = |id: String| id.strip_prefix("sha256:").unwrap_or(&id).to_owned();
    Ok(operations.into_iter().map(|(id, text)| (bare(id), text)).collect())
}
