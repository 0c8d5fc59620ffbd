//! `INSERT`, `UPDATE` and `DELETE` on an object's table.

use super::Change;
use crate::error::Result;
use crate::metadata::{Field, Object, Storage, Table};
use crate::store::sql::table;
use crate::store::text::{Given, bound, one_of, push};
use crate::store::{Dialect, Param, SqlType, Statement, codec};
use crate::value::{FieldId, Json, JsonMap, Record, RecordId, TenantId};

pub(super) fn insert(
    dialect: Dialect,
    tenant: TenantId,
    object: &Object,
    changes: &[Change<'_>],
) -> Result<Statement> {
    let (given, columns) = given(dialect, object, changes, |_| true)?;
    let (mut names, mut values) = ("tenant_id, id".to_owned(), "$1, g.c0".to_owned());
    let mut params = vec![Param::Int(tenant.0)];
    if object.table == Table::Shared {
        names += ", object_id";
        values += &format!(", {}", push(&mut params, Param::Int(object.id.0.into())));
    }
    for (name, value) in columns {
        names += &format!(", \"{name}\"");
        values += &format!(", {value}");
    }
    let given = given.table(dialect, &mut params);
    Ok(bound(
        dialect,
        &format!("INSERT INTO {} ({names}) SELECT {values} FROM {given}", table(object)),
        params,
    ))
}

/// Sets only the columns that change in some record.
pub(super) fn update(
    dialect: Dialect,
    tenant: TenantId,
    object: &Object,
    changes: &[Change<'_>],
) -> Result<Vec<Statement>> {
    // SQLite has no round trips to save, and may join a list to a table by scanning the table.
    let size = if dialect == Dialect::Sqlite { 1 } else { changes.len().max(1) };
    let statement = |changes: &[Change<'_>]| -> Result<Statement> {
        let changed = |field: &Field| changes.iter().any(|change| change.touches(field.id));
        let (given, columns) = given(dialect, object, changes, changed)?;
        let sets: Vec<String> = columns.iter().map(|(name, value)| format!("\"{name}\" = {value}")).collect();
        let mut params = vec![Param::Int(tenant.0)];
        let sql = format!(
            "UPDATE {} AS r SET {} FROM {} WHERE r.tenant_id = $1 AND r.id = g.c0 AND {}",
            table(object),
            sets.join(", "),
            given.table(dialect, &mut params),
            one_of(dialect, "r.id", &ids(changes), |ids| push(&mut params, ids)),
        );
        Ok(bound(dialect, &sql, params))
    };
    changes.chunks(size).map(statement).collect()
}

pub(super) fn delete(
    dialect: Dialect,
    tenant: TenantId,
    object: &Object,
    changes: &[Change<'_>],
) -> Statement {
    let mut params = vec![Param::Int(tenant.0)];
    let chosen = one_of(dialect, "id", &ids(changes), |ids| push(&mut params, ids));
    bound(dialect, &format!("DELETE FROM {} WHERE tenant_id = $1 AND {chosen}", table(object)), params)
}

pub(super) fn ids(changes: &[Change<'_>]) -> Vec<RecordId> {
    changes.iter().map(|change| change.record().id).collect()
}

/// The records with their id as `g.c0`, and for each column to write, its name and its value among them.
fn given<'o>(
    dialect: Dialect,
    object: &'o Object,
    changes: &[Change<'_>],
    wanted: impl Fn(&Field) -> bool,
) -> Result<(Given, Vec<(&'o str, String)>)> {
    let records = || changes.iter().map(|change| change.record());
    let mut given = Given::default();
    given.column(SqlType::Uuid, records().map(|record| Param::Uuid(record.id.0)).collect());
    let versions = given.column(SqlType::Int, records().map(|record| Param::Int(record.version)).collect());
    let mut columns = vec![("version", versions)];
    let mut has_extra = false;
    for field in object.fields.values().filter(|field| field.id != FieldId::ID && wanted(field)) {
        match &field.storage {
            Storage::Column(name) => {
                let values = records().map(|record| codec::encode(record.get(field.id), &field.ty, dialect));
                let ty = codec::sql_type(&field.ty, dialect);
                columns.push((name.as_str(), given.column(ty, values.collect::<Result<_>>()?)));
            }
            Storage::Extra => has_extra = true,
            Storage::Computed(_) => {}
        }
    }
    if has_extra {
        let documents = records().map(|record| extra(dialect, object, record)).collect::<Result<_>>()?;
        columns.push(("extra", given.column(SqlType::Jsonb, documents)));
    }
    Ok((given, columns))
}

fn extra(dialect: Dialect, object: &Object, record: &Record) -> Result<Param> {
    let mut document = JsonMap::new();
    for (id, value) in record.values() {
        if let Some(field) = object.fields.get(&id).filter(|field| matches!(field.storage, Storage::Extra)) {
            document.insert(id.0.to_string(), codec::encode(value, &field.ty, dialect)?.to_json(dialect));
        }
    }
    Ok(Param::Jsonb(Json::Object(document).to_string()))
}
