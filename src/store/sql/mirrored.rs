//! Finds and sorts records by their runtime attributes, through `attribute_index`.
//!
//! A planner cannot tell how many rows one field has in that table, so the order of joins is decided here.

use std::slice;

use super::{Alias, Place, Scan, Source, Sql};
use crate::error::Result;
use crate::metadata::{Field, Object};
use crate::store::mirror::{self, signature};
use crate::store::{Dialect, Filter, Param, Test};
use crate::value::{FieldId, Type};

/// More would turn away few records, and SQLite bounds an expression's depth.
const MAX_SIGNATURE_TESTS: usize = 4;

/// A field's rows of `attribute_index`, each joined to its record.
pub(in crate::store) struct MirrorScan {
    /// For `FROM`.
    pub tables: String,
    /// For `WHERE`.
    pub condition: String,
    /// The columns that the index is ordered by.
    pub key: String,
    pub id: String,
}

impl<'a> Sql<'a> {
    /// Whether the record's key passes `test`, if the field is mirrored. No rule is applied.
    pub(super) fn by_mirror(
        &mut self,
        source: Source<'a>,
        field: &Field,
        test: impl FnOnce(&mut Self, &str) -> Result<Option<String>>,
    ) -> Result<Option<String>> {
        let (Place::Row(row), true) = (source.place, field.is_mirrored()) else { return Ok(None) };
        let alias = self.alias();
        let test = test(self, &format!("{alias}.{}", mirror::column(&field.ty)))?;
        Ok(test.map(|test| {
            let rows = self.rows_of(alias, source.object, field);
            format!(
                "{row}.id IN (SELECT {alias}.record_id FROM attribute_index {alias} WHERE {rows} AND {test})"
            )
        }))
    }

    /// Reaches the scan's records that are `wanted`, in the order of `field`. `filter` only narrows the walk, so
    /// `wanted` must hold both it and the scan's own condition.
    pub fn mirror_scan(
        &mut self,
        scan: &Scan<'a>,
        field: &Field,
        filter: &Filter,
        wanted: &str,
    ) -> Result<MirrorScan> {
        let (alias, row, object) = (self.alias(), scan.alias, scan.source.object);
        let (key, id) = (format!("{alias}.{}", mirror::column(&field.ty)), format!("{alias}.record_id"));
        // The index is partial, and a row comparison does not show the planner that it applies.
        let mut conditions = vec![self.rows_of(alias, object, field), format!("{key} IS NOT NULL")];
        let tests = conjuncts(filter).into_iter().filter_map(|filter| match filter {
            Filter::Field(tested, test) if *tested == field.id => Some(test),
            _ => None,
        });
        // A range has two ends.
        for test in tests.take(2) {
            conditions.extend(self.key_test(&key, &field.ty, test)?);
        }
        if signature::carries(field) {
            conditions.extend(self.signature_tests(alias, object, filter));
        }
        let (table, chosen) = (&scan.table, format!("{row}.id = {id} AND {wanted}"));
        let records = match self.dialect {
            Dialect::Sqlite => format!("{table} ON {chosen}"),
            // The offset keeps the subquery apart, which fixes the order as `CROSS JOIN` does on SQLite.
            Dialect::Postgres => format!("LATERAL (SELECT * FROM {table} WHERE {chosen} OFFSET 0) {row}"),
        };
        let tables = format!("attribute_index {alias} CROSS JOIN {records}");
        Ok(MirrorScan { tables, condition: conditions.join(" AND "), key, id })
    }

    /// What a signature must hold if its record matches `filter`.
    fn signature_tests(&mut self, alias: Alias, object: &Object, filter: &Filter) -> Vec<String> {
        let masks = conjuncts(filter).into_iter().filter_map(|filter| {
            let (id, values) = match filter {
                Filter::Field(id, Test::Eq(value)) => (id, slice::from_ref(value)),
                Filter::Field(id, Test::In(values)) => (id, values.as_slice()),
                _ => return None,
            };
            let field = object.fields.get(id).filter(|field| signature::is_signed(field))?;
            signature::masks(field.id, values)
        });
        let test = |mask| format!("({alias}.signature & {}) <> 0", self.param(Param::Int(mask)));
        masks.take(MAX_SIGNATURE_TESTS).flatten().map(test).collect()
    }

    fn rows_of(&mut self, alias: Alias, object: &Object, field: &Field) -> String {
        let [object, field] = [object.id.0, field.id.0].map(|id| self.param(Param::Int(id.into())));
        format!(
            "{alias}.tenant_id = {} AND {alias}.object_id = {object} AND {alias}.field_id = {field}",
            self.tenant()
        )
    }
}

/// Whether an index probably finds few records for `filter`, apart from that of the field `sorted`.
pub(in crate::store) fn is_selective(object: &Object, filter: &Filter, sorted: Option<&Field>) -> bool {
    conjuncts(filter).into_iter().any(|filter| match filter {
        Filter::Field(id, test) => object.fields.get(id).is_some_and(|field| {
            let indexed = *id == FieldId::ID || field.indexed || field.unique || field.lookup.is_some();
            indexed
                && sorted.is_none_or(|sorted| sorted.id != *id)
                && !field.ty.has_few_values()
                && can_seek(&field.ty, test)
        }),
        Filter::Lookup { .. } | Filter::Search(_) => true,
        _ => false,
    })
}

/// Whether this one condition searches `attribute_index` when it is used to find rows.
pub(super) fn uses_mirror(object: &Object, filter: &Filter) -> bool {
    let mirrored = |id| object.fields.get(id).filter(|field| field.is_mirrored());
    match filter {
        Filter::Field(id, test) => mirrored(id).is_some_and(|field| can_seek(&field.ty, test)),
        Filter::Lookup { field, .. } => mirrored(field).is_some(),
        _ => false,
    }
}

/// Whether an index on a field of type `ty` can serve `test`.
pub(super) fn can_seek(ty: &Type, test: &Test) -> bool {
    match test {
        Test::Eq(_) | Test::In(_) => ty.is_ordered(),
        Test::Lt(_) | Test::Lte(_) | Test::Gt(_) | Test::Gte(_) => ty.is_ordered() && ty.choices().is_none(),
        Test::StartsWith(_) => true,
        _ => false,
    }
}

/// The conditions that must each hold.
fn conjuncts(filter: &Filter) -> Vec<&Filter> {
    match filter {
        Filter::All(filters) => filters.iter().flat_map(conjuncts).collect(),
        single => vec![single],
    }
}
