//! Compiles full-text search.

use super::{Source, Sql, join};
use crate::error::Result;
use crate::metadata::{Action, Field};
use crate::store::search::{fields, namespace, searched};
use crate::store::text::among;
use crate::store::{Dialect, Param, SqlType};

/// How much of an indexed word a word of the search must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::store) enum Extent {
    Start,
    Whole,
}

impl<'a> Sql<'a> {
    /// True where the record's searchable fields that the caller can read hold the words of `text`.
    pub fn search(&mut self, source: Source<'a>, text: &str) -> Result<String> {
        self.has_words(source, &fields(source.object).collect::<Vec<_>>(), &searched(text), Extent::Start)
    }

    /// True where each word is in one of `fields` that the caller can read on that row.
    pub fn has_words(
        &mut self,
        source: Source<'a>,
        fields: &[&Field],
        words: &[String],
        extent: Extent,
    ) -> Result<String> {
        let groups = self.by_rule(source, fields)?;
        let namespace = namespace(self.caller.tenant.id, source.object.id);
        let id = self.id(source);
        let mut conditions = Vec::new();
        for word in words {
            // Words hold only letters, digits and marks, so no query syntax can come of them.
            let mut query = self.pick(format!("\"{namespace}{word}\""), format!("'{namespace}{word}'"));
            if extent == Extent::Start {
                query += self.pick("*", ":*");
            }
            let query = self.param(Param::Text(query));
            let places = groups.iter().map(|(guard, fields)| {
                let found = format!("{id} IN ({})", self.holders(&query, fields));
                guard.as_ref().map_or(found.clone(), |guard| format!("({guard} AND {found})"))
            });
            conditions.extend(join(&places.collect::<Vec<_>>(), "OR"));
        }
        Ok(join(&conditions, "AND").unwrap_or("FALSE".into()))
    }

    /// The readable fields, gathered by the rule that guards them: each guard, with a bound array of field ids.
    fn by_rule(&mut self, source: Source<'a>, fields: &[&Field]) -> Result<Vec<(Option<String>, String)>> {
        let (shape, object) = (&self.caller.shape, source.object.id);
        let rule = |field: &Field| shape.cells(object, field.id, Action::Read);
        let mut left: Vec<&Field> = fields.to_vec();
        left.retain(|field| shape.allows_field(object, field.id, Action::Read));
        let mut groups = Vec::new();
        while let Some(first) = left.first().copied() {
            let alike = left.extract_if(.., |field| rule(field) == rule(first));
            let ids = Param::Array(SqlType::Int, alike.map(|field| Param::Int(field.id.0.into())).collect());
            groups.push((self.guard(source, first)?, self.param(ids)));
        }
        Ok(groups)
    }

    /// The ids of the records in which one of `fields` matches `query`.
    fn holders(&self, query: &str, fields: &str) -> String {
        let entries = match self.dialect {
            Dialect::Sqlite => {
                format!("search_terms({query}) CROSS JOIN search_index s WHERE s.id = search_terms.rowid")
            }
            Dialect::Postgres => format!("search_index s WHERE s.terms @@ {query}::tsquery"),
        };
        let in_fields = among(self.dialect, "s.field_id", fields);
        format!("SELECT s.record_id FROM {entries} AND s.tenant_id = {} AND {in_fields}", self.tenant())
    }
}
