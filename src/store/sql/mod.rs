//! Builds statements on records. Every one gets its tenant, row rules and field rules here.
//!
//! Methods return fragments of SQL and collect the bound values. Fragments may be put together in any order,
//! since parameters are numbered.

mod compare;
mod departed;
mod expr;
mod filter;
mod fragments;
mod mirrored;
mod order;
mod pattern;
mod relate;
mod search;

use std::fmt;

pub(super) use filter::Use;
pub(super) use fragments::{SHARED_TABLE, fold, join, stored, table, type_name};
pub(super) use mirrored::{MirrorScan, is_selective};
pub(super) use order::{Key, Order};
pub(super) use search::Extent;

use super::{Dialect, Param, Statement, codec};
use crate::access::{Caller, Rule};
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Action, Field, Object, Storage, Table};
use crate::value::{Record, Type, Value};

/// Both databases take 32,766 parameters. The rest are left for what surrounds a filter.
const MAX_PARAMS: usize = 30_000;

/// A record that SQL can refer to.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub object: &'a Object,
    pub place: Place<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    /// A row of the object's table.
    Row(Alias),
    /// A record in memory, such as one about to be written. Its fields become bound values.
    Memory(&'a Record),
}

#[derive(Clone, Copy)]
pub(super) struct Alias(usize);

impl fmt::Display for Alias {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "t{}", self.0)
    }
}

/// A table ready to be selected from.
pub(super) struct Scan<'a> {
    pub source: Source<'a>,
    pub alias: Alias,
    /// For `FROM` or `JOIN`.
    pub table: String,
    /// For `WHERE` or `ON`: the rows of the tenant that the caller can read.
    pub visible: String,
}

pub(super) struct Sql<'a> {
    pub dialect: Dialect,
    pub caller: &'a Caller,
    params: Vec<Param>,
    aliases: usize,
    /// Set inside a role's condition, which sees the whole tenant.
    unrestricted: bool,
    /// Whether bound values are kept from the planner.
    opaque: bool,
    /// Set by the outermost formula or expression that is being compiled.
    overflow: Option<expr::Overflow>,
    /// Deleted records that lookups in memory still lead to.
    departed: &'a [Record],
}

impl<'a> Sql<'a> {
    pub fn new(dialect: Dialect, caller: &'a Caller) -> Self {
        Self {
            dialect,
            caller,
            params: vec![Param::Int(caller.tenant.id.0)],
            aliases: 0,
            unrestricted: false,
            opaque: false,
            overflow: None,
            departed: &[],
        }
    }

    pub fn finish(self, sql: String) -> Statement {
        Statement { sql, params: self.params }
    }

    /// For a statement whose best plan is the same for all values. PostgreSQL plans again at every run if
    /// seeing them lowers its estimate at all, and it cannot see into a subquery.
    pub fn plan_once(&mut self) {
        self.opaque = self.dialect == Dialect::Postgres;
    }

    /// The parameter that holds the tenant's id.
    pub fn tenant(&self) -> &'static str {
        if self.opaque { "(SELECT $1)" } else { self.pick("?1", "$1") }
    }

    pub fn pick<T>(&self, sqlite: T, postgres: T) -> T {
        match self.dialect {
            Dialect::Sqlite => sqlite,
            Dialect::Postgres => postgres,
        }
    }

    pub fn param(&mut self, param: Param) -> String {
        let number = self.params.len() + 1;
        let text = match &param {
            _ if !self.opaque => format!("{}{number}", self.pick('?', '$')),
            Param::Array(ty, _) => format!("(SELECT ${number})::{}[]", type_name(self.dialect, *ty)),
            _ => format!("(SELECT ${number})"),
        };
        self.params.push(param);
        text
    }

    pub fn bind(&mut self, value: &Value, ty: &Type) -> Result<String> {
        Ok(self.param(codec::encode(value, ty, self.dialect)?))
    }

    /// How many values are bound so far.
    pub fn bound(&self) -> usize {
        self.params.len()
    }

    fn check_size(&self) -> Result<()> {
        if self.bound() > MAX_PARAMS {
            let message =
                format!("The filter and the formulas in this query hold more than {MAX_PARAMS} values");
            return Err(Error::new(ErrorCode::LimitExceeded, message));
        }
        Ok(())
    }

    pub fn alias(&mut self) -> Alias {
        self.aliases += 1;
        Alias(self.aliases)
    }

    /// The only way to name an object's table in a read.
    pub fn scan(&mut self, object: &'a Object) -> Result<Scan<'a>> {
        let alias = self.alias();
        let source = Source { object, place: Place::Row(alias) };
        let mut visible = format!("{alias}.tenant_id = {}", self.tenant());
        if object.table == Table::Shared {
            visible += &format!(" AND {alias}.object_id = {}", self.param(Param::Int(object.id.0.into())));
        }
        let rule = self.caller.shape.rows(object.id, Action::Read);
        if !self.unrestricted && *rule != Rule::Always {
            visible += &format!(" AND {}", self.rule(source, rule)?);
        }
        Ok(Scan { source, alias, table: format!("{} {alias}", table(object)), visible })
    }

    /// The only way to read a field: null wherever the caller's grants hide it.
    pub fn field(&mut self, source: Source<'a>, field: &'a Field) -> Result<String> {
        let value = self.unguarded(source, field)?;
        Ok(match self.guard(source, field)? {
            Some(guard) => format!("CASE WHEN {guard} THEN {value} END"),
            None => value,
        })
    }

    /// Where the caller can read the field, unless that is on every row.
    fn guard(&mut self, source: Source<'a>, field: &Field) -> Result<Option<String>> {
        let rule = self.caller.shape.cells(source.object.id, field.id, Action::Read);
        (!self.unrestricted && *rule != Rule::Always).then(|| self.rule(source, rule)).transpose()
    }

    fn unguarded(&mut self, source: Source<'a>, field: &'a Field) -> Result<String> {
        match (&field.storage, source.place) {
            (Storage::Computed(expr), _) => self.formula(source, field, expr),
            (_, Place::Memory(record)) => self.bind(record.get(field.id), &field.ty),
            (_, Place::Row(alias)) => Ok(stored(self.dialect, &format!("{alias}."), field)),
        }
    }

    /// Applies `test`, which must not match null, to a field that the caller can read. Unlike a test of
    /// [`Self::field`], an index can serve it.
    fn holds(
        &mut self,
        source: Source<'a>,
        field: &'a Field,
        test: impl FnOnce(&mut Self, &str) -> Result<String>,
    ) -> Result<String> {
        if field.formula().is_none() {
            let value = self.unguarded(source, field)?;
            let test = test(self, &value)?;
            return Ok(match self.guard(source, field)? {
                Some(guard) => format!("({guard} AND {test})"),
                None => test,
            });
        }
        // Conditions run in any order, and a formula that overflowed on a hidden row would give the row away.
        let mut value = self.field(source, field)?;
        let rows = self.caller.shape.rows(source.object.id, Action::Read);
        if !self.unrestricted && *rows != Rule::Always {
            value = format!("CASE WHEN {} THEN {value} END", self.rule(source, rows)?);
        }
        test(self, &format!("({value})"))
    }

    /// True where `rule` holds, and false or null elsewhere.
    pub fn rule(&mut self, source: Source<'a>, rule: &'a Rule) -> Result<String> {
        let outer = std::mem::replace(&mut self.unrestricted, true);
        let mut join = |rules: &'a [Rule], operator: &str| {
            let parts = rules.iter().map(|rule| self.rule(source, rule)).collect::<Result<Vec<_>>>()?;
            Ok(format!("({})", parts.join(operator)))
        };
        let sql = match rule {
            Rule::Never => Ok("FALSE".to_owned()),
            Rule::Always => Ok("TRUE".to_owned()),
            Rule::Any(rules) => join(rules, " OR "),
            Rule::All(rules) => join(rules, " AND "),
            Rule::When(condition) => self.condition(source, condition).map(|sql| format!("({sql})")),
            Rule::OwnUser => {
                let user = self.bind(&self.caller.user.map_or(Value::Null, Value::Id), &Type::Id)?;
                Ok(format!("{} = {user}", self.id(source)))
            }
        };
        self.unrestricted = outer;
        sql
    }

    pub fn id(&mut self, source: Source<'a>) -> String {
        match source.place {
            Place::Row(alias) => format!("{alias}.id"),
            Place::Memory(record) => self.param(Param::Uuid(record.id.0)),
        }
    }

    pub fn version(&mut self, source: Source<'a>) -> String {
        match source.place {
            Place::Row(alias) => format!("{alias}.version"),
            Place::Memory(record) => self.param(Param::Int(record.version)),
        }
    }
}
