//! Takes out of a record what the caller's grants hide.

use crate::access::{Rule, Shape};
use crate::error::Result;
use crate::metadata::{Action, Object};
use crate::records::Session;
use crate::store::Filter;
use crate::store::select::in_memory;
use crate::value::{ObjectId, Record, Value};

/// The conditions on which reading an object's rows and cells depends.
pub(super) struct Sight<'a> {
    shape: &'a Shape,
    object: &'a Object,
    pub rules: Vec<&'a Rule>,
}

impl<'a> Sight<'a> {
    pub fn new(shape: &'a Shape, object: &'a Object) -> Self {
        let stored = object.fields.values().filter(|field| field.formula().is_none());
        let cells = stored.map(|field| shape.cells(object.id, field.id, Action::Read));
        let rules = Rule::conditional(cells.chain([shape.rows(object.id, Action::Read)]));
        Self { shape, object, rules }
    }

    /// Whether one of the rules reads records of `object`.
    pub fn follows(&self, object: ObjectId) -> bool {
        self.rules.iter().any(|rule| rule.queries(object))
    }

    /// `answers` say whether each of the rules holds. None if the whole record is hidden.
    pub fn apply(&self, mut record: Record, answers: &[bool]) -> Option<Record> {
        let holds = |rule: &Rule| {
            *rule == Rule::Always
                || self.rules.iter().zip(answers).any(|(asked, holds)| *holds && *asked == rule)
        };
        for field in self.object.fields.keys() {
            if !holds(self.shape.cells(self.object.id, *field, Action::Read)) {
                record.set(*field, Value::Null);
            }
        }
        holds(self.shape.rows(self.object.id, Action::Read)).then_some(record)
    }
}

impl Session {
    /// Whether the caller can read each of these records of `object`, as it is in memory, and it matches.
    pub async fn matches(&self, object: &Object, records: &[&Record], filter: &Filter) -> Result<Vec<bool>> {
        let sight = Sight::new(&self.caller.shape, object);
        let followed = |target| sight.follows(target) || filter.queries(object, target);
        let ask = |departed: Vec<Record>| async move {
            in_memory::matches(&self.conn, &self.caller, object, records, filter, &departed).await
        };
        let (answers, departed) = self.with_departed(records, followed, ask).await?;
        let is_certain = |record: &Record| !departed.leave_in_doubt(record, |target| sight.follows(target));
        Ok(records.iter().zip(answers).map(|(record, matches)| matches && is_certain(record)).collect())
    }

    /// Judges each state by itself, as if it were the record's present one.
    pub(super) async fn hide(&self, object: &Object, states: &mut [Option<Record>]) -> Result<()> {
        let sight = Sight::new(&self.caller.shape, object);
        let records: Vec<&Record> = states.iter().flatten().collect();
        let (records, rules, followed) = (&records, &sight.rules, |object| sight.follows(object));
        let judge = |departed: Vec<Record>| async move {
            in_memory::judge(&self.conn, &self.caller, object, records, rules, &departed).await
        };
        let (answers, departed) = self.with_departed(records, followed, judge).await?;
        for (state, answers) in states.iter_mut().filter(|state| state.is_some()).zip(answers) {
            let certain = state.take().filter(|record| !departed.leave_in_doubt(record, followed));
            *state = certain.and_then(|record| sight.apply(record, &answers));
        }
        Ok(())
    }
}
