//! Workflows, their runs and their deliveries, for those with `manageAutomation`.

use serde_json::json;
use uuid::Uuid;

use super::forms::time;
use super::listing::{Lister, row_id};
use super::page;
use crate::access::{Caller, Rule};
use crate::error::{Error, Result};
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, FieldDef, field};
use crate::metadata::{Action, Capability, Firing, Heading};
use crate::store::automation::{deliveries, name_of, runs, schedules};
use crate::value::{Json, RecordId};

pub(super) fn declare(api: &mut Builder<'_>) {
    if !api.shape.has(Capability::ManageAutomation) {
        return;
    }
    api.enumeration("SysWorkflowTrigger").values(&[
        "ON_CREATE",
        "ON_UPDATE",
        "ON_CREATE_OR_UPDATE",
        "ON_DELETE",
        "ON_FIELD_CHANGE",
        "SCHEDULED",
        "APPROVAL",
    ]);
    api.enumeration("SysRunStatus").values(&["SUCCEEDED", "FAILED", "RETRIED"]);
    api.enumeration("SysDeliveryStatus").values(&["PENDING", "DELIVERED", "FAILED"]);
    api.enumeration("SysDeliveryChannel").values(&["EMAIL", "HTTP"]);
    api.object("SysWorkflow").fields(&[
        ("name", "String!"),
        ("label", "String!"),
        ("description", "String"),
        ("object", "String!"),
        ("trigger", "SysWorkflowTrigger!"),
        ("active", "Boolean!"),
        ("schedule", "String"),
        ("nextRunAt", "DateTime"),
    ]);
    let shared = [
        ("id", "ID!"),
        ("workflow", "String!"),
        ("recordId", "ID!"),
        ("record", "SysRecord"),
        ("createdAt", "DateTime!"),
    ];
    api.object("SysWorkflowRun").fields(&shared).fields(&[
        ("status", "SysRunStatus!"),
        ("notes", "[String!]!"),
        ("error", "String"),
    ]);
    api.object("SysDelivery")
        .doc("An email or an HTTP call. Its id is its idempotency key.")
        .fields(&shared)
        .fields(&[
            ("runId", "ID!"),
            ("channel", "SysDeliveryChannel!"),
            ("status", "SysDeliveryStatus!"),
            ("attempts", "Int!"),
            ("nextAttemptAt", "DateTime"),
            ("error", "String"),
        ]);
    let (runs, deliveries) = (page::declare(api, "SysWorkflowRun"), page::declare(api, "SysDelivery"));

    api.object("SysQuery")
        .field(field("workflows", "[SysWorkflow!]!").resolve(workflows))
        .field(list("workflowRuns", &runs, "SysRunStatus").resolve(list_runs))
        .field(list("deliveries", &deliveries, "SysDeliveryStatus").resolve(list_deliveries));
    api.object("Mutation")
        .field(
            field("sysRetryWorkflowRun", "SysWorkflowRun")
                .doc(
                    "Runs a failed run's workflow on its record again. Null if the record no longer matches.",
                )
                .arg("id", "ID!")
                .resolve(retry_run),
        )
        .field(field("sysRetryDelivery", "SysDelivery").arg("id", "ID!").resolve(retry_delivery));
}

fn list(name: &str, ty: &str, status: &str) -> FieldDef {
    page::field(name, ty)
        .doc("Newest first, for the records that the caller can read.")
        .arg("workflow", "String")
        .arg("recordId", "ID")
        .arg("status", status)
}

async fn workflows(call: Call) -> Result<Json> {
    let caller = call.caller();
    caller.require(Capability::ManageAutomation)?;
    let ticks = schedules::of_tenant(&call.session.conn, caller.tenant.id).await?;
    let describe = |heading: &Heading, trigger: &str, schedule: Option<String>| {
        let object = caller
            .registry()
            .find(heading.object)
            .filter(|object| caller.shape.allows(object.id, Action::Read))?;
        let waiting = ticks.iter().find(|tick| tick.workflow == heading.name && tick.started_at.is_none());
        Some(json!({
            "name": heading.name,
            "label": heading.label,
            "description": heading.description,
            "object": object.name,
            "trigger": trigger,
            "active": heading.active,
            "schedule": schedule,
            "nextRunAt": waiting.and_then(|tick| time(tick.due_at)),
        }))
    };
    let automation = caller.registry().automation();
    let workflows = automation.workflows.iter().filter_map(|workflow| {
        let (trigger, schedule) = match &workflow.firing {
            Firing::On([Action::Create]) => ("ON_CREATE", None),
            Firing::On([Action::Update]) => ("ON_UPDATE", None),
            Firing::On([Action::Delete]) => ("ON_DELETE", None),
            Firing::On(_) => ("ON_CREATE_OR_UPDATE", None),
            Firing::Change(_) => ("ON_FIELD_CHANGE", None),
            Firing::Scheduled(schedule) => ("SCHEDULED", Some(schedule.describe(&caller.tenant.time_zone))),
        };
        describe(&workflow.heading, trigger, schedule)
    });
    Ok(workflows
        .chain(automation.processes.iter().filter_map(|process| describe(&process.heading, "APPROVAL", None)))
        .collect())
}

async fn list_runs(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAutomation)?;
    let mut lister = Lister::new(&call)?;
    while lister.wants_more() {
        let rows = runs::list(&call.session.conn, &lister.listing).await?;
        lister.add(rows.iter().map(|row| (row.id, row.record_id, run(call.caller(), row))).collect()).await?;
    }
    Ok(lister.connection())
}

async fn list_deliveries(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAutomation)?;
    let mut lister = Lister::new(&call)?;
    while lister.wants_more() {
        let rows = deliveries::list(&call.session.conn, &lister.listing).await?;
        lister.add(rows.iter().map(|row| (row.id, row.record_id, delivery(row))).collect()).await?;
    }
    Ok(lister.connection())
}

fn run(caller: &Caller, row: &runs::Row) -> Json {
    // A script's or a rule's message may quote any field of the record.
    let sees_all = caller.registry().find(RecordId(row.record_id).object()).is_some_and(|object| {
        object.fields.keys().all(|field| *caller.shape.cells(object.id, *field, Action::Read) == Rule::Always)
    });
    json!({
        "id": row.id,
        "workflow": row.workflow,
        "recordId": row.record_id,
        "record": row.record_id,
        "createdAt": time(row.created_at),
        "status": name_of(&row.status),
        "notes": serde_json::from_str::<Vec<String>>(&row.notes).unwrap_or_default(),
        "error": row.error.as_ref().filter(|_| sees_all),
    })
}

fn delivery(row: &deliveries::Row) -> Json {
    json!({
        "id": row.id,
        "workflow": row.workflow,
        "recordId": row.record_id,
        "record": row.record_id,
        "createdAt": time(row.created_at),
        "runId": row.run_id,
        "channel": name_of(&row.channel),
        "status": name_of(&row.status),
        "attempts": row.attempts,
        "nextAttemptAt": time(row.due_at).filter(|_| row.status == deliveries::Status::Pending),
        "error": row.error,
    })
}

/// A row about a hidden record is as missing as one that does not exist.
async fn known<Row>(call: &Call, what: &str, found: Option<(Uuid, Row)>) -> Result<Row> {
    call.caller().require(Capability::ManageAutomation)?;
    match found {
        Some((record, row)) if !call.session.readable(&[RecordId(record)]).await?.is_empty() => Ok(row),
        _ => Err(Error::not_found(format!("There is no such {what}"))),
    }
}

async fn retry_run(call: Call) -> Result<Json> {
    let found = runs::find(&call.session.conn, call.caller().tenant.id, row_id(&call)).await?;
    let row = known(&call, "run", found.map(|row| (row.record_id, row))).await?;
    let again = call.services.automation.retry_run(&call.session, &row).await?;
    Ok(again.map(|row| run(call.caller(), &row)).into())
}

async fn retry_delivery(call: Call) -> Result<Json> {
    let found = deliveries::find(&call.session.conn, call.caller().tenant.id, row_id(&call)).await?;
    let row = known(&call, "delivery", found.map(|row| (row.record_id, row))).await?;
    Ok(delivery(&call.services.automation.retry_delivery(&call.session, &row).await?))
}
