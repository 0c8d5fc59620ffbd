//! Where an expression stands: the metadata that it can name, and what it may use.

use std::sync::Arc;

use super::Expr;
use crate::settings::Limits;
use crate::value::{FieldId, ObjectId, Type};

/// The objects and fields that the checker sees. Names match loosely, as everywhere in metadata.
pub(crate) trait Scope {
    fn object(&self, name: &str) -> Option<ObjectId>;

    /// A lookup answers with and without `_id`. The error says why a field that exists cannot be read.
    fn field(&self, object: ObjectId, name: &str) -> Result<Option<FieldInfo>, String>;

    fn object_name(&self, object: ObjectId) -> String;

    /// For suggestions.
    fn object_names(&self) -> Vec<String>;

    /// For suggestions.
    fn field_names(&self, object: ObjectId) -> Vec<String>;

    /// How deeply an expression may nest as it is written.
    fn max_depth(&self) -> usize {
        Limits::MAX_VALUE_DEPTH
    }
}

/// What the checker needs to know of a field.
#[derive(Clone, Debug)]
pub(crate) struct FieldInfo {
    pub id: FieldId,
    pub ty: Type,
    /// The objects that a lookup can point at.
    pub targets: Vec<ObjectId>,
    pub formula: Option<Arc<Expr>>,
}

/// What an expression is for, which decides what it may use.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Context<'a> {
    /// A formula field. Its result is made to fit a stored value.
    Formula,
    /// A validation rule, which may also use `PRIORVALUE`, `ISCHANGED` and `ISNEW`.
    Rule,
    /// A role's `where`, in which a null `$currentUser` value matches nothing.
    Role,
    /// A filter of a list view or widget.
    View,
    /// Part of a workflow. Like a rule, and it may call these handlers. `submitter` allows `approver` too.
    Workflow { handlers: &'a [String], env: bool, submitter: bool },
}

/// An expression's surroundings.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub scope: &'a dyn Scope,
    /// The object whose record the expression is about.
    pub object: ObjectId,
    pub context: Context<'a>,
}

impl Site<'_> {
    pub(super) fn max_depth(self) -> usize {
        match self.context {
            // A filter's expression is of Plinth's making.
            Context::View => Limits::MAX_VALUE_DEPTH,
            _ => self.scope.max_depth(),
        }
    }
}

/// A scope with some objects and fields left out, so that errors and suggestions do not reveal them.
pub(crate) struct Masked<'a> {
    pub scope: &'a dyn Scope,
    /// Asked of an object alone, or of one of its fields.
    pub visible: &'a dyn Fn(ObjectId, Option<FieldId>) -> bool,
}

impl Scope for Masked<'_> {
    fn object(&self, name: &str) -> Option<ObjectId> {
        self.scope.object(name).filter(|object| (self.visible)(*object, None))
    }

    fn field(&self, object: ObjectId, name: &str) -> Result<Option<FieldInfo>, String> {
        let field = self.scope.field(object, name)?;
        Ok(field.filter(|field| (self.visible)(object, Some(field.id))))
    }

    fn object_name(&self, object: ObjectId) -> String {
        if (self.visible)(object, None) { self.scope.object_name(object) } else { "the record".to_owned() }
    }

    fn object_names(&self) -> Vec<String> {
        self.scope.object_names().into_iter().filter(|name| self.object(name).is_some()).collect()
    }

    fn field_names(&self, object: ObjectId) -> Vec<String> {
        let names = self.scope.field_names(object).into_iter();
        names.filter(|name| matches!(self.field(object, name), Ok(Some(_)))).collect()
    }
}
