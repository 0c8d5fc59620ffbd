//! The system API's lists: connections that page forward, with `first` and `after`.

use serde_json::json;

use crate::error::{Error, Result};
use crate::graphql::call::Call;
use crate::graphql::schema::{self, Builder, FieldDef};
use crate::value::Json;

/// Declares the connection of a type, and gives the type of a field that returns it.
pub(super) fn declare(api: &mut Builder<'_>, node: &str) -> String {
    api.object(format!("{node}Connection"))
        .fields(&[("nodes", &format!("[{node}!]!")), ("pageInfo", "PageInfo!")]);
    format!("{node}Connection!")
}

pub(super) fn field(name: &str, connection: &str) -> FieldDef {
    schema::field(name, connection).arg("first", "Int").arg("after", "String")
}

/// The part of a list that a call asks for.
pub(super) struct Page {
    size: usize,
    after: Option<String>,
}

impl Page {
    pub fn of<Parent>(call: &Call<Parent>) -> Result<Self> {
        Ok(Self { size: call.page_size()?, after: call.arg("after")? })
    }

    /// How many items to fetch: one more tells whether another page follows.
    pub fn limit(&self) -> usize {
        self.size.saturating_add(1)
    }

    pub fn after<T>(&self, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let parse = |cursor| {
            parse(cursor).ok_or_else(|| Error::bad_input("after: this is not a cursor of this list"))
        };
        self.after.as_deref().map(parse).transpose()
    }

    /// The connection for some nodes, each after its cursor.
    pub fn answer(&self, mut items: impl Iterator<Item = (String, Json)>) -> Json {
        let (cursors, nodes): (Vec<String>, Vec<Json>) = items.by_ref().take(self.size).unzip();
        json!({
            "nodes": nodes,
            "pageInfo": {
                "hasNextPage": items.next().is_some(),
                "hasPreviousPage": self.after.is_some(),
                "startCursor": cursors.first(),
                "endCursor": cursors.last(),
            },
        })
    }
}
