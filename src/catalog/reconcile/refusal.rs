//! Why stored records stand in the way of a change, told to an operator or to a client.

use std::fmt;

use super::EXAMPLES;
use crate::access::{Caller, Rule};
use crate::error::{Error, ErrorCode, Violation};
use crate::metadata::{Action, Field, Object};
use crate::value::{FieldId, Json, ObjectId, RecordId, Value, excerpt};

/// What is wrong with one value.
pub(in crate::catalog) struct Breach {
    /// A constraint's key, as in a violation.
    rule: String,
    reason: String,
}

impl Breach {
    pub const OPTION: &str = "options";
    const UNIQUE: &str = "unique";

    pub fn new(rule: &str, reason: impl Into<String>) -> Self {
        Self { rule: rule.to_owned(), reason: reason.into() }
    }
}

/// `Display` shows the records and their values, so it is for operators.
pub(in crate::catalog) struct Refusal {
    object: ObjectId,
    fields: Vec<FieldId>,
    /// Such as `account.name`.
    subject: String,
    graphql_name: String,
    examples: Vec<(RecordId, String, Breach)>,
}

impl Refusal {
    pub fn new(object: &Object, field: &Field) -> Self {
        Self {
            object: object.id,
            fields: vec![field.id],
            subject: format!("{}.{}", object.name, field.name),
            graphql_name: field.graphql_name.clone(),
            examples: Vec::new(),
        }
    }

    pub(super) fn of_duplicates(
        object: &Object,
        fields: &[&Field],
        shared: Vec<(RecordId, Vec<Value>)>,
    ) -> Option<Self> {
        let (first, others) = fields.split_first().filter(|_| !shared.is_empty())?;
        let mut refusal = Self::new(object, first);
        for field in others {
            refusal.fields.push(field.id);
            refusal.subject += &format!(" with {}", field.name);
        }
        for (id, values) in shared {
            let shown: Vec<String> =
                values.iter().zip(fields).map(|(value, field)| show(value, field)).collect();
            refusal.examples.push((
                id,
                shown.join(" with "),
                Breach::new(Breach::UNIQUE, "so has another, and it must be unique"),
            ));
        }
        Some(refusal)
    }

    /// `value` is one of `field`.
    pub fn add(&mut self, id: RecordId, value: &Value, field: &Field, breach: Breach) {
        if self.examples.len() < EXAMPLES {
            self.examples.push((id, show(value, field), breach));
        }
    }

    pub fn examples(&self) -> usize {
        self.examples.len()
    }

    /// Has examples only for a caller who can read the field in every record.
    pub fn for_caller(&self, caller: &Caller) -> Error {
        let shape = &caller.shape;
        let exists = |field| {
            shape.registry().find(self.object).is_some_and(|object| object.fields.contains_key(field))
        };
        let sees_all = *shape.rows(self.object, Action::Read) == Rule::Always
            && self.fields.iter().all(|field| {
                !exists(field) || *shape.cells(self.object, *field, Action::Read) == Rule::Always
            });
        let rule = self.examples.first().map_or("", |(_, _, breach)| &breach.rule);
        let message = match sees_all {
            true => self.to_string().replace("\n  ", " "),
            false => format!("Stored records do not fit `{}` ({rule})", self.subject),
        };
        match rule {
            Breach::UNIQUE => Error::conflict(message),
            Breach::OPTION => Error::new(ErrorCode::InUse, message)
                .with("usedBy", serde_json::json!([{ "kind": "records", "name": Json::Null }])),
            _ => Error::invalid(&[Violation {
                field: Some(self.graphql_name.clone()),
                rule: rule.to_owned(),
                message,
            }]),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Stored records do not fit `{}`:", self.subject)?;
        for (id, value, breach) in &self.examples {
            write!(f, "\n  Record {id} has {value}: {}.", breach.reason.trim_end_matches('.'))?;
        }
        Ok(())
    }
}

fn show(value: &Value, field: &Field) -> String {
    if value.is_null() { "no value".to_owned() } else { excerpt(&value.to_json(&field.ty)) }
}
