//! Writing to the change log.

use jiff::Timestamp;

use super::image;
use crate::access::Caller;
use crate::metadata::Object;
use crate::store::text::{Given, bound, optional_id};
use crate::store::write::Change;
use crate::store::{Conn, Param, SqlType};
use crate::value::{Json, Record, RecordId, TenantId};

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
    pub(super) fn named(name: &str) -> Option<Self> {
        use Subject::{ApiKey, Attribute, History, Object, Role, RoleAssignment, Schema, View};
        let all = [Role, RoleAssignment, ApiKey, Object, Attribute, View, Schema, History];
        all.into_iter().find(|subject| subject.name() == name)
    }

    /// As it is stored, and as the log shows it for the change's object.
    pub fn name(self) -> &'static str {
        match self {
            Self::Role => "sys_role",
            Self::RoleAssignment => "sys_role_assignment",
            Self::ApiKey => "sys_api_key",
            Self::Object => "sys_object",
            Self::Attribute => "sys_attribute",
            Self::View => "sys_view",
            Self::Schema => "sys_schema",
            Self::History => "sys_history",
        }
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
            optional_id(actor),
            optional_id(RecordId::parse(event.key)),
            Param::Text(event.subject.name().to_owned()),
            Param::Text(event.key.to_owned()),
            text(&event.before),
            text(&event.after),
        ],
    ));
}

/// Sent with the transaction's next statement, while the records are locked: that keeps each one's changes
/// in order.
pub(in crate::store) fn log_changes(conn: &Conn, caller: &Caller, object: &Object, changes: &[Change<'_>]) {
    let image = |record: Option<&Record>| {
        record.map_or(Param::Null(SqlType::Text), |record| Param::Text(image::encode(record)))
    };
    let mut given = Given::default();
    let mut column = |ty, cell: &dyn Fn(Change<'_>) -> Param| {
        given.column(ty, changes.iter().copied().map(cell).collect());
    };
    column(SqlType::Uuid, &|change| Param::Uuid(change.record().id.0));
    column(SqlType::Int, &|change| Param::Int(change.record().version));
    column(SqlType::Text, &|change| image(change.before()));
    column(SqlType::Text, &|change| image(change.after()));
    let mut params = vec![
        Param::Int(caller.tenant.id.0),
        Param::Int(caller.now.as_microsecond()),
        optional_id(caller.user),
        Param::Int(object.id.0.into()),
    ];
    let sql = format!(
        "INSERT INTO changes (tenant_id, at, actor_id, object_id, record_id, version, before, after) \
         SELECT $1, $2, $3, $4, g.c0, g.c1, g.c2, g.c3 FROM {}",
        given.table(conn.dialect(), &mut params)
    );
    conn.defer(bound(conn.dialect(), &sql, params));
}
