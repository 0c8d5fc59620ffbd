//! A resolved field.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Autonumber, Constraints};
use crate::formula::Expr;
use crate::value::{FieldId, ObjectId, RecordId, Type, Value};

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub id: FieldId,
    pub name: String,
    /// For a lookup, the name of its id, such as `accountId`.
    pub graphql_name: String,
    pub label: String,
    pub description: Option<String>,
    pub help_text: Option<String>,
    pub kind: FieldKind,
    pub ty: Type,
    pub storage: Storage,
    pub required: bool,
    pub unique: bool,
    pub indexed: bool,
    pub searchable: bool,
    /// Clients cannot write it: so declared, or built in, computed or an autonumber.
    pub readonly: bool,
    /// Declared by the application, and so protected.
    pub system: bool,
    /// Who added it at run time.
    pub creator: Option<RecordId>,
    /// The roles that could not read it before it was demoted.
    pub hidden_from: Vec<String>,
    /// The roles that could not write it before it was demoted.
    pub readonly_for: Vec<String>,
    pub constraints: Constraints,
    /// A currency's code, for display.
    pub currency: Option<String>,
    /// The height of its input in a form.
    pub rows: Option<u32>,
    /// The formula, as it was written.
    pub source: Option<String>,
    pub default: Option<FieldDefault>,
    pub lookup: Option<Lookup>,
    pub autonumber: Option<Autonumber>,
}

impl Field {
    pub fn formula(&self) -> Option<&Arc<Expr>> {
        match &self.storage {
            Storage::Computed(expr) => Some(expr),
            Storage::Column(_) | Storage::Extra => None,
        }
    }

    /// Whether the side table carries an index for this runtime attribute.
    pub fn is_mirrored(&self) -> bool {
        matches!(self.storage, Storage::Extra) && (self.unique || self.indexed || self.lookup.is_some())
    }
}

/// A field's type as it is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum FieldKind {
    /// A record's own id, which cannot be declared.
    #[doc(hidden)]
    #[serde(skip_deserializing)]
    Id,
    /// A line of text.
    Text,
    /// Several lines of text.
    Textarea,
    /// Sanitised HTML.
    Richtext,
    /// An email address.
    Email,
    /// A phone number.
    Phone,
    /// An http or https address.
    Url,
    /// A float; with `precision`, a whole number or an exact decimal.
    Number,
    /// A number that is shown as a percentage.
    Percent,
    /// A whole number of 32 bits.
    Integer,
    /// A whole number that is shown as a rating.
    Rating,
    /// An exact amount of money.
    Currency,
    /// True or false.
    #[serde(alias = "checkbox")]
    Boolean,
    /// A day of the calendar.
    Date,
    /// A time of day.
    Time,
    /// An instant.
    Datetime,
    /// One of its `options`.
    #[serde(alias = "picklist", alias = "enum")]
    Select,
    /// A select that is shown as a record's state.
    Status,
    /// Any number of its `options`.
    #[serde(alias = "multipicklist")]
    Multiselect,
    /// A list of free texts.
    Tags,
    /// Points at a record of the object in `referenceTo`.
    #[serde(alias = "reference", alias = "relation")]
    Lookup,
    /// A required lookup, whose record is deleted with the one that it points at.
    MasterDetail,
    /// A number that counts up, in a `format`.
    Autonumber,
    /// Any JSON.
    Json,
    /// JSON that describes a place.
    Location,
    /// Computed from a `formula`.
    Formula,
    /// Computed from related records, by `summaryOperations`.
    Summary,
}

#[derive(Clone, Debug)]
pub(crate) enum Storage {
    /// A column, by its storage name.
    Column(String),
    /// A key of the JSON column: the field's id.
    Extra,
    /// Worked out when read. The expression has exactly the field's type.
    Computed(Arc<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FieldDefault {
    Literal(Value),
    Now,
    Today,
    CurrentUser,
}

#[derive(Clone, Debug)]
pub(crate) struct Lookup {
    /// More than one makes it polymorphic.
    pub targets: Vec<ObjectId>,
    pub on_delete: OnDelete,
    /// The name of the related record, such as `account`.
    pub graphql_name: String,
    /// The GraphQL union of a polymorphic lookup. `{union}Filter` is reserved with it.
    pub union: Option<String>,
}

/// What becomes of a record when the one that its lookup points at is deleted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum OnDelete {
    /// The delete is refused.
    Restrict,
    /// The lookup is cleared.
    SetNull,
    /// It is deleted too.
    Cascade,
}
