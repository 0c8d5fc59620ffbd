//! Who holds each declared and generated name, so that a clash is refused citing both holders.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Origin, Problems};
use crate::value::ObjectId;

/// A set of names that must differ from each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Type,
    Query,
    Mutation,
    /// The GraphQL fields of an object's type.
    Member(ObjectId),
    /// This and the rest hold declared names, in their loose form.
    Object,
    Field(ObjectId),
    View(ObjectId),
    Layout(ObjectId),
    Role,
    Page,
    Dashboard,
    Workflow,
    Email,
    Handler,
}

const RESERVED_TYPES: &[&str] = &[
    "Query",
    "Mutation",
    "Subscription",
    "Node",
    "PageInfo",
    "Upload",
    "ID",
    "String",
    "Int",
    "Float",
    "Boolean",
    "Decimal",
    "Date",
    "Time",
    "DateTime",
    "JSON",
];

const RESERVED_FILTERS: &[&str] =
    &["ID", "String", "Int", "Float", "Boolean", "Decimal", "Date", "Time", "DateTime", "JSON", "StringList"];

const RESERVED_QUERIES: &[&str] = &["node", "nodes", "search", "me", "sys"];

impl Space {
    /// Whether every schema has this name already.
    pub fn reserves(self, name: &str) -> bool {
        match self {
            Self::Type => {
                RESERVED_TYPES.contains(&name)
                    || name.strip_suffix("Filter").is_some_and(|scalar| RESERVED_FILTERS.contains(&scalar))
            }
            Self::Query => RESERVED_QUERIES.contains(&name),
            _ => false,
        }
    }

    fn clash(self, name: &str) -> (String, &'static str) {
        let rename = "rename one of them, or give it a `graphqlName`";
        match self {
            Self::Type => (format!("both need the GraphQL type `{name}`"), rename),
            Self::Query | Self::Mutation => (
                format!("both need the root field `{name}`"),
                "rename one of them, or give it a `graphqlName` or `pluralName`",
            ),
            Self::Member(_) => (
                format!("both need the GraphQL field `{name}`"),
                "rename one of them; `graphqlName` renames a field, and a `hasMany` relationship a reverse",
            ),
            _ => ("have the same name".to_owned(), "names are compared without case, underscores and spaces"),
        }
    }
}

/// A definition, as a clash cites it.
#[derive(Debug)]
pub(super) struct Holder {
    /// Such as "field `account.name`".
    pub about: String,
    pub origin: Origin,
}

impl Holder {
    pub fn new(about: String, origin: &Origin) -> Arc<Self> {
        Arc::new(Self { about, origin: origin.clone() })
    }
}

#[derive(Debug, Default)]
pub(super) struct Claims {
    /// Those of the declared registry, when these are a tenant's.
    inherited: Option<Arc<Self>>,
    own: HashMap<(Space, String), Arc<Holder>>,
}

impl Claims {
    pub fn inheriting(declared: Arc<Self>) -> Self {
        Self { inherited: Some(declared), own: HashMap::new() }
    }

    /// Takes each name for `holder`. At the first that is taken, reports the clash at its origin and stops.
    pub fn claim(
        &mut self,
        holder: &Arc<Holder>,
        names: impl IntoIterator<Item = (Space, String)>,
        problems: &mut Problems,
    ) -> bool {
        for key in names {
            let (space, name) = &key;
            let (rival, origin) = match self.holder(&key) {
                Some(rival) if Arc::ptr_eq(rival, holder) => continue,
                // A client of the API, whose definitions have no place, is not told of the files.
                Some(rival) if holder.origin.path().is_none() => (
                    rival.about.clone(),
                    if self.inherited.is_none() { &rival.origin } else { &holder.origin },
                ),
                Some(rival) => {
                    let location = rival.origin.location().map(|at| format!(" ({at})")).unwrap_or_default();
                    (format!("{}{location}", rival.about), &holder.origin)
                }
                None if space.reserves(name) => ("Plinth".to_owned(), &holder.origin),
                None => {
                    self.own.insert(key, holder.clone());
                    continue;
                }
            };
            let (clash, hint) = space.clash(name);
            problems.error(origin, format!("{} and {rival} {clash}", holder.about)).hint(hint);
            return false;
        }
        true
    }

    fn holder(&self, key: &(Space, String)) -> Option<&Arc<Holder>> {
        self.own.get(key).or_else(|| self.inherited.as_ref()?.holder(key))
    }
}
