//! Follows lookups and relations. Both ends, and the lookups between them, obey the caller's grants.

use super::{Place, Scan, Source, Sql, Use};
use crate::error::Result;
use crate::metadata::{Field, Relation, RelationKind};
use crate::store::{Dialect, Filter};
use crate::value::{FieldId, ObjectId};

impl<'a> Sql<'a> {
    /// Whether the record's `lookup` holds `id`, in a form that its index can serve.
    pub fn points_at(&mut self, source: Source<'a>, lookup: &'a Field, id: &str) -> Result<String> {
        self.key_is(source, lookup, &format!("= {id}"))
    }

    /// Whether the record belongs, by `relation`, to the record with the id `parent`.
    pub fn belongs_to(&mut self, source: Source<'a>, relation: &Relation, parent: &str) -> Result<String> {
        let RelationKind::ManyToMany { junction, target_key } = relation.kind else {
            return self.points_at(source, source.object.field(relation.foreign_key)?, parent);
        };
        let Scan { source: link, table, visible, .. } = self.scan_of(junction)?;
        let target = self.field(link, link.object.field(target_key)?)?;
        let of_parent = self.points_at(link, link.object.field(relation.foreign_key)?, parent)?;
        Ok(format!("{} IN (SELECT {target} FROM {table} WHERE {visible} AND {of_parent})", self.id(source)))
    }

    pub(super) fn some_related(
        &mut self,
        source: Source<'a>,
        relation: &Relation,
        filter: &'a Filter,
    ) -> Result<String> {
        let Scan { source: target, table, visible, .. } = self.scan_of(relation.target)?;
        let id = self.id(source);
        let related = self.belongs_to(target, relation, &id)?;
        let matches = self.filter_to(Use::Check, target, filter)?;
        Ok(format!("EXISTS (SELECT 1 FROM {table} WHERE {visible} AND {related} AND {matches})"))
    }

    pub(super) fn lookup_matches(
        &mut self,
        purpose: Use,
        source: Source<'a>,
        lookup: &'a Field,
        target: ObjectId,
        filter: &'a Filter,
    ) -> Result<String> {
        if let Some(departed) = self.departed(source, lookup.id, target) {
            let id = self.field(source, lookup)?;
            return Ok(format!("({} AND {})", self.reaches(&id, departed)?, self.filter(departed, filter)?));
        }
        let Scan { source: target, alias, table, visible } = self.scan_of(target)?;
        let rows = format!("{table} WHERE {visible} AND {}", self.filter_to(purpose, target, filter)?);
        // SQLite starts from the targets only when the statement is written that way round.
        let from_targets = self.dialect == Dialect::Sqlite || lookup.is_mirrored();
        if purpose == Use::Find && from_targets && matches!(source.place, Place::Row(_)) {
            return self.key_is(source, lookup, &format!("IN (SELECT {alias}.id FROM {rows})"));
        }
        Ok(format!("EXISTS (SELECT 1 FROM {rows} AND {alias}.id = {})", self.field(source, lookup)?))
    }

    pub(super) fn scan_of(&mut self, object: ObjectId) -> Result<Scan<'a>> {
        self.scan(self.caller.registry().object(object)?)
    }

    /// A field of the `target` record that a lookup of `source` points at, under the caller's grants.
    pub fn linked(
        &mut self,
        source: Source<'a>,
        lookup: FieldId,
        target: ObjectId,
        field: FieldId,
    ) -> Result<String> {
        let id = self.field(source, source.object.field(lookup)?)?;
        let scan = self.scan_of(target)?;
        let value = self.field(scan.source, scan.source.object.field(field)?)?;
        Ok(format!(
            "(SELECT {value} FROM {} WHERE {} AND {}.id = {id})",
            scan.table, scan.visible, scan.alias
        ))
    }

    /// `comparison` is an operator with its right side.
    fn key_is(&mut self, source: Source<'a>, lookup: &'a Field, comparison: &str) -> Result<String> {
        self.holds(source, lookup, |sql, value| {
            let mirrored = sql.by_mirror(source, lookup, |_, key| Ok(Some(format!("{key} {comparison}"))))?;
            Ok(mirrored.unwrap_or_else(|| format!("{value} {comparison}")))
        })
    }
}
