//! Stable ids. Names change; these do not.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct TenantId(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct ObjectId(pub u32);

impl ObjectId {
    pub const USER: Self = Self(1);
}

/// Unique within its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct FieldId(pub u32);

impl FieldId {
    pub const ID: Self = Self(1);
    pub const CREATED_AT: Self = Self(2);
    pub const UPDATED_AT: Self = Self(3);
    pub const CREATED_BY: Self = Self(4);
    pub const UPDATED_BY: Self = Self(5);

    pub const USER_NAME: Self = Self(16);
    pub const USER_EMAIL: Self = Self(17);
    pub const USER_KIND: Self = Self(18);
    pub const USER_ACTIVE: Self = Self(19);
    pub const USER_MANAGER: Self = Self(20);
    pub const USER_MANAGER_EMAIL: Self = Self(21);

    /// Whether every record has this field, and Plinth alone writes it.
    pub fn is_built_in(self) -> bool {
        self <= Self::UPDATED_BY
    }
}

/// 48 bits of milliseconds, 48 that count up from a random start, and the 32 of the object's id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct RecordId(pub Uuid);

impl RecordId {
    /// A new id, greater than every other that this process has made.
    pub fn generate(object: ObjectId) -> Self {
        static LAST: Mutex<u128> = Mutex::new(0);
        let millis = u128::from(jiff::Timestamp::now().as_millisecond().unsigned_abs());
        let random = u128::from(rand::random::<u64>() >> 17);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        *last = if millis > *last >> 48 { millis << 48 | random } else { *last + 1 + (random & 0xffff) };
        Self(Uuid::from_u128(*last << 32 | u128::from(object.0)))
    }

    pub fn parse(text: &str) -> Option<Self> {
        Uuid::try_parse(text).ok().map(Self)
    }

    /// Stands for text that is not an id: like any other id of nothing, it matches no record.
    pub const NONE: Self = Self(Uuid::nil());

    pub fn object(self) -> ObjectId {
        ObjectId(self.0.as_u128() as u32)
    }
}

impl fmt::Display for RecordId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<RecordId> for serde_json::Value {
    fn from(id: RecordId) -> Self {
        Self::String(id.to_string())
    }
}

/// A hash of content, under which caches share what is equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint(pub [u8; 16]);

impl Fingerprint {
    pub fn of<P: AsRef<[u8]>>(parts: impl IntoIterator<Item = P>) -> Self {
        let mut hash = Sha256::new();
        for part in parts {
            hash.update((part.as_ref().len() as u64).to_le_bytes());
            hash.update(part);
        }
        let mut bytes = [0; 16];
        bytes.copy_from_slice(&hash.finalize()[..16]);
        Self(bytes)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}
