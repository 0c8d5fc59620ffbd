//! The indexes that a registry calls for. Each is named after its definition, so a changed one is a new one.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::metadata::{Field, FieldKind, Object, Registry, Storage, Table};
use crate::store::sql::{fold, stored, table};
use crate::store::{Conn, Dialect};
use crate::value::{FieldId, Fingerprint, Type};

/// Creates the indexes that only `after` has, then drops those that only `before` has. Dropping comes last
/// because it keeps readers out until the transaction ends.
pub(crate) async fn change_indexes(conn: &Conn, before: Option<&Registry>, after: &Registry) -> Result<()> {
    let dialect = conn.dialect();
    let before = before.map(|registry| indexes(dialect, registry)).transpose()?.unwrap_or_default();
    let after = indexes(dialect, after)?;
    let created = after.iter().filter(|(name, _)| !before.contains_key(*name)).map(|(_, sql)| sql.clone());
    let dropped = before.keys().filter(|name| !after.contains_key(*name));
    let statements: Vec<String> =
        created.chain(dropped.map(|name| format!("DROP INDEX IF EXISTS {name}"))).collect();
    if statements.is_empty() { Ok(()) } else { conn.script(&statements.join(";\n")).await }
}

/// Each set of fields whose values no two records of a tenant may share.
pub(crate) fn unique_sets(object: &Object) -> Vec<Vec<FieldId>> {
    let own = object.fields.values().filter(|field| field.unique && field.id != FieldId::ID);
    let declared = object.indexes.iter().filter(|index| index.unique);
    own.map(|field| vec![field.id]).chain(declared.map(|index| index.fields.clone())).collect()
}

/// What two records must not share if `field` is unique.
pub(in crate::store) fn exact_key(dialect: Dialect, field: &Field) -> String {
    let value = stored(dialect, "", field);
    if field.kind == FieldKind::Email { fold(dialect, &value) } else { value }
}

fn sort_key(dialect: Dialect, field: &Field) -> String {
    let value = stored(dialect, "", field);
    if field.ty == Type::Text { fold(dialect, &value) } else { value }
}

/// The statement that creates each index, by its name.
fn indexes(dialect: Dialect, registry: &Registry) -> Result<BTreeMap<String, String>> {
    let mut statements = BTreeMap::new();
    for object in registry.objects() {
        let Table::Own(prefix) = &object.table else { continue };
        let unique = unique_sets(object).into_iter().map(|set| (true, set));
        for (unique, set) in unique.chain(sorted_sets(object).into_iter().map(|set| (false, set))) {
            let fields = set.iter().map(|id| object.field(*id)).collect::<Result<Vec<_>>>()?;
            let fits = |field: &Field| {
                matches!(field.storage, Storage::Column(_)) && (unique || field.ty.is_ordered())
            };
            if !fields.iter().all(|field| fits(field)) {
                continue;
            }
            let key = if unique { exact_key } else { sort_key };
            let keys: Vec<String> = fields.iter().map(|field| key(dialect, field)).collect();
            let (kind, tie_break) = if unique { ("UNIQUE INDEX", "") } else { ("INDEX", ", id") };
            let definition = format!("ON {} (tenant_id, {}{tie_break})", table(object), keys.join(", "));
            let name = format!("\"{prefix}_{:.12}\"", Fingerprint::of([kind, &definition]).to_string());
            statements.insert(name.clone(), format!("CREATE {kind} {name} {definition}"));
        }
    }
    Ok(statements)
}

/// Each set of fields that reads filter or sort by through an index.
fn sorted_sets(object: &Object) -> Vec<Vec<FieldId>> {
    let wanted = |field: &Field| !field.id.is_built_in() && (field.indexed || field.lookup.is_some());
    let own = object.fields.values().filter(|field| wanted(field)).map(|field| vec![field.id]);
    own.chain(object.indexes.iter().filter(|index| !index.unique).map(|index| index.fields.clone())).collect()
}
