//! Writing to the change log.

use jiff::Timestamp;

use crate::store::text::bound;
use crate::store::{Conn, Param, SqlType};
use crate::value::{Json, RecordId, TenantId};

/// What the audit log tracks besides records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// Keyed by its name.
    Role,
    /// Keyed by the user's id.
    RoleAssignment,
    /// Keyed by its id.
    ApiKey,
    /// Keyed by its name.
    Object,
    /// Keyed by `object.attribute`.
    Attribute,
    /// Keyed by `object.view`.
    View,
    /// The declared schema, keyed by the name of the object that a sync changed.
    Schema,
    /// The erasure of a record's history, keyed by the record's id.
    History,
}

impl Subject {
    /// What the log shows as the change's object.
    fn name(self) -> String {
        format!("sys_{}", heck::AsSnakeCase(format!("{self:?}")))
    }
}

pub(crate) struct Event<'a> {
    pub subject: Subject,
    pub key: &'a str,
    pub before: Option<Json>,
    pub after: Option<Json>,
}

/// Sent with the transaction's next statement.
pub(crate) fn log_event(
    conn: &Conn,
    tenant: TenantId,
    actor: Option<RecordId>,
    at: Timestamp,
    event: &Event,
) {
    let id = |id: Option<RecordId>| id.map_or(Param::Null(SqlType::Uuid), |id| Param::Uuid(id.0));
    let text = |json: &Option<Json>| {
        json.as_ref().map_or(Param::Null(SqlType::Text), |json| Param::Text(json.to_string()))
    };
    conn.defer(bound(
        conn.dialect(),
        "INSERT INTO changes (tenant_id, at, actor_id, record_id, subject, subject_key, before, after) \
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
        vec![
            Param::Int(tenant.0),
            Param::Int(at.as_microsecond()),
            id(actor),
            id(RecordId::parse(event.key)),
            Param::Text(event.subject.name()),
            Param::Text(event.key.to_owned()),
            text(&event.before),
            text(&event.after),
        ],
    ));
}
