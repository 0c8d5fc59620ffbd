//! A record's indexed selects and checkboxes, as the bits of one number.
//!
//! An attribute's index carries each record's signature. A list that is ordered by the attribute and filtered
//! by a select then passes over most of the other records without fetching them.
//!
//! It is a Bloom filter: a value sets one bit in each half, so a signature can match in error but never miss.
//! The bits are stored, so the way that they are chosen is part of the storage format.

use crate::metadata::{Field, Object};
use crate::store::sql::{join, stored, table};
use crate::store::text::{among, bound, one_of, push};
use crate::store::{Dialect, Param, SqlType, Statement};
use crate::value::{FieldId, Fingerprint, Json, JsonMap, RecordId, TenantId, Type, Value};

/// The bits in each half. Both fit in a positive 64-bit integer.
const HALF: u16 = 31;

/// Whether the field's values go into signatures.
pub(crate) fn is_signed(field: &Field) -> bool {
    field.indexed && field.formula().is_none() && field.ty.has_few_values()
}

/// Whether the field's entries carry signatures. The others are not walked in order.
pub(in crate::store) fn carries(field: &Field) -> bool {
    field.is_mirrored() && field.ty != Type::Id && !field.ty.has_few_values()
}

/// A mask for each half. The signature of a record with one of the values has a bit of both.
pub(in crate::store) fn masks(field: FieldId, values: &[Value]) -> Option<[i64; 2]> {
    values.iter().try_fold([0, 0], |[low, high], value| {
        let [own_low, own_high] = match value {
            Value::Bool(flag) => bits(field, &flag.to_string()),
            Value::Text(option) => bits(field, option),
            _ => return None,
        };
        Some([low | own_low, high | own_high])
    })
}

fn bits(field: FieldId, value: &str) -> [i64; 2] {
    let [a, b, c, d, ..] = Fingerprint::of([&field.0.to_le_bytes(), value.as_bytes()]).0;
    [1 << (u16::from_le_bytes([a, b]) % HALF), 1 << (HALF + u16::from_le_bytes([c, d]) % HALF)]
}

/// The signature of the record `r`.
pub(super) fn of_row(dialect: Dialect, object: &Object, params: &mut Vec<Param>) -> String {
    let mut part = |field: &Field| {
        let value = stored(dialect, "r.", field);
        let both = |value: &str| bits(field.id, value).into_iter().sum::<i64>();
        let Some(choices) = field.ty.choices() else {
            let [yes, no] = ["true", "false"].map(|flag| push(params, Param::Int(both(flag))));
            return format!("CASE {value} WHEN TRUE THEN {yes} WHEN FALSE THEN {no} ELSE 0 END");
        };
        let by_option = choices.options.iter().map(|option| (option.id.clone(), both(&option.id).into()));
        let by_option = push(params, Param::Jsonb(Json::Object(JsonMap::from_iter(by_option)).to_string()));
        match dialect {
            Dialect::Sqlite => {
                format!("coalesce((SELECT o.value FROM json_each({by_option}) o WHERE o.key = {value}), 0)")
            }
            Dialect::Postgres => format!("coalesce(({by_option} ->> {value})::bigint, 0)"),
        }
    };
    let parts: Vec<String> =
        object.fields.values().filter(|field| is_signed(field)).map(|field| part(field)).collect();
    join(&parts, "|").unwrap_or_else(|| "0".to_owned())
}

/// Brings the signatures of some records, or of all, up to date. None if no entry of the object carries any.
pub(super) fn renewal(
    dialect: Dialect,
    tenant: TenantId,
    object: &Object,
    records: Option<&[RecordId]>,
) -> Option<Statement> {
    let carriers = object.fields.values().filter(|field| carries(field));
    let carriers: Vec<Param> = carriers.map(|field| Param::Int(field.id.0.into())).collect();
    if carriers.is_empty() {
        return None;
    }
    let mut params =
        vec![Param::Int(tenant.0), Param::Int(object.id.0.into()), Param::Array(SqlType::Int, carriers)];
    let mut sql = format!(
        "UPDATE attribute_index AS m \
         SET signature = (SELECT {} FROM {} r WHERE r.tenant_id = $1 AND r.id = m.record_id) \
         WHERE m.tenant_id = $1 AND m.object_id = $2 AND {}",
        of_row(dialect, object, &mut params),
        table(object),
        among(dialect, "m.field_id", "$3"),
    );
    if let Some(records) = records {
        sql += &format!(" AND {}", one_of(dialect, "m.record_id", records, |ids| push(&mut params, ids)));
    }
    Some(bound(dialect, &sql, params))
}
