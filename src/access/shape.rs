//! A registry seen through a set of roles.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::Rule;
use super::rights::Rights;
use crate::formula::Expr;
use crate::metadata::{Action, Capability, Grant, ListView, Registry, Relation, RelationKind};
use crate::value::{FieldId, Fingerprint, ObjectId};

/// What some roles may see and do, added up per cell.
#[derive(Debug)]
pub(crate) struct Shape {
    registry: Arc<Registry>,
    /// None has every right.
    granted: Option<Granted>,
    fingerprint: OnceLock<Fingerprint>,
}

#[derive(Debug)]
struct Granted {
    rights: Rights,
    capabilities: BTreeSet<Capability>,
    custom_actions: BTreeSet<String>,
}

impl Shape {
    /// Unknown role names grant nothing.
    pub fn new(registry: Arc<Registry>, roles: &[String]) -> Self {
        let roles: Vec<_> = roles.iter().filter_map(|name| registry.role_named(name)).collect();
        let grants: Vec<&Grant> = roles.iter().flat_map(|role| &role.grants).map(AsRef::as_ref).collect();
        let capabilities: BTreeSet<_> = roles.iter().flat_map(|role| &role.capabilities).copied().collect();
        let actions = registry.automation().actions.iter();
        let runnable = actions.filter(|action| roles.iter().any(|role| action.roles.contains(&role.name)));
        let custom_actions: BTreeSet<_> = runnable.map(|action| action.name.clone()).collect();
        let rights = Rights::new(&registry, &grants, capabilities.contains(&Capability::ManageAccess));

        let mut content: BTreeSet<Vec<u8>> = grants.into_iter().map(describe).collect();
        content.insert(format!("{capabilities:?}{custom_actions:?}").into_bytes());
        content.insert(registry.fingerprint().0.to_vec());
        let fingerprint = Fingerprint::of(content).into();
        Self { registry, granted: Some(Granted { rights, capabilities, custom_actions }), fingerprint }
    }

    /// Full rights, readonly fields included. Cheap to make.
    pub fn system(registry: Arc<Registry>) -> Self {
        Self { registry, granted: None, fingerprint: OnceLock::new() }
    }

    pub fn registry(&self) -> &Arc<Registry> {
        &self.registry
    }

    /// Equal for equal metadata and grants. Schemas and plans are cached under it.
    pub fn fingerprint(&self) -> Fingerprint {
        *self.fingerprint.get_or_init(|| Fingerprint::of([self.registry.fingerprint().0]))
    }

    /// Roughly its memory, without the registry's.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.granted.as_ref().map_or(0, |granted| granted.rights.bytes())
    }

    pub fn is_system(&self) -> bool {
        self.granted.is_none()
    }

    pub fn has(&self, capability: Capability) -> bool {
        self.granted.as_ref().is_none_or(|granted| granted.capabilities.contains(&capability))
    }

    /// Whether one of the roles may run the custom action of this name.
    pub fn may_run(&self, action: &str) -> bool {
        self.granted.as_ref().is_none_or(|granted| granted.custom_actions.contains(action))
    }

    /// The rows of `object` on which `action` is allowed.
    pub fn rows(&self, object: ObjectId, action: Action) -> &Rule {
        self.granted.as_ref().map_or(&Rule::Always, |granted| granted.rights.rows(object, action))
    }

    /// Among the rows of [`Self::rows`], those on which `action` covers `field`.
    pub fn cells(&self, object: ObjectId, field: FieldId, action: Action) -> &Rule {
        self.granted.as_ref().map_or(&Rule::Always, |granted| granted.rights.cells(object, field, action))
    }

    /// Whether `action` is allowed on at least some rows.
    pub fn allows(&self, object: ObjectId, action: Action) -> bool {
        *self.rows(object, action) != Rule::Never
    }

    /// Whether `action` covers `field` on at least some rows.
    pub fn allows_field(&self, object: ObjectId, field: FieldId, action: Action) -> bool {
        *self.cells(object, field, action) != Rule::Never
    }

    /// Whether every field that `condition` names can be read on some rows.
    pub fn allows_condition(&self, object: ObjectId, condition: &Expr) -> bool {
        let reads = condition.reads();
        let mut fields = reads.own.into_iter().map(|field| (object, field)).chain(reads.others);
        fields.all(|(object, field)| self.allows_field(object, field, Action::Read))
    }

    /// Whether the view can be listed and applied. One that filters by a hidden field is hidden with it.
    pub fn allows_view(&self, object: ObjectId, view: &ListView) -> bool {
        self.allows(object, Action::Read)
            && view.filter.as_ref().is_none_or(|condition| self.allows_condition(object, condition))
    }

    /// Whether the relation can be followed. It shows the lookups that make it, so it is hidden with them.
    pub fn allows_relation(&self, relation: &Relation) -> bool {
        let reads = |object, field| self.allows_field(object, field, Action::Read);
        match relation.kind {
            RelationKind::HasMany | RelationKind::HasOne => reads(relation.target, relation.foreign_key),
            RelationKind::ManyToMany { junction, target_key } => {
                self.allows(relation.target, Action::Read)
                    && reads(junction, relation.foreign_key)
                    && reads(junction, target_key)
            }
        }
    }
}

/// A grant's content, whichever role it came from.
fn describe(grant: &Grant) -> Vec<u8> {
    let Grant { object, actions, condition, readable, writable } = grant;
    let mut bytes = format!("{object:?}{actions:?}{condition:?}{};", readable.len()).into_bytes();
    bytes.extend(readable.iter().chain(writable).flat_map(|field| field.0.to_le_bytes()));
    bytes
}
