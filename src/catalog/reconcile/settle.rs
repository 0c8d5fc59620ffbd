//! Walks a field's stored values in batches: checks them, and writes those that change.

use super::{Carrier, EXAMPLES, Pass, Refusal, Step, Transition};
use crate::error::Result;
use crate::metadata::Autonumber;
use crate::store::counters;
use crate::value::{RecordId, Value};

const BATCH: usize = 1_000;

impl Transition<'_> {
    pub(in crate::catalog) async fn settle(&self, step: Step<'_>, pass: Pass) -> Result<Option<Refusal>> {
        if !step.rewrites() {
            return Ok(None);
        }
        let (stored, carrier) =
            (self.stored(step.object), Carrier { step, caller: self.caller, after: self.after });
        let mut refusal = Refusal::new(step.object, step.to);
        let mut after = Some(RecordId::NONE);
        while let Some(last) = after.filter(|_| refusal.examples() < EXAMPLES) {
            let rows = stored.read(step.from, last, BATCH).await?;
            after = rows.last().map(|(id, _)| *id).filter(|_| rows.len() == BATCH);
            let mut changed = Vec::new();
            for (id, value) in rows {
                let in_place = if step.moves() { &Value::Null } else { &value };
                match carrier.carry(value.clone()) {
                    Ok(carried) if carried == *in_place => {}
                    Ok(carried) => changed.push((id, carried)),
                    Err(breach) => refusal.add(id, &value, step.from.unwrap_or(step.to), breach),
                }
            }
            if pass == Pass::Apply {
                stored.write(step.to, &changed).await?;
            }
        }
        Ok(Some(refusal).filter(|refusal| refusal.examples() > 0))
    }

    /// Moves a new autonumber's counter past the values that it takes over, then numbers the other records.
    pub(super) async fn number(&self, step: Step<'_>, format: &Autonumber) -> Result<()> {
        let (stored, tenant) = (self.stored(step.object), self.caller.tenant.id);
        let counter = (step.object.id, step.to.id);
        for numbering in [false, true] {
            let mut after = Some(RecordId::NONE);
            while let Some(last) = after {
                let mut rows = stored.read(Some(step.to), last, BATCH).await?;
                after = rows.last().map(|(id, _)| *id).filter(|_| rows.len() == BATCH);
                let highest = rows.iter().filter_map(|(_, value)| format.number_in(value.as_text()?)).max();
                rows.retain(|(_, value)| numbering && value.is_null());
                let first =
                    counters::reserve(self.conn, tenant, counter, highest.unwrap_or(0), rows.len()).await?;
                for ((_, value), number) in rows.iter_mut().zip(first..) {
                    *value = Value::Text(format.render(number, self.caller.today()));
                }
                stored.write(step.to, &rows).await?;
            }
        }
        Ok(())
    }
}
