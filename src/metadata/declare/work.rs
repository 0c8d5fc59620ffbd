//! Builders of a workflow's actions, of email templates and of custom actions.

use super::{FieldBuilder, owned, setters};
use crate::metadata::{
    CustomActionDef, EmailDef, OperationKind, RunAs, WorkflowActionDef, WorkflowActionKind as Kind,
};
use crate::value::Json;

/// One action of a workflow or an approval process.
#[derive(Clone, Debug)]
#[must_use]
pub struct WorkBuilder(pub(super) WorkflowActionDef);

fn def(kind: Kind) -> WorkflowActionDef {
    WorkflowActionDef { kind: Some(kind), ..WorkflowActionDef::default() }
}

/// Sets a field to a literal, a template, or a call such as `TODAY() + 1`.
pub fn field_update(field: &str, value: impl Into<Json>) -> WorkBuilder {
    let (field, value) = (Some(field.to_owned()), Some(value.into()).filter(|value| !value.is_null()));
    WorkBuilder(WorkflowActionDef { field, value, ..def(Kind::FieldUpdate) })
}

/// Sets a field to the result of a formula.
pub fn field_formula(field: &str, formula: &str) -> WorkBuilder {
    let (field, formula) = (Some(field.to_owned()), Some(formula.to_owned()));
    WorkBuilder(WorkflowActionDef { field, formula, ..def(Kind::FieldUpdate) })
}

/// Calls a handler with `parameters`, whose strings are templates.
pub fn custom_handler(handler: &str, parameters: Json) -> WorkBuilder {
    let (handler, parameters) = (Some(handler.to_owned()), Some(parameters));
    WorkBuilder(WorkflowActionDef { handler, parameters, ..def(Kind::CustomHandler) })
}

/// Sends the email template of this name to addresses, user lookups, or templates of either.
pub fn email_alert(template: &str, recipients: &[&str], cc: &[&str]) -> WorkBuilder {
    let (template, recipients, cc) = (Some(template.to_owned()), owned(recipients), owned(cc));
    WorkBuilder(WorkflowActionDef { template, recipients, cc, ..def(Kind::EmailAlert) })
}

impl WorkBuilder {
    setters! {
        /// The action runs only if this is true.
        condition(&str) => condition;
    }
}

/// An action that creates a task. Each value is a literal, a template or a call.
#[derive(Clone, Debug)]
#[must_use]
pub struct TaskBuilder(WorkflowActionDef);

/// Creates a task about the record.
pub fn task_creation(subject: &str) -> TaskBuilder {
    TaskBuilder(WorkflowActionDef { subject: Some(subject.into()), ..def(Kind::TaskCreation) })
}

impl TaskBuilder {
    setters! {
        /// The action runs only if this is true.
        condition(&str) => condition;
        /// The task's description.
        description(&str) => description;
        /// Who is to do it.
        assignee(&str) => assignee;
        /// When it is due.
        due_date(&str) => due_date;
        /// Its priority.
        priority(&str) => priority;
        /// Its status.
        status(&str) => status;
    }
}

/// An action that makes an HTTP call after the commit.
#[derive(Clone, Debug)]
#[must_use]
pub struct HttpBuilder(WorkflowActionDef);

/// Calls `url`, which is a template.
pub fn http_call(method: &str, url: &str) -> HttpBuilder {
    let (method, url) = (Some(method.to_owned()), Some(url.to_owned()));
    HttpBuilder(WorkflowActionDef { method, url, ..def(Kind::HttpCall) })
}

impl HttpBuilder {
    setters! {
        /// The action runs only if this is true.
        condition(&str) => condition;
        /// JSON whose strings are templates.
        body(Json) => body;
    }

    /// Adds a header, whose value is a template.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.0.headers.insert(name.to_owned(), value.to_owned());
        self
    }
}

impl From<TaskBuilder> for WorkBuilder {
    fn from(task: TaskBuilder) -> Self {
        Self(task.0)
    }
}

impl From<HttpBuilder> for WorkBuilder {
    fn from(call: HttpBuilder) -> Self {
        Self(call.0)
    }
}

/// An email template, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct EmailBuilder(pub(super) EmailDef);

/// An email template. It still needs a [`text`](EmailBuilder::text) or [`html`](EmailBuilder::html).
pub fn email_template(name: &str, subject: &str) -> EmailBuilder {
    EmailBuilder(EmailDef { name: name.to_owned(), subject: subject.to_owned(), ..EmailDef::default() })
}

impl EmailBuilder {
    setters! {
        /// The plain body.
        text(&str) => text;
        /// The HTML body, in which values are escaped.
        html(&str) => html;
    }
}

/// A custom action, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct CustomActionBuilder(pub(super) CustomActionDef);

/// A field of `Mutation`, answered by the handler of the same name.
pub fn mutation(name: &str) -> CustomActionBuilder {
    CustomActionBuilder(CustomActionDef { name: name.to_owned(), ..CustomActionDef::default() })
}

/// A field of `Query`, answered by the handler of the same name.
pub fn query(name: &str) -> CustomActionBuilder {
    CustomActionBuilder(CustomActionDef { kind: OperationKind::Query, ..mutation(name).0 })
}

impl CustomActionBuilder {
    setters! {
        /// What it does, for the schema's documentation.
        description(&str) => description;
        /// Another handler than the one with its name.
        handler(&str) => handler;
        /// With `false`, it must be its operation's only field, and commits each `graphql` call by itself.
        transaction(bool) => transaction;
    }

    /// Adds a field to its input.
    pub fn input(mut self, field: FieldBuilder) -> Self {
        self.0.input.push(field.0);
        self
    }

    /// Adds a field to its output.
    pub fn output(mut self, field: FieldBuilder) -> Self {
        self.0.output.push(field.0);
        self
    }

    /// The roles that may run it, beside `owner`.
    pub fn roles(mut self, roles: &[&str]) -> Self {
        self.0.roles = owned(roles);
        self
    }

    /// Its handler has full rights in the tenant, instead of the caller's.
    pub fn run_as_system(mut self) -> Self {
        self.0.run_as = RunAs::System;
        self
    }
}
