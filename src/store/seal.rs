//! Hides the counters behind cursors and ids. The distance between two would tell how much happened out of sight.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::counters::{self, SECRET};
use super::text::bound;
use super::{Conn, Param};
use crate::error::{Error, Result};
use crate::value::{Fingerprint, TenantId};

/// What is counted. A token of one series is refused by the others.
#[derive(Clone, Copy)]
pub(crate) enum Series {
    Audit = 1,
    Events = 2,
    Syncs = 3,
}

/// Encrypts and authenticates the numbers of one series of one tenant, alike on every gateway.
#[derive(Clone, Copy)]
pub(crate) struct Seal(Fingerprint);

impl Seal {
    pub(super) async fn create_secret(conn: &Conn, tenant: TenantId) -> Result<()> {
        for half in SECRET {
            let random = i64::from_be_bytes((rand::random::<u64>() >> 2).to_be_bytes());
            counters::reserve(conn, tenant, half, random, 0).await?;
        }
        Ok(())
    }

    pub async fn load(conn: &Conn, tenant: TenantId, series: Series) -> Result<Self> {
        let sql = format!("SELECT {}", SECRET.map(counters::value).join(", "));
        let rows = conn.query(bound(conn.dialect(), &sql, vec![Param::Int(tenant.0)])).await?;
        let secret = rows.get(0, 0).as_int().zip(rows.get(0, 1).as_int());
        let (high, low) = secret.ok_or_else(|| Error::internal("a tenant has no secret"))?;
        Ok(Self(Fingerprint::of([high, low, series as i64].map(i64::to_be_bytes))))
    }

    /// A tag of the number, then the number under a pad that is drawn from the tag.
    pub fn close(self, number: i64) -> String {
        let tag = self.draw(b"tag", number);
        URL_SAFE_NO_PAD.encode([tag, number ^ self.draw(b"pad", tag)].map(i64::to_be_bytes).concat())
    }

    /// None for text that [`Self::close`] did not give.
    pub fn open(self, token: &str) -> Option<i64> {
        let bytes = URL_SAFE_NO_PAD.decode(token).ok()?;
        let (tag, padded) = bytes.split_first_chunk::<8>()?;
        let (tag, padded) = (i64::from_be_bytes(*tag), i64::from_be_bytes(padded.try_into().ok()?));
        let number = padded ^ self.draw(b"pad", tag);
        (self.draw(b"tag", number) == tag).then_some(number)
    }

    fn draw(self, purpose: &[u8], number: i64) -> i64 {
        let hash = Fingerprint::of([self.0.0.as_slice(), purpose, number.to_be_bytes().as_slice()]).0;
        i64::from_be_bytes(std::array::from_fn(|index| hash[index]))
    }
}
