//! Lets sea-orm's entities and migrations run on a [`Conn`], inside its transaction.

use std::sync::Arc;

use sea_orm::{ConnectionTrait, DbBackend, DbErr, ExecResult, QueryResult};

use super::Conn;
use crate::error::Error;

#[async_trait::async_trait]
impl ConnectionTrait for Conn {
    fn get_database_backend(&self) -> DbBackend {
        todo!()
    }
    async fn execute_raw(&self, statement: sea_orm::Statement) -> Result<ExecResult, DbErr> {
        todo!()
    }
    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        todo!()
    }
    async fn query_one_raw(&self, statement: sea_orm::Statement) -> Result<Option<QueryResult>, DbErr> {
        todo!()
    }
    async fn query_all_raw(&self, statement: sea_orm::Statement) -> Result<Vec<QueryResult>, DbErr> {
        todo!()
    }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        todo!()
    }
}
