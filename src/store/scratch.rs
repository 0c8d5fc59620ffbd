//! A map of bounded memory: what does not fit goes to a temporary file, which SQLite removes when it closes.

use std::collections::HashMap;

use rusqlite::{Connection, OptionalExtension};

use crate::error::{Error, Result};
use crate::value::Fingerprint;

/// As many as a table of 2^17 buckets holds, in about 6 MB.
const IN_MEMORY: usize = 114_688;

/// The file never outlives the process, so it needs no journal and no commit.
const SET_UP: &str = "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -8192;
                      CREATE TABLE entries (key blob PRIMARY KEY, value blob) WITHOUT ROWID; BEGIN";

pub(crate) type Bytes = [u8; 32];

#[derive(Default)]
pub(crate) struct Scratch {
    memory: HashMap<Fingerprint, Bytes>,
    file: Option<Connection>,
}

impl Scratch {
    pub fn get(&self, key: Fingerprint) -> Result<Option<Bytes>> {
        match (self.memory.get(&key), &self.file) {
            (None, Some(file)) => file
                .prepare_cached("SELECT value FROM entries WHERE key = ?1")
                .and_then(|mut select| select.query_row([key.0], |row| row.get(0)).optional())
                .map_err(unusable),
            (value, _) => Ok(value.copied()),
        }
    }

    pub fn put(&mut self, key: Fingerprint, value: Bytes) -> Result<()> {
        if let Some(held) = self.memory.get_mut(&key) {
            *held = value;
        } else if self.memory.len() < IN_MEMORY {
            self.memory.insert(key, value);
        } else {
            self.spill(key, value).map_err(unusable)?;
        }
        Ok(())
    }

    fn spill(&mut self, key: Fingerprint, value: Bytes) -> rusqlite::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                let file = Connection::open("")?;
                file.execute_batch(SET_UP)?;
                self.file.insert(file)
            }
        };
        file.prepare_cached("INSERT OR REPLACE INTO entries VALUES (?1, ?2)")?
            .execute((key.0, value))
            .map(drop)
    }
}

fn unusable(error: rusqlite::Error) -> Error {
    Error::internal(format_args!("cannot use a temporary file: {error}"))
}
