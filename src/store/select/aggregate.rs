//! Counts and measures records, whole or in groups, at the root or for each of many parents.

use jiff::tz::TimeZone;

use super::figure::Figure;
use super::parent_table;
use crate::access::Caller;
use crate::error::{Error, Result};
use crate::metadata::{Field, Object};
use crate::store::sql::{Scan, Source, Sql, Use, fold};
use crate::store::{Dialect, Filter, Group, Grouping, Measure, Parents, Rows, Statement, codec};
use crate::value::{Type, Value};

/// What to measure.
#[derive(Clone, Copy)]
pub(crate) struct Aggregate<'a> {
    pub object: &'a Object,
    pub filter: &'a Filter,
    pub grouping: Option<&'a Grouping>,
    pub measures: &'a [Measure],
}

/// How to read an aggregate's result: a count, the keys, the figures, and then the parent's id.
/// A parent's groups are adjacent and ordered by key.
pub(crate) struct GroupLayout {
    keys: Vec<GroupKey>,
    figures: Vec<Figure>,
    pub parent: usize,
}

enum GroupKey {
    Value(Type),
    /// A datetime's period, selected as its first day in this zone.
    Period(TimeZone),
}

impl<'a> Aggregate<'a> {
    /// Reads at most `max_rows` groups over all parents.
    pub fn statement(
        self,
        dialect: Dialect,
        caller: &'a Caller,
        parents: Parents<'_>,
        max_rows: usize,
    ) -> Result<(Statement, GroupLayout)> {
        let mut sql = Sql::new(dialect, caller);
        let Scan { source, table, visible, .. } = sql.scan(self.object)?;
        // The inner select names each value once, however often the outer one uses it.
        let mut values = Vec::new();
        let mut name = |value: String| {
            let name = format!("v{}", values.len());
            values.push(format!("{value} AS {name}"));
            name
        };

        let mut list = vec!["count(*)".to_owned()];
        let (mut keys, mut group_by, mut order_by) = (Vec::new(), Vec::new(), Vec::new());
        for (grouping, field) in
            self.grouping.iter().flat_map(|by| by.by.iter().map(move |field| (by, field)))
        {
            let field = self.object.field(*field)?;
            let (value, key) = group_key(&mut sql, source, field, grouping)?;
            let value = name(value);
            order_by.push(format!("{} NULLS LAST", sorted(&mut sql, &field.ty, &value)));
            list.push(value.clone());
            group_by.push(value);
            keys.push(key);
        }
        let mut figures = Vec::new();
        for measure in self.measures {
            let (Measure::Sum(field) | Measure::Avg(field) | Measure::Min(field) | Measure::Max(field)) =
                measure;
            let field = self.object.field(*field)?;
            let value = name(sql.field(source, field)?);
            figures.push(Figure::new(&mut sql, &mut list, *measure, &field.ty, &value));
        }
        let layout = GroupLayout { keys, figures, parent: list.len() };

        let limit = self.grouping.map_or(1, |grouping| grouping.limit);
        let clause = |words: &str, terms: &[String]| match terms {
            [] => String::new(),
            terms => format!(" {words} {}", terms.join(", ")),
        };
        let (values, list, order_by) = (clause(",", &values), list.join(", "), clause("ORDER BY", &order_by));
        let Parents::Of(relation, ids) = parents else {
            let matches = sql.filter(source, self.filter)?;
            let rows = format!("(SELECT 1{values} FROM {table} WHERE {visible} AND {matches}) s");
            let text =
                format!("SELECT {list} FROM {rows}{}{order_by} LIMIT {limit}", clause("GROUP BY", &group_by));
            return Ok((sql.finish(text), layout));
        };

        let parents = parent_table(&mut sql, ids);
        let related = sql.belongs_to(source, relation, "p.value")?;
        let matches = sql.filter_to(Use::Check, source, self.filter)?;
        let rows = format!("{table} WHERE {visible} AND {related} AND {matches}");
        let text = match dialect {
            Dialect::Postgres => format!(
                "SELECT g.*, p.value FROM {parents}, LATERAL \
                 (SELECT {list} FROM (SELECT 1{values} FROM {rows}) s{}{order_by} LIMIT {limit}) g",
                clause("GROUP BY", &group_by),
            ),
            Dialect::Sqlite => {
                group_by.insert(0, "parent".to_owned());
                format!(
                    "SELECT * FROM (SELECT {list}, parent, row_number() OVER (PARTITION BY parent{order_by}) AS place \
                     FROM (SELECT p.value AS parent{values} FROM {parents} CROSS JOIN {rows}) s{}) g \
                     WHERE place <= {limit} ORDER BY parent, place",
                    clause("GROUP BY", &group_by),
                )
            }
        };
        Ok((sql.finish(format!("{text} LIMIT {max_rows}")), layout))
    }
}

impl GroupLayout {
    pub fn group(&self, rows: &Rows, row: usize) -> Result<Group> {
        let key = |(key, column): (&GroupKey, usize)| match key {
            GroupKey::Value(ty) => codec::decode(rows.get(row, column), ty),
            GroupKey::Period(zone) => match codec::decode(rows.get(row, column), &Type::Date)? {
                Value::Date(day) => match zone.to_timestamp(day.into()) {
                    Ok(start) => Ok(Value::DateTime(start)),
                    Err(_) => {
                        Err(Error::bad_input(format!("The period that begins on {day} is out of range")))
                    }
                },
                null => Ok(null),
            },
        };
        Ok(Group {
            count: rows.get(row, 0).as_int().unwrap_or(0),
            key: self.keys.iter().zip(1..).map(key).collect::<Result<_>>()?,
            measures: self.figures.iter().map(|figure| figure.read(rows, row)).collect::<Result<_>>()?,
        })
    }
}

fn group_key<'a>(
    sql: &mut Sql<'a>,
    source: Source<'a>,
    field: &'a Field,
    grouping: &Grouping,
) -> Result<(String, GroupKey)> {
    let (value, ty, zone) = (sql.field(source, field)?, &field.ty, &grouping.time_zone);
    match (ty, grouping.bucket) {
        (Type::Date, Some(bucket)) => {
            Ok((sql.bucket(&value, ty, bucket, zone)?, GroupKey::Value(Type::Date)))
        }
        (Type::DateTime, Some(bucket)) => {
            Ok((sql.bucket(&value, ty, bucket, zone)?, GroupKey::Period(zone.clone())))
        }
        _ if ty.is_ordered() => Ok((value, GroupKey::Value(ty.clone()))),
        _ => Err(Error::bad_input(format!("{} cannot be grouped by", field.graphql_name))),
    }
}

/// Texts that differ only in case are groups of their own, next to one another.
fn sorted(sql: &mut Sql<'_>, ty: &Type, value: &str) -> String {
    match ty {
        Type::Text => {
            format!("{} NULLS LAST, {value}{}", fold(sql.dialect, value), sql.pick("", " COLLATE \"C\""))
        }
        Type::Select(choices) => sql.rank(value, choices),
        _ => value.to_owned(),
    }
}
