//! Resolved automation: every expression checked, and every name replaced by what it names.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::formula::{Expr, Template};
use crate::metadata::{Action, Field, OperationKind, RunAs, Schedule};
use crate::script::Script;
use crate::value::{FieldId, Json, ObjectId, Value, same_name};

/// What runs by itself in a registry, and the root fields that handlers answer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Automations {
    /// In the order in which they run, as are the processes.
    pub workflows: Vec<Arc<Workflow>>,
    pub processes: Vec<Arc<Process>>,
    pub triggers: Vec<Trigger>,
    pub actions: Vec<Arc<CustomAction>>,
    /// By their declared names.
    pub handlers: BTreeMap<String, Handler>,
    /// The writes that any of the above takes part in.
    pub watched: BTreeSet<(ObjectId, Action)>,
}

impl Automations {
    pub fn workflow_named(&self, name: &str) -> Option<&Arc<Workflow>> {
        self.workflows.iter().find(|workflow| same_name(&workflow.heading.name, name))
    }

    pub fn process_named(&self, name: &str) -> Option<&Arc<Process>> {
        self.processes.iter().find(|process| same_name(&process.heading.name, name))
    }

    pub fn processes_on(&self, object: ObjectId) -> impl Iterator<Item = &Arc<Process>> {
        self.processes
            .iter()
            .filter(move |process| process.heading.active && process.heading.object == object)
    }

    /// The expressions that decide whether approval is needed and whose, each with the object that it is about.
    pub fn approval_expressions(&self) -> Vec<(ObjectId, &Expr)> {
        let mut expressions = Vec::new();
        for process in &self.processes {
            let skips = process.steps.iter().filter_map(|step| step.skip.as_ref());
            let conditions = skips.chain(process.heading.condition.as_deref());
            expressions.extend(conditions.map(|condition| (process.heading.object, condition)));
            for step in &process.steps {
                if let Approver::User(template) = &step.approver {
                    expressions.extend(template.expressions().map(|expr| (process.heading.object, expr)));
                }
            }
        }
        expressions
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Handler {
    pub name: String,
    /// None for one that is registered in Rust.
    pub script: Option<Arc<Script>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    Before,
    After,
}

#[derive(Clone, Debug)]
pub(crate) struct Trigger {
    /// Such as `lead.score`.
    pub name: String,
    pub object: ObjectId,
    pub events: Vec<(Moment, Action)>,
    pub handler: Handler,
}

/// What workflows and approval processes both have.
#[derive(Debug)]
pub(crate) struct Heading {
    pub name: String,
    pub label: String,
    pub description: Option<String>,
    pub object: ObjectId,
    pub active: bool,
    pub condition: Option<Arc<Expr>>,
}

#[derive(Debug)]
pub(crate) struct Workflow {
    pub heading: Heading,
    pub firing: Firing,
    pub actions: Vec<WorkflowAction>,
}

#[derive(Debug)]
pub(crate) enum Firing {
    On(&'static [Action]),
    /// An update that changes one of these, which may be formulas.
    Change(Vec<FieldId>),
    Scheduled(Schedule),
}

impl Workflow {
    /// Its schedule, if it is active.
    pub fn schedule(&self) -> Option<&Schedule> {
        match &self.firing {
            Firing::Scheduled(schedule) if self.heading.active => Some(schedule),
            _ => None,
        }
    }

    /// The writes that may set it off.
    pub fn writes(&self) -> &'static [Action] {
        match &self.firing {
            Firing::On(actions) if self.heading.active => actions,
            Firing::Change(_) if self.heading.active => &[Action::Update],
            _ => &[],
        }
    }
}

#[derive(Debug)]
pub(crate) struct WorkflowAction {
    pub condition: Option<Expr>,
    pub work: Work,
}

#[derive(Debug)]
pub(crate) enum Work {
    FieldUpdate(Assignment),
    TaskCreation(NewTask),
    EmailAlert(EmailAlert),
    HttpCall(HttpCall),
    CustomHandler(Handler, Document),
}

#[derive(Debug)]
pub(crate) struct Assignment {
    pub field: FieldId,
    pub source: Source,
}

#[derive(Debug)]
pub(crate) enum Source {
    Literal(Value),
    /// A formula is a template of one expression. The result is converted to the field's type.
    Template(Template),
}

#[derive(Debug)]
pub(crate) struct NewTask {
    pub object: ObjectId,
    pub values: Vec<Assignment>,
    /// The task's lookup to the record that set the workflow off.
    pub link: Option<FieldId>,
}

#[derive(Debug)]
pub(crate) struct EmailAlert {
    pub recipients: Vec<Template>,
    pub cc: Vec<Template>,
    pub subject: Template,
    pub text: Option<Template>,
    pub html: Option<Template>,
}

#[derive(Debug)]
pub(crate) struct HttpCall {
    pub method: String,
    pub url: Template,
    pub headers: Vec<(String, Template)>,
    pub body: Option<Document>,
}

/// JSON with templates in its strings.
#[derive(Debug)]
pub(crate) enum Document {
    Literal(Json),
    Text(Template),
    List(Vec<Document>),
    Map(Vec<(String, Document)>),
}

#[derive(Debug)]
pub(crate) struct Process {
    pub heading: Heading,
    /// The record's fields that its condition and skip conditions read.
    pub watched: Vec<FieldId>,
    pub rolled_up: Vec<RolledUp>,
    pub steps: Vec<Step>,
    pub on_submission: Vec<WorkflowAction>,
    pub on_approval: Vec<WorkflowAction>,
    pub on_rejection: Vec<WorkflowAction>,
    pub on_recall: Vec<WorkflowAction>,
    pub lock_record: bool,
    pub allow_self_approval: bool,
}

/// The child rows that a process's conditions read through rollups.
#[derive(Debug)]
pub(crate) struct RolledUp {
    pub object: ObjectId,
    /// Their stored fields that are read.
    pub fields: Vec<FieldId>,
    /// Those among them that point at the process's object.
    pub links: Vec<FieldId>,
}

#[derive(Debug)]
pub(crate) struct Step {
    /// Distinct within its process.
    pub name: String,
    pub approver: Approver,
    pub skip: Option<Expr>,
    pub on_entry: Vec<WorkflowAction>,
    pub on_approval: Vec<WorkflowAction>,
    pub on_rejection: Vec<WorkflowAction>,
}

#[derive(Debug)]
pub(crate) enum Approver {
    /// Gives a user's id or address.
    User(Template),
    Role(String),
}

#[derive(Debug)]
pub(crate) struct CustomAction {
    pub name: String,
    pub graphql_name: String,
    pub input_type: String,
    pub output_type: String,
    pub description: Option<String>,
    pub kind: OperationKind,
    pub input: Vec<Field>,
    pub output: Vec<Field>,
    /// Those that may run it, `owner` included.
    pub roles: Vec<String>,
    pub handler: Handler,
    pub run_as: RunAs,
    pub transaction: bool,
}
