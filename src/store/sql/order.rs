//! Compiles an order into the expressions that rows are sorted by.

use std::collections::HashMap;

use super::{Scan, Source, Sql, fold};
use crate::access::Rule;
use crate::error::{Error, Result};
use crate::metadata::{Action, Field, FieldKind, SortKey, Storage};
use crate::store::{Dialect, Param, SqlType};
use crate::value::{Choices, FieldId, Type};

/// Bounds an order's keys and the lookups that it follows. SQLite joins at most 64 tables.
const MAX_KEYS: usize = 32;

/// Long text sorts by this many characters, since a cursor has to hold them.
const SORTED_CHARS: usize = 500;

#[derive(Clone)]
pub(in crate::store) struct Key {
    pub sql: String,
    /// The type of `sql`, which for a select is the option's rank.
    pub ty: Type,
    pub descending: bool,
    pub nulls_first: bool,
    pub nullable: bool,
}

impl Key {
    /// True where the key is not null. SQLite seeks past the nulls of folded text only with a comparison.
    pub fn is_set(&self, dialect: Dialect) -> String {
        let compared = dialect == Dialect::Sqlite && self.ty == Type::Text;
        format!("{} {}", self.sql, if compared { ">= ''" } else { "IS NOT NULL" })
    }
}

pub(in crate::store) struct Order<'a> {
    /// The last is the id, so no two rows tie.
    pub keys: Vec<Key>,
    /// The `LEFT JOIN`s that the keys need.
    pub joins: String,
    /// Whether one of the table's indexes may hold the rows in the order of the first key.
    pub indexed: bool,
    /// The first key's field, if `attribute_index` holds that order.
    pub mirrored: Option<&'a Field>,
}

impl<'a> Sql<'a> {
    /// `whole_table` is false for the records of each parent, which the lookup's index finds.
    pub fn order(&mut self, scan: &Scan<'a>, order: &[SortKey], whole_table: bool) -> Result<Order<'a>> {
        let mut joined = Joins::default();
        let mut keys = Vec::new();
        let mut descending = false;
        for key in order {
            descending = key.descending;
            if key.through.is_empty() && key.field == FieldId::ID {
                break;
            }
            let source = joined.follow(self, scan.source, &key.through)?;
            let field = source.object.field(key.field)?;
            let (sql, ty) = self.sort_value(source, field)?;
            let certain = field.required && field.formula().is_none() && self.always_shows(source, field);
            let nullable = !(certain && key.through.is_empty());
            keys.push(Key { sql, ty, descending, nulls_first: key.nulls_first, nullable });
            if keys.len().max(joined.sources.len()) > MAX_KEYS {
                return Err(Error::bad_input(format!(
                    "An order can have at most {MAX_KEYS} keys and lookups"
                )));
            }
        }
        // The tie-break runs the way of the key before it, so that one index serves both directions.
        let id = format!("{}.id", scan.alias);
        keys.push(Key { sql: id, ty: Type::Id, descending, nulls_first: false, nullable: false });

        let first = order.first().filter(|key| key.through.is_empty());
        let first = first.map(|key| scan.source.object.field(key.field)).transpose()?;
        let first =
            first.filter(|field| field.ty.choices().is_none() && self.always_shows(scan.source, field));
        let mirrored = first.filter(|field| whole_table && field.is_mirrored()).map(AsRef::as_ref);
        let indexed =
            keys.len() == 1 || first.is_some_and(|field| is_indexed(scan.source, field, whole_table));
        Ok(Order { keys, joins: joined.sql, indexed, mirrored })
    }

    /// The option's place among its select's options.
    pub fn rank(&mut self, option: &str, choices: &Choices) -> String {
        let ids = choices.options.iter().map(|choice| Param::Text(choice.id.clone()));
        match self.dialect {
            Dialect::Postgres => {
                let ids = self.param(Param::Array(SqlType::Text, ids.collect()));
                format!("(array_position({ids}, {option}) - 1)::bigint")
            }
            Dialect::Sqlite => {
                let cases: String = ids
                    .enumerate()
                    .map(|(rank, id)| format!(" WHEN {} THEN {rank}", self.param(id)))
                    .collect();
                if cases.is_empty() { "NULL".into() } else { format!("CASE {option}{cases} END") }
            }
        }
    }

    fn sort_value(&mut self, source: Source<'a>, field: &'a Field) -> Result<(String, Type)> {
        if !field.ty.is_ordered() {
            return Err(Error::bad_input(format!("{} cannot be sorted", field.graphql_name)));
        }
        let value = self.field(source, field)?;
        let long = matches!(field.kind, FieldKind::Textarea | FieldKind::Richtext) && !field.indexed;
        Ok(match &field.ty {
            Type::Text if long => {
                (fold(self.dialect, &format!("substr({value}, 1, {SORTED_CHARS})")), Type::Text)
            }
            Type::Text => (fold(self.dialect, &value), Type::Text),
            Type::Select(choices) => (self.rank(&value, choices), Type::Int),
            // A bare constant in `ORDER BY` would be taken for a column's number.
            ty if field.formula().is_some() => (format!("coalesce({value}, NULL)"), ty.clone()),
            ty => (value, ty.clone()),
        })
    }

    fn always_shows(&self, source: Source<'a>, field: &Field) -> bool {
        *self.caller.shape.cells(source.object.id, field.id, Action::Read) == Rule::Always
    }
}

/// The records that an order reaches through lookups, each joined once.
#[derive(Default)]
struct Joins<'a> {
    sources: HashMap<Vec<FieldId>, Source<'a>>,
    sql: String,
}

impl<'a> Joins<'a> {
    fn follow(&mut self, sql: &mut Sql<'a>, mut source: Source<'a>, path: &[FieldId]) -> Result<Source<'a>> {
        let mut walked = Vec::new();
        for step in path {
            walked.push(*step);
            if let Some(joined) = self.sources.get(&walked) {
                source = *joined;
                continue;
            }
            let lookup = source.object.field(*step)?;
            let target = lookup.lookup.as_ref().and_then(|lookup| lookup.targets.first());
            let target =
                target.ok_or_else(|| Error::internal("an order follows a field that is no lookup"))?;
            let Scan { source: target, alias, table, visible } = sql.scan_of(*target)?;
            self.sql +=
                &format!(" LEFT JOIN {table} ON {visible} AND {alias}.id = {}", sql.field(source, lookup)?);
            self.sources.insert(walked.clone(), target);
            source = target;
        }
        Ok(source)
    }
}

fn is_indexed(source: Source<'_>, field: &Field, whole_table: bool) -> bool {
    // A unique index holds text as it is, not folded as it sorts.
    let unique = field.unique && field.ty != Type::Text;
    let alone = !field.id.is_built_in() && (field.indexed || field.lookup.is_some() || unique);
    let with_others =
        source.object.indexes.iter().any(|index| !index.unique && index.fields.contains(&field.id));
    matches!(field.storage, Storage::Column(_)) && (with_others || (whole_table && alone))
}
