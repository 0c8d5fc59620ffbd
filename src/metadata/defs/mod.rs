//! Metadata as it is written: in files, by builders, through the API, and as JSON in the database.
//!
//! Any serde struct can be read from a file, with keys and variants matched loosely, and one value standing
//! for a list of one. `flatten`, `untagged` and `tag` buffer their input and lose that, so avoid them.
//! A key that starts with `$` is Plinth's own, and no file can set it. The reader fills two of them:
//! `$origin` with the definition's place, and `$rest` with the keys that the struct does not know.

mod automation;
mod editing;
mod extensions;
mod field;
mod ids;
mod implied;
mod migration;
mod object;
mod page;
mod role;
mod task;
mod view;

use serde::{Deserialize, Serialize};

pub use automation::Frequency;
pub(crate) use automation::*;
pub(crate) use extensions::*;
pub use field::Aggregate;
pub(crate) use field::*;
pub(crate) use migration::*;
pub(crate) use object::*;
pub use page::Period;
pub(crate) use page::*;
pub(crate) use role::*;
pub use view::Direction;
pub(crate) use view::*;

use crate::value::same_name;

/// Everything that an application declares.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Definitions {
    /// Once loaded, these include `user` with its built-in fields, and the lookups that a `belongsTo` implies.
    pub objects: Vec<ObjectDef>,
    /// Those in files of their own. Loading moves them into their objects.
    #[serde(skip)]
    pub views: Vec<ViewDef>,
    pub roles: Vec<RoleDef>,
    pub pages: Vec<PageDef>,
    pub dashboards: Vec<DashboardDef>,
    pub automation: AutomationDefs,
}

impl Definitions {
    pub fn object_named(&self, name: &str) -> Option<&ObjectDef> {
        self.objects.iter().find(|object| same_name(&object.name, name))
    }
}

/// The structs and variants that may be written as one value or a list of values, with the keys that those stand for.
pub(super) const SHORT_FORMS: &[(&str, &[&str])] = &[
    ("FilterDef", &["field", "operator", "value"]),
    ("MeasureDef", &["function", "field"]),
    ("OptionDef", &["value"]),
    ("SortDef", &["field", "direction"]),
    ("removeAttribute", &["attribute"]),
];
