//! Lets sea-orm's entities and migrations run on a [`Conn`], inside its transaction.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, ExecResult, ProxyDatabaseTrait, ProxyExecResult,
    ProxyRow, QueryResult, Value,
};

use super::step::{Outcome, Step};
use super::{Cell, Conn, Dialect, Param, SqlType, Statement};
use crate::error::{Error, Result};

#[async_trait::async_trait]
impl ConnectionTrait for Conn {
    fn get_database_backend(&self) -> DbBackend {
        match self.dialect() {
            Dialect::Sqlite => DbBackend::Sqlite,
            Dialect::Postgres => DbBackend::Postgres,
        }
    }

    fn support_returning(&self) -> bool {
        true
    }

    async fn execute_raw(&self, statement: sea_orm::Statement) -> Result<ExecResult, DbErr> {
        let changed = Conn::execute(self, translate(statement)?).await.map_err(wrap)?;
        Ok(ProxyExecResult::new(0, changed).into())
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        self.script(sql).await.map_err(wrap)?;
        Ok(ProxyExecResult::default().into())
    }

    async fn query_one_raw(&self, statement: sea_orm::Statement) -> Result<Option<QueryResult>, DbErr> {
        Ok(self.query_all_raw(statement).await?.into_iter().next())
    }

    async fn query_all_raw(&self, statement: sea_orm::Statement) -> Result<Vec<QueryResult>, DbErr> {
        Ok(rows(self, statement).await?.into_iter().map(QueryResult::from).collect())
    }
}

/// `conn` as the migrator wants it. Transactions begun on the result are part of `conn`'s.
pub(super) async fn connection(conn: &Conn) -> Result<DatabaseConnection> {
    let proxy: Box<dyn ProxyDatabaseTrait> = Box::new(Proxy(conn.clone()));
    Ok(sea_orm::Database::connect_proxy(conn.get_database_backend(), Arc::new(proxy)).await?)
}

struct Proxy(Conn);

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.dialect().fmt(f)
    }
}

#[async_trait::async_trait]
impl ProxyDatabaseTrait for Proxy {
    async fn query(&self, statement: sea_orm::Statement) -> Result<Vec<ProxyRow>, DbErr> {
        rows(&self.0, statement).await
    }

    async fn execute(&self, statement: sea_orm::Statement) -> Result<ProxyExecResult, DbErr> {
        let result = match &statement.values {
            Some(values) if !values.0.is_empty() => self.0.execute_raw(statement).await?,
            _ => self.0.execute_unprepared(&statement.sql).await?,
        };
        Ok(result.into())
    }
}

fn translate(statement: sea_orm::Statement) -> Result<Statement, DbErr> {
    let params = statement.values.into_iter().flatten().map(param).collect::<Result<_, _>>()?;
    Ok(Statement { sql: statement.sql, params })
}

fn param(value: Value) -> Result<Param, DbErr> {
    let int = |number: Option<i64>| number.map_or(Param::Null(SqlType::Int), Param::Int);
    Ok(match value {
        Value::Bool(flag) => flag.map_or(Param::Null(SqlType::Bool), Param::Bool),
        Value::BigInt(number) => int(number),
        Value::Int(number) => int(number.map(i64::from)),
        Value::Unsigned(number) => int(number.map(i64::from)),
        // Limits and offsets.
        Value::BigUnsigned(number) => int(number.map(|number| i64::try_from(number).unwrap_or(i64::MAX))),
        Value::String(text) => text.map_or(Param::Null(SqlType::Text), Param::Text),
        Value::Uuid(id) => id.map_or(Param::Null(SqlType::Uuid), Param::Uuid),
        Value::Bytes(bytes) => bytes.map_or(Param::Null(SqlType::Bytes), Param::Bytes),
        _ => return Err(DbErr::Type("system tables have no column of this value's type".to_owned())),
    })
}

async fn rows(conn: &Conn, statement: sea_orm::Statement) -> Result<Vec<ProxyRow>, DbErr> {
    let outcome = conn.run(Step::Described(translate(statement)?)).await.map_err(wrap)?;
    Ok((0..outcome.rows.len()).map(|index| row(&outcome, index)).collect())
}

fn row(outcome: &Outcome, row: usize) -> ProxyRow {
    let mut values = BTreeMap::new();
    for (index, column) in outcome.columns.iter().enumerate() {
        let cell = outcome.rows.get(row, index);
        let value = match (cell, column.declared) {
            (Cell::Bool(flag), _) => flag.into(),
            (Cell::Int(flag), Some(SqlType::Bool)) => (flag != 0).into(),
            (Cell::Int(number), _) => number.into(),
            (Cell::Uuid(_), _) | (Cell::Text(_), Some(SqlType::Uuid)) => cell.as_id().map(|id| id.0).into(),
            (Cell::Text(text), _) => text.into(),
            (Cell::Bytes(bytes), _) => bytes.into(),
            (Cell::Numeric(number), _) => i64::try_from(number).ok().into(),
            _ => Value::Bool(None),
        };
        // A proxy row finds a column by position in the order of its keys, so these sort first.
        values.insert(format!("\0{index:04}"), Value::clone(&value));
        values.insert(column.name.clone(), value);
    }
    ProxyRow::new(values)
}

/// Carries an error through sea-orm whole, so that it keeps its code and its advice to retry.
fn wrap(error: Error) -> DbErr {
    DbErr::TryIntoErr { from: "statement", into: "result", source: Arc::new(error) }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        let own = match &error {
            DbErr::TryIntoErr { source, .. } => source.downcast_ref::<Self>().cloned(),
            _ => None,
        };
        own.unwrap_or_else(|| Self::internal(error))
    }
}
