//! Approval requests: each approver's inbox, and submitting, deciding, recalling and reassigning.

use serde_json::json;

use super::forms::time;
use super::listing::{Lister, row_id};
use super::page;
use crate::access::Caller;
use crate::automation::approvals::{Assignee, decisions, may_decide, party};
use crate::error::{Error, Result};
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::Capability;
use crate::store::automation::approvals::{self, Row};
use crate::store::automation::name_of;
use crate::value::Json;

pub(super) fn declare(api: &mut Builder<'_>) {
    api.enumeration("SysApprovalStatus").values(&["PENDING", "APPROVED", "REJECTED", "RECALLED"]);
    api.enumeration("SysDecision").values(&["APPROVE", "REJECT"]);
    api.object("SysApprovalDecision").fields(&[
        ("step", "String!"),
        ("decision", "SysDecision!"),
        ("approver", "User"),
        ("comment", "String"),
        ("at", "DateTime!"),
    ]);
    api.object("SysApproval")
        .fields(&[
            ("id", "ID!"),
            ("process", "String!"),
            ("status", "SysApprovalStatus!"),
            ("step", "String"),
            ("record", "SysRecord"),
            ("submitter", "User"),
            ("approver", "User"),
            ("approverRole", "String"),
            ("decisions", "[SysApprovalDecision!]!"),
            ("createdAt", "DateTime!"),
            ("updatedAt", "DateTime!"),
        ])
        .field(field("canDecide", "Boolean!").doc("Whether it waits for the caller."))
        .field(field("unassigned", "Boolean!").doc("Whether it waits for nobody, and must be reassigned."));
    let connection = page::declare(api, "SysApproval");

    let manages = api.shape.has(Capability::ManageAutomation);
    let mut inbox = page::field("approvals", &connection)
        .doc("Those that the caller submitted or may decide, newest first.")
        .arg("status", "SysApprovalStatus")
        .arg("recordId", "ID");
    if manages {
        inbox = inbox.with_arg(
            field("all", "Boolean").doc("Everyone's instead, on the records that the caller can read."),
        );
    }
    api.object("SysQuery").field(inbox.resolve(list));

    let mutation = api.object("Mutation");
    mutation
        .field(
            field("sysSubmitApproval", "SysApproval")
                .arg("recordId", "ID!")
                .arg("process", "String")
                .resolve(submit),
        )
        .field(
            field("sysDecideApproval", "SysApproval")
                .arg("id", "ID!")
                .arg("decision", "SysDecision!")
                .arg("comment", "String")
                .with_arg(field("step", "String").doc("Fails unless this is still the step that waits."))
                .resolve(decide),
        )
        .field(field("sysRecallApproval", "SysApproval").arg("id", "ID!").resolve(recall));
    if manages {
        mutation.field(
            field("sysReassignApproval", "SysApproval")
                .doc("Hands the waiting step to a user or to a role.")
                .arg("id", "ID!")
                .arg("userId", "ID")
                .arg("role", "String")
                .resolve(reassign),
        );
    }
}

async fn list(call: Call) -> Result<Json> {
    let mut lister = Lister::new(&call)?;
    let party = party(call.caller());
    let everyones = *call.raw("all") == Json::Bool(true);
    if everyones {
        call.caller().require(Capability::ManageAutomation)?;
    }
    // Otherwise the filter would tell which hidden record a request is about.
    lister.only_readable = everyones || lister.listing.record.is_some();
    while lister.wants_more() && (everyones || party.is_some()) {
        let rows =
            approvals::list(&call.session.conn, &lister.listing, party.as_ref().filter(|_| !everyones))
                .await?;
        let described = rows.iter().map(|row| Ok((row.id, row.record_id, describe(call.caller(), row)?)));
        lister.add(described.collect::<Result<_>>()?).await?;
    }
    Ok(lister.connection())
}

fn describe(caller: &Caller, row: &Row) -> Result<Json> {
    let pending = row.status == approvals::Status::Pending;
    Ok(json!({
        "id": row.id,
        "process": row.process,
        "status": name_of(&row.status),
        "step": row.step,
        "record": row.record_id,
        "submitter": row.submitter_id,
        "approver": row.approver_id,
        "approverRole": row.approver_role,
        "decisions": decisions(row)?,
        "createdAt": time(row.created_at),
        "updatedAt": time(row.updated_at),
        "canDecide": may_decide(caller, row),
        "unassigned": pending && row.approver_id.is_none() && row.approver_role.is_none(),
    }))
}

async fn submit(call: Call) -> Result<Json> {
    let row = call
        .services
        .automation
        .submit(&call.session, call.id("recordId"), call.raw("process").as_str())
        .await?;
    describe(call.caller(), &row)
}

async fn decide(call: Call) -> Result<Json> {
    let (verdict, comment, step) = (call.arg("decision")?, call.arg("comment")?, call.raw("step").as_str());
    describe(
        call.caller(),
        &call.services.automation.decide(&call.session, row_id(&call), verdict, comment, step).await?,
    )
}

async fn recall(call: Call) -> Result<Json> {
    describe(call.caller(), &call.services.automation.recall(&call.session, row_id(&call)).await?)
}

async fn reassign(call: Call) -> Result<Json> {
    let to = match (call.optional_id("userId"), call.arg("role")?) {
        (Some(user), None) => Assignee::User(user),
        (None, Some(role)) => Assignee::Role(role),
        _ => return Err(Error::bad_input("Give either a `userId` or a `role`")),
    };
    describe(call.caller(), &call.services.automation.reassign(&call.session, row_id(&call), to).await?)
}
