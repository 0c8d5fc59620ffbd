//! What the parts of one workflow are checked against.
//!
//! A part that does not check is reported and left out, so that the rest is checked too. The workflow as a
//! whole is then not used.

use std::sync::Arc;

use super::Handlers;
use crate::formula::{self, Checked, Context, Expr, Site, Template};
use crate::metadata::naming::humanized;
use crate::metadata::{
    AutomationDefs, EmailDef, Field, Heading, Object, Origin, Problem, Problems, Registry, WorkflowDef,
};
use crate::value::Type;

pub(super) struct Checker<'a> {
    pub registry: &'a Registry,
    pub object: &'a Object,
    pub handlers: &'a Handlers,
    pub emails: &'a [EmailDef],
    /// Such as "workflow `assign_lead`".
    pub about: String,
    pub problems: &'a mut Problems,
    /// Only actions may read `env`.
    pub in_action: bool,
    /// Whether the record is gone by the time that the actions run.
    pub on_delete: bool,
    is_approval: bool,
    handler_names: Vec<String>,
}

impl<'a> Checker<'a> {
    pub fn new(
        registry: &'a Registry,
        handlers: &'a Handlers,
        defs: &'a AutomationDefs,
        def: &WorkflowDef,
        problems: &'a mut Problems,
    ) -> Option<Self> {
        let about = format!("workflow `{}`", def.name);
        let Some(object) = registry.object_named(&def.object) else {
            let message = match def.object.as_str() {
                "" => format!("{about} needs an `object`"),
                name => format!("{about} names `{name}`, which is not an object"),
            };
            let names = registry.objects().map(|object| object.name.as_str());
            problems.error(&def.origin.key("object|objectName"), message).suggest(&def.object, names);
            return None;
        };
        Some(Self {
            registry,
            object,
            handlers,
            emails: &defs.emails,
            about,
            problems,
            in_action: false,
            on_delete: false,
            is_approval: !def.steps.is_empty(),
            handler_names: handlers.keys().cloned().collect(),
        })
    }

    pub fn heading(&mut self, def: &WorkflowDef) -> Heading {
        Heading {
            name: def.name.clone(),
            label: def.label.clone().unwrap_or_else(|| humanized(&def.name)),
            description: def.description.clone(),
            object: self.object.id,
            active: def.active.unwrap_or(true),
            condition: self.condition(def.condition.as_deref(), &def.origin.key("condition")).map(Arc::new),
        }
    }

    pub fn error(&mut self, origin: &Origin, what: impl std::fmt::Display) -> &mut Problem {
        self.problems.error(origin, format!("{}: {what}", self.about))
    }

    pub fn warning(&mut self, origin: &Origin, what: impl std::fmt::Display) {
        self.problems.warning(origin, format!("{}: {what}", self.about));
    }

    pub fn site(&self) -> Site<'_> {
        let context = Context::Workflow {
            handlers: &self.handler_names,
            env: self.in_action,
            submitter: self.is_approval,
        };
        Site { scope: self.registry, object: self.object.id, context }
    }

    pub fn report<T>(&mut self, outcome: Result<Checked<T>, formula::Problem>, origin: &Origin) -> Option<T> {
        self.problems.checked(outcome, &self.about, origin, false)
    }

    pub fn condition(&mut self, source: Option<&str>, origin: &Origin) -> Option<Expr> {
        self.report(formula::check(source?, self.site(), Some(&Type::Bool)), origin)
    }

    pub fn template(&mut self, source: &str, origin: &Origin) -> Option<Template> {
        self.report(Template::check(source, self.site()), origin)
    }

    pub fn field(&mut self, object: &'a Object, name: &str, origin: &Origin) -> Option<&'a Field> {
        let found = object.field_named(name);
        if found.is_none() {
            self.error(origin, format_args!("`{name}` is not a field of `{}`", object.name))
                .suggest(name, object.fields.values().map(|field| field.name.as_str()));
        }
        found.map(AsRef::as_ref)
    }

    /// A key that must be given.
    pub fn required<'d>(&mut self, value: &'d Option<String>, key: &str, origin: &Origin) -> Option<&'d str> {
        if value.is_none() {
            self.error(origin, format_args!("this action needs a `{key}`"));
        }
        value.as_deref()
    }
}
