//! Brings a tenant's stored records from one registry to the next. Edits at run time and syncs both end here,
//! so they check, fill, move, index and clear values alike.

mod carry;
mod refusal;
mod settle;

use std::sync::Arc;

pub(super) use carry::{Carrier, same_graphql_type};
pub(super) use refusal::{Breach, Refusal};

use crate::access::Caller;
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Field, Object, Registry};
use crate::store::values::Stored;
use crate::store::{Conn, annexes, ddl, entries, mirror, search};
use crate::value::{FieldId, ObjectId};

/// How many offending records a refusal shows.
const EXAMPLES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Only reads, and needs none of the new columns.
    Check,
    /// Writes as it checks. After a refusal, the transaction must be rolled back.
    Apply,
}

/// A field that takes over the values of another.
#[derive(Clone, Copy)]
pub(super) struct Handover {
    pub object: ObjectId,
    pub from: FieldId,
    pub to: FieldId,
}

pub(super) struct Transition<'a> {
    conn: &'a Conn,
    /// Has the old registry, and gives defaults their meaning.
    caller: &'a Caller,
    after: &'a Registry,
    pub handovers: &'a [Handover],
    /// The fields whose new columns a migration fills.
    pub converted: &'a [(ObjectId, FieldId)],
}

/// A stored field of the new registry, and where its values are now.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    /// The object as the records are stored at this point.
    pub object: &'a Object,
    pub from: Option<&'a Field>,
    pub to: &'a Field,
}

impl<'a> Transition<'a> {
    pub fn new(conn: &'a Conn, caller: &'a Caller, after: &'a Registry) -> Self {
        Self { conn, caller, after, handovers: &[], converted: &[] }
    }

    /// Only a declared migration may change how a field's values are stored.
    pub fn refuse_type_changes(&self) -> Result<()> {
        for (old, new) in self.changed_objects() {
            for field in new.fields.values() {
                if old.fields.get(&field.id).is_some_and(|was| !carry::same_stored_type(was, field)) {
                    let message = "This would change the type of an attribute that records already hold";
                    return Err(Error::new(ErrorCode::ChangeTypeNotSupported, message));
                }
            }
        }
        Ok(())
    }

    /// Everything that the stored records break.
    pub async fn run(&self, pass: Pass) -> Result<Vec<Refusal>> {
        let mut refusals = Vec::new();
        for (old, new) in self.changed_objects() {
            refusals.extend(self.object(old, new, pass).await?);
        }
        if pass == Pass::Apply {
            for gone in self.caller.registry().objects().filter(|old| self.after.find(old.id).is_none()) {
                self.stored(gone).delete_all().await?;
                annexes::clear(self.conn, self.caller.tenant.id, gone.id).await?;
                self.unindex(gone.id, None).await?;
            }
        }
        Ok(refusals)
    }

    fn changed_objects(&self) -> Vec<(&'a Object, &'a Object)> {
        let pair = |new: &'a Arc<Object>| {
            let old = self.caller.registry().find(new.id).filter(|old| !Arc::ptr_eq(old, new))?;
            Some((old.as_ref(), new.as_ref()))
        };
        self.after.objects().filter_map(pair).collect()
    }

    async fn object(&self, old: &Object, new: &Object, pass: Pass) -> Result<Vec<Refusal>> {
        if pass == Pass::Apply && old.table != new.table {
            self.stored(old).move_to(new).await?;
        }
        let object = if pass == Pass::Apply { new } else { old };
        let step = |to| Step { object, from: self.source(old, to), to };
        let mut steps: Vec<Step<'_>> = stored_fields(new).into_iter().map(step).collect();
        // The tenant's values go first, since they may be leaving a column that a declared field takes back.
        steps.sort_by_key(|step| step.to.system);
        let mut refusals = Vec::new();
        for step in &steps {
            if !self.converted.contains(&(new.id, step.to.id)) {
                refusals.extend(self.settle(*step, pass).await?);
            }
            if pass == Pass::Apply && step.rewrites() {
                if let Some(from) = step.from.filter(|from| step.moves() && !(from.system && step.to.system))
                {
                    self.vacate(new, from).await?;
                }
                if let Some(format) = &step.to.autonumber {
                    self.number(*step, format).await?;
                }
            }
        }
        for set in ddl::unique_sets(new) {
            refusals.extend(self.check_unique(old, new, &set, pass).await?);
        }
        if pass == Pass::Apply && refusals.is_empty() {
            for gone in stored_fields(old) {
                if steps.iter().any(|step| step.from.is_some_and(|from| from.id == gone.id)) {
                    continue;
                }
                // A declared column is about to be dropped, once other gateways have stopped reading it.
                match gone.system {
                    true => self.unindex(new.id, Some(gone.id)).await?,
                    false => self.vacate(new, gone).await?,
                }
            }
            for step in &steps {
                self.reindex(*step).await?;
            }
            if steps.iter().any(Step::outdates_signatures) {
                mirror::sign(self.stored(new)).await?;
            }
        }
        Ok(refusals)
    }

    fn source<'o>(&self, old: &'o Object, to: &Field) -> Option<&'o Field> {
        let handovers = || self.handovers.iter().filter(|handover| handover.object == old.id);
        let id = match handovers().find(|handover| handover.to == to.id) {
            Some(handover) => handover.from,
            None if handovers().any(|handover| handover.from == to.id) => return None,
            None => to.id,
        };
        old.fields.get(&id).map(AsRef::as_ref).filter(|field| field.formula().is_none())
    }

    async fn check_unique(
        &self,
        old: &Object,
        new: &Object,
        set: &[FieldId],
        pass: Pass,
    ) -> Result<Option<Refusal>> {
        let mut steps = Vec::new();
        for id in set {
            let to = new.field(*id)?;
            steps.push(Step { object: new, from: self.source(old, to), to });
        }
        if !steps.iter().any(Step::rewrites) && ddl::unique_sets(old).iter().any(|was| was == set) {
            return Ok(None);
        }
        let (object, fields): (_, Option<Vec<&Field>>) = match pass {
            Pass::Apply => (new, steps.iter().map(|step| Some(step.to)).collect()),
            // What a migration makes of the values is not known until it has run.
            Pass::Check if set.iter().any(|id| self.converted.contains(&(new.id, *id))) => return Ok(None),
            Pass::Check => (old, steps.iter().map(|step| step.from).collect()),
        };
        let Some(fields) = fields else { return Ok(None) };
        let shared = self.stored(object).duplicates(&fields, EXAMPLES).await?;
        Ok(Refusal::of_duplicates(new, &fields, shared))
    }

    /// Whether some values of `from` would be the same if they were those of `to`.
    pub async fn has_duplicates(&self, object: &Object, from: &Field, to: &Field) -> Result<bool> {
        let compared = Field { kind: to.kind, ..from.clone() };
        Ok(!self.stored(object).duplicates(&[&compared], 1).await?.is_empty())
    }

    async fn vacate(&self, object: &Object, was: &Field) -> Result<()> {
        self.stored(object).clear(was).await?;
        self.unindex(object.id, Some(was.id)).await
    }

    async fn unindex(&self, object: ObjectId, field: Option<FieldId>) -> Result<()> {
        entries::clear(self.conn, self.caller.tenant.id, object, field).await
    }

    async fn reindex(&self, step: Step<'_>) -> Result<()> {
        let Step { object, from, to } = step;
        let mirrored = |field: &Field| field.is_mirrored().then_some(field.unique);
        if step.rewrites() && to.is_mirrored() || from.is_some_and(|from| mirrored(from) != mirrored(to)) {
            mirror::backfill(self.stored(object), to).await?;
        }
        if step.rewrites() && to.searchable || from.is_some_and(|from| from.searchable != to.searchable) {
            search::backfill(self.stored(object), to).await?;
        }
        Ok(())
    }

    fn stored<'o>(&'o self, object: &'o Object) -> Stored<'o> {
        Stored { conn: self.conn, tenant: self.caller.tenant.id, object }
    }
}

fn stored_fields(object: &Object) -> Vec<&Field> {
    let fields = object.fields.values().map(AsRef::as_ref);
    fields.filter(|field| !field.id.is_built_in() && field.formula().is_none()).collect()
}
