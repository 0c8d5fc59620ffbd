//! Workflows, approval processes, email templates and custom actions as they are declared.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::metadata::files::by_name;
use crate::metadata::{FieldDef, Origin};
use crate::script::Script;
use crate::value::Json;

/// All the automation that an application declares, apart from its objects' triggers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct AutomationDefs {
    pub workflows: Vec<WorkflowDef>,
    pub emails: Vec<EmailDef>,
    pub actions: Vec<CustomActionDef>,
    pub scripts: Vec<Script>,
    /// The names of the handlers that are registered in Rust.
    pub native: Vec<String>,
}

/// A workflow; or, with `steps`, an approval process.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name", "object"]))]
pub(crate) struct WorkflowDef {
    pub name: String,
    pub label: Option<String>,
    pub description: Option<String>,
    #[serde(alias = "objectName")]
    pub object: String,
    #[serde(alias = "trigger")]
    pub trigger_type: Option<TriggerType>,
    /// The fields that `onFieldChange` watches.
    #[serde(alias = "field")]
    pub fields: Vec<String>,
    pub schedule: Option<ScheduleDef>,
    pub condition: Option<String>,
    pub actions: Vec<WorkflowActionDef>,
    /// Lower numbers run first, then those that have none. Ties go by name.
    pub execution_order: Option<i32>,
    /// True by default.
    pub active: Option<bool>,

    pub steps: Vec<StepDef>,
    pub initial_submission_actions: Vec<WorkflowActionDef>,
    pub final_approval_actions: Vec<WorkflowActionDef>,
    pub final_rejection_actions: Vec<WorkflowActionDef>,
    pub recall_actions: Vec<WorkflowActionDef>,
    /// Refuses clients' changes to a record while its request is pending.
    pub lock_record: bool,
    pub allow_self_approval: bool,

    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum TriggerType {
    OnCreate,
    OnUpdate,
    OnCreateOrUpdate,
    OnDelete,
    OnFieldChange,
    #[serde(alias = "schedule")]
    Scheduled,
}

/// When a scheduled workflow runs: by `frequency`, or by `cron`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct ScheduleDef {
    pub frequency: Option<Frequency>,
    /// Such as `09:00`. An hourly schedule uses only the minutes.
    pub time: Option<String>,
    /// An IANA name. By default each tenant's own.
    pub timezone: Option<String>,
    /// A name such as `monday`, or a number with Monday as 1.
    #[serde(alias = "day")]
    pub day_of_week: Option<String>,
    /// In a month that is too short, the last day stands in.
    pub day_of_month: Option<u8>,
    pub cron: Option<String>,
}

/// How often a schedule ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Frequency {
    /// Every hour.
    Hourly,
    /// Every day.
    Daily,
    /// On one day of each week.
    Weekly,
    /// On one day of each month.
    Monthly,
    /// On one day of January, April, July and October.
    Quarterly,
}

/// One thing that a workflow does. Its type says which of the other keys apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["type"]))]
pub(crate) struct WorkflowActionDef {
    #[serde(rename = "type")]
    pub kind: Option<WorkflowActionKind>,
    pub condition: Option<String>,

    pub field: Option<String>,
    /// A literal, a template, or a call such as `TODAY() + 1`. Null clears the field.
    pub value: Option<Json>,
    pub formula: Option<String>,

    pub subject: Option<Json>,
    pub description: Option<Json>,
    pub assignee: Option<Json>,
    pub due_date: Option<Json>,
    pub priority: Option<Json>,
    pub status: Option<Json>,

    /// The name of an email template.
    pub template: Option<String>,
    /// Addresses, user lookups, or templates of either.
    pub recipients: Vec<String>,
    pub cc: Vec<String>,

    /// `POST` by default.
    pub method: Option<String>,
    pub url: Option<String>,
    #[schemars(with = "BTreeMap<String, String>")]
    pub headers: IndexMap<String, String>,
    pub body: Option<Json>,

    pub handler: Option<String>,
    pub parameters: Option<Json>,

    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum WorkflowActionKind {
    FieldUpdate,
    TaskCreation,
    EmailAlert,
    HttpCall,
    #[serde(alias = "customAction")]
    CustomHandler,
}

/// A step of an approval process.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["approver"]))]
pub(crate) struct StepDef {
    /// By default its place in the list.
    pub step_number: Option<u32>,
    pub name: Option<String>,
    pub approver_type: ApproverType,
    /// A role's name; or a user, as a lookup, an address or a template of either.
    pub approver: String,
    pub skip_condition: Option<String>,
    /// Run on reaching the step, such as to tell `approver`.
    pub entry_actions: Vec<WorkflowActionDef>,
    pub approval_actions: Vec<WorkflowActionDef>,
    pub rejection_actions: Vec<WorkflowActionDef>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum ApproverType {
    #[default]
    User,
    Role,
}

/// An email template. It is checked against the object of each workflow that sends it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name", "subject"]))]
pub(crate) struct EmailDef {
    pub name: String,
    pub description: Option<String>,
    pub subject: String,
    pub text: Option<String>,
    pub html: Option<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// A root field that a handler answers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name"]))]
pub(crate) struct CustomActionDef {
    pub name: String,
    pub description: Option<String>,
    pub kind: OperationKind,
    #[serde(deserialize_with = "by_name")]
    pub input: Vec<FieldDef>,
    /// With none, the action returns whatever JSON its handler does.
    #[serde(deserialize_with = "by_name")]
    pub output: Vec<FieldDef>,
    /// The roles that may run it, beside `owner`.
    pub roles: Vec<String>,
    /// By default the handler with the action's name.
    pub handler: Option<String>,
    pub run_as: RunAs,
    /// With `false`, each `graphql` call commits by itself, and the handler has `fetch`.
    pub transaction: Option<bool>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum OperationKind {
    Query,
    #[default]
    Mutation,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum RunAs {
    #[default]
    #[serde(alias = "user")]
    Caller,
    System,
}
