//! Unique values: refusing a second holder, and upserts, which look for the first.

use std::collections::HashSet;

use futures_util::future::try_join_all;

use super::pipeline::{Draft, Write};
use super::{Input, permit};
use crate::error::{Error, ErrorCode, Result, Retry, Violation};
use crate::metadata::{Action, Object};
use crate::records::Session;
use crate::store::write::{UniqueKey, holders};
use crate::store::{Filter, Lock, LockMode, Test, select};
use crate::value::{FieldId, Record, RecordId};

impl Write<'_> {
    /// For each draft, the error for a unique value that a stored record or an earlier draft has.
    pub async fn conflicts(&self, drafts: &[Draft]) -> Result<Vec<Option<Error>>> {
        let keys = UniqueKey::all(self.object);
        let losers = try_join_all(keys.iter().map(|key| self.losers(key, drafts))).await?;
        let conflict = |draft: &Draft| {
            let (key, _) = keys.iter().zip(&losers).find(|(_, losers)| losers.contains(&draft.after.id))?;
            Some(self.session.taken(self.object, key))
        };
        Ok(drafts.iter().map(conflict).collect())
    }

    async fn losers(&self, key: &UniqueKey<'_>, drafts: &[Draft]) -> Result<HashSet<RecordId>> {
        let (mut claimed, mut claimants, mut losers) = (HashSet::new(), Vec::new(), HashSet::new());
        for draft in drafts.iter().filter(|draft| draft.violations.is_empty()) {
            if key.fields.iter().any(|field| draft.change().touches(field.id))
                && let Some(values) = key.of(&draft.after)
            {
                if claimed.insert(values) {
                    claimants.push(&draft.after);
                } else {
                    losers.insert(draft.after.id);
                }
            }
        }
        if claimants.is_empty() {
            return Ok(losers);
        }
        let (conn, tenant) = (&self.session.conn, self.session.caller.tenant.id);
        if !key.has_index() {
            conn.lock(Lock::named(&format!("unique {}", self.object.id.0), tenant.0), LockMode::Exclusive);
        }
        let held = holders(conn, tenant, self.object, key, &claimants).await?;
        losers.extend(held.into_iter().map(|(claimant, _)| claimant));
        Ok(losers)
    }
}

impl Session {
    /// Updates the record whose unique field `on` has the input's value, or else creates one.
    pub async fn upsert(&self, object: &Object, on: FieldId, mut input: Input) -> Result<RecordId> {
        let field = object.field(on)?;
        let name = &field.graphql_name;
        let keys = UniqueKey::all(object);
        let key = keys.iter().find(|key| matches!(key.fields.as_slice(), [only] if only.id == on));
        let key =
            key.ok_or_else(|| Error::bad_input(format!("`on` must name a unique field, and {name} is not")))?;
        let value = input.get(on).cloned().unwrap_or_default();
        let value = field.accept(value).map_err(|violations| Error::invalid(&violations))?;
        let mut wanted = Record::new(RecordId::NONE, 0);
        wanted.set(on, value);
        let values =
            key.of(&wanted).ok_or_else(|| Error::bad_input(format!("The input needs a value for {name}")))?;

        // Upserts of one value take turns, so that the second finds what the first created.
        let tenant = self.caller.tenant.id;
        let turn = format!("upsert {} {} {}", object.id.0, on.0, values.concat());
        self.conn.lock(Lock::named(&turn, tenant.0), LockMode::Exclusive);
        let holder = || async {
            Ok::<_, Error>(
                holders(&self.conn, tenant, object, key, &[&wanted]).await?.pop().map(|(_, id)| id),
            )
        };
        let Some(id) = holder().await? else {
            let id = RecordId::generate(object.id);
            let created = async {
                self.create_each(object, vec![(id, input)]).await?;
                self.conn.flush().await
            };
            let Err(error) = created.await else { return Ok(id) };
            // A plain create may have taken the value since. If an index said so, nothing more can be asked.
            let overtaken = error.code() == ErrorCode::Conflict
                && (!error.extensions().contains_key("violations")
                    || holder().await?.is_some_and(|holder| holder != id));
            return Err(if overtaken { error.retryable(Retry::Transaction) } else { error });
        };

        let keyed = Filter::Not(Box::new(Filter::Field(on, Test::IsNull)));
        let filter = Filter::All(vec![Filter::ids([id]), keyed]);
        let visible =
            select::records(&self.conn, &self.caller, object, &filter, None, None, select::RowLock::Update);
        let Some(current) = visible.await?.pop().filter(|current| key.of(current).as_ref() == Some(&values))
        else {
            let (taken, hidden) = (self.taken(object, key), holder().await? == Some(id));
            // If it is not hidden it has just gone or changed, and another try will not find it.
            return Err(if hidden { taken } else { taken.retryable(Retry::Transaction) });
        };
        permit::object(&self.caller, object, Action::Update)?;
        if current.get(on) == wanted.get(on) {
            input.values.retain(|(field, _)| *field != on);
        }
        self.update(object, id, input, None).await?;
        Ok(id)
    }

    /// Names the fields if the caller knows them all, and says nothing of the record that is in the way.
    fn taken(&self, object: &Object, key: &UniqueKey<'_>) -> Error {
        if !key.fields.iter().all(|field| permit::knows(&self.caller, object, field)) {
            return Error::conflict("Another record has the same unique value");
        }
        let labels: Vec<&str> = key.fields.iter().map(|field| field.label.as_str()).collect();
        let message = format!("Another record has the same {}", labels.join(" and "));
        let violations = key.fields.iter().map(|field| Violation {
            field: Some(field.graphql_name.clone()),
            rule: "unique".to_owned(),
            message: message.clone(),
        });
        Error::conflict(&message).with("violations", serde_json::json!(violations.collect::<Vec<_>>()))
    }
}
