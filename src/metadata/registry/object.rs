//! A resolved object, with its relations, rules and presentation.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Field, Title, built_in_named};
use crate::error::{Error, Result};
use crate::formula::Expr;
use crate::metadata::FilterDef;
use crate::metadata::naming::stem;
use crate::value::{FieldId, ObjectId, RecordId, same_name};

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub id: ObjectId,
    pub name: String,
    pub label: String,
    pub plural_label: String,
    pub description: Option<String>,
    pub icon: Option<String>,
    pub order: Option<i32>,
    pub names: ObjectNames,
    /// Declared by the application, and so protected.
    pub system: bool,
    /// Who added it at run time.
    pub creator: Option<RecordId>,
    /// The roles that could not read it before it was demoted.
    pub hidden_from: Vec<String>,
    pub table: Table,
    /// In display order, the built-in ones included.
    pub fields: IndexMap<FieldId, Arc<Field>>,
    /// The reverse of each lookup that points here, and the many-to-many relations.
    pub relations: Vec<Arc<Relation>>,
    /// Those declared under `indexes`; a field's own `unique` and `indexed` are on the field.
    pub indexes: Vec<Index>,
    pub title: Title,
    pub rules: Vec<ValidationRule>,
    pub views: Vec<ListView>,
    pub layouts: Vec<Layout>,
    pub features: Features,
}

impl Object {
    /// For ids that came from this registry.
    pub fn field(&self, id: FieldId) -> Result<&Arc<Field>> {
        self.fields.get(&id).ok_or_else(|| Error::internal(format_args!("{} has no {id:?}", self.name)))
    }

    /// Whether search across objects includes this one. By default it does if any field is searchable.
    pub fn is_searched(&self) -> bool {
        self.features.searchable.unwrap_or_else(|| self.fields.values().any(|field| field.searchable))
    }

    /// The field that a person means by `name`. A lookup answers with and without `_id`.
    pub fn field_named(&self, name: &str) -> Option<&Arc<Field>> {
        let find = |is_it: &dyn Fn(&Field) -> bool| self.fields.values().find(|field| is_it(field));
        find(&|field| field.name == name)
            .or_else(|| find(&|field| same_name(&field.name, name)))
            .or_else(|| self.fields.get(&built_in_named(name)?.id))
            .or_else(|| {
                find(&|field| match &field.lookup {
                    Some(lookup) => [stem(&field.name), &lookup.graphql_name, &field.graphql_name]
                        .iter()
                        .any(|known| same_name(known, name) || same_name(known, stem(name))),
                    None => field.graphql_name == name,
                })
            })
    }

    pub fn view_named(&self, name: &str) -> Option<&ListView> {
        self.views.iter().find(|view| same_name(&view.name, name))
    }
}

/// An object's names in GraphQL.
#[derive(Clone, Debug)]
pub(crate) struct ObjectNames {
    /// `SalesOrder`
    pub ty: String,
    /// `SalesOrder`, as in `createSalesOrder`. Unlike `ty`, it never gains `Record`.
    pub one_ty: String,
    /// `SalesOrders`, as in `createSalesOrders`.
    pub plural_ty: String,
    /// `salesOrder`
    pub one: String,
    /// `salesOrders`
    pub many: String,
}

/// The types generated beside an object's own. Resolution reserves their names.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Derived {
    Connection,
    Edge,
    Aggregate,
    AggregateNumbers,
    AggregateValues,
    FieldName,
    Filter,
    ListFilter,
    OrderBy,
    CreateInput,
    UpdateInput,
    LinkInput,
    ListInput,
    ListUpdateInput,
    ChangeEvent,
}

impl Derived {
    pub const ALL: [Self; 15] = [
        Self::Connection,
        Self::Edge,
        Self::Aggregate,
        Self::AggregateNumbers,
        Self::AggregateValues,
        Self::FieldName,
        Self::Filter,
        Self::ListFilter,
        Self::OrderBy,
        Self::CreateInput,
        Self::UpdateInput,
        Self::LinkInput,
        Self::ListInput,
        Self::ListUpdateInput,
        Self::ChangeEvent,
    ];
}

impl ObjectNames {
    pub fn of(&self, derived: Derived) -> String {
        format!("{}{derived:?}", self.ty)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Table {
    /// A table of its own, by its storage name.
    Own(String),
    /// The table that runtime objects share.
    Shared,
}

/// The records of `target` that belong to a record of this object.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub name: String,
    pub graphql_name: String,
    pub label: String,
    pub target: ObjectId,
    /// The lookup that points at this object: on `target`, or on the junction of a many-to-many.
    pub foreign_key: FieldId,
    pub kind: RelationKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RelationKind {
    HasMany,
    HasOne,
    /// `target_key` is the junction's lookup to the relation's target.
    ManyToMany {
        junction: ObjectId,
        target_key: FieldId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Index {
    pub fields: Vec<FieldId>,
    pub unique: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ValidationRule {
    pub name: String,
    pub message: String,
    pub field: Option<FieldId>,
    /// True when the record is invalid, whichever way the rule was written. Null passes.
    pub broken_when: Arc<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct ListView {
    pub name: String,
    pub label: String,
    pub columns: Vec<FieldId>,
    pub filter: Option<Arc<Expr>>,
    /// The same filters, as they were written.
    pub filters: Vec<FilterDef>,
    pub order: Vec<SortKey>,
    pub system: bool,
    pub creator: Option<RecordId>,
}

/// One key of an order. Text sorts ignoring case, and a select in the order of its options.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SortKey {
    /// Lookups to follow first, each with a single target.
    pub through: Vec<FieldId>,
    pub field: FieldId,
    pub descending: bool,
    pub nulls_first: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub name: String,
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub label: String,
    pub columns: u8,
    pub fields: Vec<FieldId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Features {
    /// As it was written. [`Object::is_searched`] gives the outcome.
    pub searchable: Option<bool>,
    pub history: bool,
    pub notes: bool,
    pub attachments: bool,
    pub activities: bool,
    /// The fields compared to find duplicates; none when detection is off.
    pub duplicate_fields: Vec<FieldId>,
}
