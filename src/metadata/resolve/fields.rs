//! Turns a field's definition into a field of its object.

use std::collections::HashSet;

use super::{Draft, constraints, lookups};
use crate::metadata::claims::Space;
use crate::metadata::naming::{self, camel, capitalized, humanized, stem};
use crate::metadata::{
    Autonumber, BuiltIn, Constraints, Field, FieldDef, FieldKind, Lookup, ObjectDef, OnDelete, Storage,
    built_in_named,
};
use crate::value::{FieldId, ObjectId, Type, loose};

const MAX_PLACES: u32 = 10;
const MAX_OPTIONS: usize = 2_000;

/// A computed field's declared type, if it has one.
pub(super) type Pending = Option<Type>;

/// Adds a stored field. A computed one only takes its names, and is returned to wait for its formula.
/// `owner` is the definition of its object, unless the field was added to it later.
pub(super) fn add(
    draft: &mut Draft,
    object: ObjectId,
    def: &FieldDef,
    owner: Option<&ObjectDef>,
) -> Option<Pending> {
    let (about, type_name, id) = {
        let object = draft.registry.find(object)?;
        let id = def.id.filter(|id| !object.fields.contains_key(id));
        (format!("field `{}.{}`", object.name, def.name), object.names.ty.clone(), id)
    };
    if let Some((key, fault)) = fault(def) {
        draft.problems.error(&def.origin.key(key), format!("{about} {fault}"));
        return None;
    }
    let lookup = lookups::resolve(draft, def, owner, &type_name, &about);
    let kind =
        if def.is_lookup() && lookup.is_none() && !def.is_computed() { FieldKind::Text } else { kind(def) };
    let graphql_name =
        if lookup.is_some() { format!("{}Id", stem(&graphql_name(def))) } else { graphql_name(def) };
    let ty = (kind.traits().ty)(def, &|| format!("{type_name}{}Enum", capitalized(&graphql_name)));
    if !draft.claim(&about, &def.origin, names(object, def, &graphql_name, ty.as_ref(), lookup.as_ref())) {
        return None;
    }
    let Some(id) = id else {
        draft.problems.error(&def.origin, format!("{about} has no id of its own"));
        return None;
    };
    check_options(draft, def, ty.as_ref(), &about);
    if def.is_computed() {
        if def.unique {
            draft
                .problems
                .warning(&def.origin.key("unique"), format!("{about} is computed, so it cannot be unique"));
        }
        return Some(ty);
    }
    let storage = def.column.clone().map_or(Storage::Extra, Storage::Column);
    let mut field = Field { kind, graphql_name, lookup, ..plain(id, def, ty?, storage) };
    field.required = def.required || kind == FieldKind::MasterDetail;
    field.readonly = def.readonly;
    constraints::apply(draft, &mut field, def, owner, &about);
    if kind == FieldKind::Autonumber {
        number(draft, &mut field, def, &about);
    }
    draft.add_field(object, field);
    None
}

pub(super) fn add_built_in(draft: &mut Draft, object: ObjectId, owner: &ObjectDef, built_in: &BuiltIn) {
    let def = FieldDef {
        name: built_in.name.to_owned(),
        kind: Some(built_in.kind),
        label: owner.built_in_labels.get(built_in.name).cloned(),
        system: true,
        ..FieldDef::default()
    };
    let ty = (built_in.kind.traits().ty)(&def, &String::new).unwrap_or(Type::Id);
    let mut field = plain(built_in.id, &def, ty, Storage::Column(def.name.clone()));
    field.readonly = true;
    field.required = !def.is_lookup();
    if def.is_lookup() {
        let graphql_name = field.graphql_name.clone();
        field.graphql_name.push_str("Id");
        field.lookup = Some(Lookup {
            targets: vec![ObjectId::USER],
            on_delete: OnDelete::SetNull,
            graphql_name,
            union: None,
        });
    }
    let about = format!("the built-in field `{}.{}`", owner.name, def.name);
    draft.claim(&about, &owner.origin, names(object, &def, &field.graphql_name, None, field.lookup.as_ref()));
    draft.add_field(object, field);
}

/// A field with its names and display, and no constraints.
pub(super) fn plain(id: FieldId, def: &FieldDef, ty: Type, storage: Storage) -> Field {
    Field {
        id,
        name: def.name.clone(),
        graphql_name: graphql_name(def),
        label: def
            .label
            .clone()
            .unwrap_or_else(|| humanized(if def.is_lookup() { stem(&def.name) } else { &def.name })),
        description: def.description.clone(),
        help_text: def.help_text.clone(),
        kind: kind(def),
        ty,
        storage,
        required: false,
        unique: false,
        indexed: false,
        searchable: false,
        readonly: false,
        system: def.system,
        creator: def.creator,
        hidden_from: def.hidden_from.clone(),
        readonly_for: def.readonly_for.clone(),
        constraints: Constraints::default(),
        currency: def.currency.clone(),
        rows: def.rows,
        source: def.formula.clone(),
        default: None,
        lookup: None,
        autonumber: None,
    }
}

fn kind(def: &FieldDef) -> FieldKind {
    match def.kind {
        Some(FieldKind::Select) if def.multiple => FieldKind::Multiselect,
        Some(kind) => kind,
        None if def.summary_operations.is_some() => FieldKind::Summary,
        None if def.formula.is_some() => FieldKind::Formula,
        None => FieldKind::Text,
    }
}

pub(super) fn graphql_name(def: &FieldDef) -> String {
    def.graphql_name.clone().unwrap_or_else(|| camel(&def.name))
}

/// Files from other platforms may have spaces in names. What is made through the API may not.
pub(super) fn name_fault(name: &str, is_from_api: bool) -> Option<&'static str> {
    naming::fault(name).or((is_from_api && name.contains(' ')).then_some("a name has no spaces; a label may"))
}

/// What keeps the field from being built at all, with the key to point at.
fn fault(def: &FieldDef) -> Option<(&'static str, String)> {
    let graphql_name = graphql_name(def);
    if let Some(fault) = name_fault(&def.name, def.creator.is_some()) {
        Some(("name", format!("has an invalid name: {fault}")))
    } else if let Some(built_in) = built_in_named(&def.name) {
        Some(("name", format!("has the name of the built-in field `{}`", built_in.name)))
    } else if !naming::is_graphql_name(&graphql_name)
        || def.graphql_name.as_deref().and_then(naming::fault).is_some()
    {
        Some((
            "graphqlName",
            format!("cannot be `{graphql_name}` in GraphQL; give it a `graphqlName` that can"),
        ))
    } else if def.kind.is_none() && !def.is_computed() && !def.origin.has("type") {
        Some(("name", "needs a `type`, such as `text`, or a `formula`".to_owned()))
    } else if def.is_computed()
        && (def.is_lookup() || matches!(def.kind, Some(FieldKind::Autonumber | FieldKind::Richtext)))
    {
        Some(("type", format!("cannot be computed, since its type is {}", kind(def).name())))
    } else if def.places().is_some_and(|places| places > MAX_PLACES) {
        Some((
            "scale|precision",
            format!("has more than {MAX_PLACES} decimal places; `precision` counts those alone"),
        ))
    } else if def.options.len() > MAX_OPTIONS {
        Some(("options", format!("has more than {MAX_OPTIONS} options; make them the records of an object")))
    } else {
        None
    }
}

fn names(
    object: ObjectId,
    def: &FieldDef,
    graphql_name: &str,
    ty: Option<&Type>,
    lookup: Option<&Lookup>,
) -> Vec<(Space, String)> {
    let mut names =
        vec![(Space::Field(object), loose(&def.name)), (Space::Member(object), graphql_name.to_owned())];
    if let Some(choices) = ty.and_then(Type::choices) {
        names.extend(
            ["", "Filter", "ListFilter"].map(|end| (Space::Type, format!("{}{end}", choices.graphql_name))),
        );
    }
    if let Some(lookup) = lookup {
        names.push((Space::Member(object), lookup.graphql_name.clone()));
        let union = lookup.union.iter().flat_map(|union| [union.clone(), format!("{union}Filter")]);
        names.extend(union.map(|name| (Space::Type, name)));
    }
    names
}

pub(super) fn check_options(draft: &mut Draft, def: &FieldDef, ty: Option<&Type>, about: &str) {
    let Some(choices) = ty.and_then(Type::choices) else { return };
    let (mut values, mut ids, mut names) = (HashSet::new(), HashSet::new(), HashSet::new());
    let is_usable =
        |text: &str| !text.trim().is_empty() && text.len() <= 500 && !text.contains(char::is_control);
    for (choice, option) in choices.options.iter().zip(&def.options) {
        let fault = if !is_usable(&choice.value) || !is_usable(&choice.id) {
            "needs a value and an id of one line, up to 500 bytes".to_owned()
        } else if !values.insert(loose(&choice.value)) {
            "is given twice; options are compared without case, underscores and spaces".to_owned()
        } else if !ids.insert(&choice.id) {
            format!("has the id `{}` of another option", choice.id)
        } else if !naming::is_graphql_name(&choice.graphql_name) || !names.insert(&choice.graphql_name) {
            format!("needs a valid `graphqlName` of its own, not `{}`", choice.graphql_name)
        } else {
            continue;
        };
        draft.problems.error(&option.origin, format!("option {:?} of {about} {fault}", choice.value));
    }
}

fn number(draft: &mut Draft, field: &mut Field, def: &FieldDef, about: &str) {
    (field.unique, field.readonly, field.required, field.default) = (true, true, false, None);
    match Autonumber::parse(def.format.as_deref().unwrap_or("{0}")) {
        Ok(format) => field.autonumber = Some(format),
        Err(fault) => {
            draft
                .problems
                .error(&def.origin.key("format"), format!("the format of {about} is invalid: {fault}"));
        }
    }
}
