//! The values that a record gets without being given them: defaults, the built-in fields and autonumbers.

use super::pipeline::{Draft, Write};
use crate::access::Caller;
use crate::error::Result;
use crate::metadata::{Action, Autonumber, Field, FieldDefault, FieldKind};
use crate::store::counters;
use crate::value::{FieldId, Type, Value};

impl Write<'_> {
    pub async fn fill_in(&self, drafts: &mut [Draft]) -> Result<()> {
        for field in self.object.fields.values().filter(|field| field.formula().is_none()) {
            if let Some(format) = &field.autonumber {
                self.number(field, format, drafts).await?;
            } else if self.action == Action::Create
                && let Some(value) = default_value(&self.session.caller, field)
            {
                for draft in drafts.iter_mut() {
                    // An explicit null clears a default, but no record is without its built-in fields.
                    let given = draft.written.contains(&field.id) && !field.id.is_built_in();
                    if !given && draft.after.get(field.id).is_null() {
                        draft.after.set(field.id, value.clone());
                    }
                }
            }
        }
        Ok(())
    }

    /// Moves the counter past the numbers that were given, and numbers the new records that have none.
    async fn number(&self, field: &Field, format: &Autonumber, drafts: &mut [Draft]) -> Result<()> {
        let given = drafts.iter().filter(|draft| draft.change().touches(field.id));
        let floor = given.filter_map(|draft| format.number_in(draft.after.get(field.id).as_text()?)).max();
        let blank = |draft: &&mut Draft| draft.before.is_none() && draft.after.get(field.id).is_null();
        let blanks: Vec<&mut Draft> = drafts.iter_mut().filter(blank).collect();
        if blanks.is_empty() && floor.is_none() {
            return Ok(());
        }
        let (conn, caller) = (&self.session.conn, &self.session.caller);
        let counter = (self.object.id, field.id);
        let first =
            counters::reserve(conn, caller.tenant.id, counter, floor.unwrap_or(0), blanks.len()).await?;
        let today = caller.today();
        for (draft, number) in blanks.into_iter().zip(first..) {
            draft.after.set(field.id, Value::Text(format.render(number, today)));
        }
        Ok(())
    }
}

pub(crate) fn default_value(caller: &Caller, field: &Field) -> Option<Value> {
    let default = match field.id {
        FieldId::CREATED_AT | FieldId::UPDATED_AT => &FieldDefault::Now,
        FieldId::CREATED_BY | FieldId::UPDATED_BY => &FieldDefault::CurrentUser,
        _ if field.kind == FieldKind::Boolean && field.default.is_none() => return Some(Value::Bool(false)),
        _ => field.default.as_ref()?,
    };
    let zone = &caller.tenant.time_zone;
    Some(match (default, &field.ty) {
        (FieldDefault::Literal(value), _) => value.clone(),
        (FieldDefault::CurrentUser, Type::Id) => Value::Id(caller.user?),
        (FieldDefault::CurrentUser, _) => Value::Text(caller.user?.to_string()),
        (FieldDefault::Now, Type::DateTime) => Value::DateTime(caller.now),
        (FieldDefault::Now, Type::Time) => Value::Time(zone.to_datetime(caller.now).time()),
        (FieldDefault::Today, Type::DateTime) => {
            Value::DateTime(zone.to_timestamp(caller.today().into()).ok()?)
        }
        (FieldDefault::Now | FieldDefault::Today, _) => Value::Date(caller.today()),
    })
}
