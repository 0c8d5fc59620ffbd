//! The one write path. This file has the ways in; `pipeline` has the steps that they all take.

mod batch;
mod defaults;
mod delete;
mod input;
mod links;
mod lists;
mod permit;
mod pipeline;
mod references;
mod unique;
mod users;
mod validate;

pub(crate) use batch::Outcome;
pub(crate) use defaults::default_value;
pub(crate) use input::{Input, LinkInput, ListInput};
use pipeline::{Row, Write};
pub(crate) use validate::is_blank;

use super::Session;
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Action, Object};
use crate::store::{self, Filter};
use crate::value::RecordId;

impl Session {
    pub async fn create(&self, object: &Object, inputs: Vec<Input>) -> Result<Vec<RecordId>> {
        let rows: Vec<Row> =
            inputs.into_iter().map(|input| Row::new(RecordId::generate(object.id), input)).collect();
        let ids: Vec<RecordId> = rows.iter().map(|row| row.id).collect();
        let writes = self.progress().writes + 1;
        Write::new(self, object, Action::Create).run(rows).await?.into_result(ids.len() > 1)?;
        self.progress().just_created = ids.last().map(|id| (*id, writes));
        Ok(ids)
    }

    pub async fn update(
        &self,
        object: &Object,
        id: RecordId,
        input: Input,
        if_version: Option<i64>,
    ) -> Result<()> {
        let row = Row { id, input, if_version };
        Write::new(self, object, Action::Update).run(vec![row]).await?.into_result(false)
    }

    /// Updates the matching records that the caller may read and update.
    pub async fn update_where(
        &self,
        object: &Object,
        filter: &Filter,
        input: Input,
        at_most: usize,
    ) -> Result<Vec<RecordId>> {
        let ids = self.select_for(object, filter, Action::Update, at_most).await?;
        if ids.len() > 1 && !(input.links.is_empty() && input.lists.is_empty()) {
            return Err(Error::bad_input("Nested writes need a filter that matches one record"));
        }
        for ids in ids.chunks(pipeline::BATCH) {
            self.update_each(object, ids.iter().map(|id| (*id, input.clone())).collect()).await?;
        }
        Ok(ids)
    }

    pub async fn delete(&self, object: &Object, id: RecordId, if_version: Option<i64>) -> Result<()> {
        self.delete_all(object, &[id], if_version).await
    }

    /// Deletes the matching records that the caller may read and delete.
    pub async fn delete_where(
        &self,
        object: &Object,
        filter: &Filter,
        at_most: usize,
    ) -> Result<Vec<RecordId>> {
        let ids = self.select_for(object, filter, Action::Delete, at_most).await?;
        self.delete_all(object, &ids, None).await?;
        Ok(ids)
    }

    async fn create_each(&self, object: &Object, rows: Vec<(RecordId, Input)>) -> Result<()> {
        Write::new(self, object, Action::Create).run(Row::each(rows)).await?.into_result(false)
    }

    async fn update_each(&self, object: &Object, rows: Vec<(RecordId, Input)>) -> Result<()> {
        self.update_rows(object, rows).await?.into_result(false)
    }

    async fn select_for(
        &self,
        object: &Object,
        filter: &Filter,
        action: Action,
        at_most: usize,
    ) -> Result<Vec<RecordId>> {
        permit::object(&self.caller, object, action)?;
        let ceiling = self.settings.limits.response_records;
        let limit = at_most.min(ceiling).saturating_add(1);
        let ids = store::write::matching(&self.conn, &self.caller, object, filter, action, limit).await?;
        if ids.len() > at_most {
            let message = format!("The filter matches more records than atMost, which is {at_most}");
            return Err(Error::new(ErrorCode::LimitExceeded, message).with("limit", "atMost"));
        }
        if ids.len() > ceiling {
            return Err(Error::limit(
                "response_records",
                format_args!("The filter matches over {ceiling} records"),
            ));
        }
        Ok(ids)
    }
}
