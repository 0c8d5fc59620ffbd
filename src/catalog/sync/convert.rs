//! Turns a record's value into one of its attribute's new type. Between steps a value is plain JSON, with a
//! select as its option's value, so that any step can follow any other.

use std::collections::BTreeMap;

use super::cast::{cast, map_options, plain_type};
use crate::catalog::reconcile::{Breach, Carrier};
use crate::error::{Error, ErrorCode, Result};
use crate::formula::{self, Context, Expr, FieldInfo, Scope, Site};
use crate::metadata::{Cast, FieldDef, FieldKind, MigrationStep, Object, Registry};
use crate::records::{Session, Subject};
use crate::store::documents::print;
use crate::value::{FieldId, Fingerprint, Json, ObjectId, Record, Type, Value, loose};

/// A step of a migration that rewrites values.
#[derive(Clone)]
pub(super) struct Transform {
    pub version: u32,
    pub step: MigrationStep,
    /// What the object's attributes are called at this step, in the form in which names are compared.
    pub names: Vec<(String, FieldId)>,
}

impl Transform {
    pub fn target(&self) -> Option<FieldKind> {
        match self.step {
            MigrationStep::ChangeType { to, .. } => Some(to),
            _ => None,
        }
    }
}

/// Refuses a step whose `from` is not the type that the attribute has by then, starting from `kind`: it was
/// written for other values, or has run already.
pub(super) fn check_sources(
    object: &str,
    def: &FieldDef,
    mut kind: FieldKind,
    transforms: &[Transform],
) -> Result<()> {
    for Transform { version, step, .. } in transforms {
        let MigrationStep::ChangeType { attribute, from, to, .. } = step else { continue };
        if let Some(from) = from.filter(|from| !def.holds_alike(*from, kind)) {
            let (from, kind) = (from.name(), kind.name());
            return Err(Error::bad_input(format!(
                "Migration {version} of `{object}` changes `{attribute}` from {from}, but its type is {kind}"
            )));
        }
        kind = *to;
    }
    Ok(())
}

/// An attribute whose values are converted into a new column. The old one stays in use until all are.
pub(super) struct Conversion {
    pub object: ObjectId,
    pub field: FieldId,
    /// The column that tells which version of each record has been converted.
    pub marker: String,
    pub transforms: Vec<Transform>,
}

impl Conversion {
    /// Gives `def` its new column. The name stands for the whole conversion, so only the same one resumes it.
    pub fn new(
        object: ObjectId,
        field: FieldId,
        def: &mut FieldDef,
        transforms: Vec<Transform>,
    ) -> Result<Self> {
        let steps: Vec<&MigrationStep> = transforms.iter().map(|transform| &transform.step).collect();
        let hash = Fingerprint::of([print(def)?, print(&steps)?]).to_string();
        let column = format!("{:.30}_{hash:.8}", def.column.as_deref().unwrap_or_default());
        let marker = format!("{column}_from_version");
        def.column = Some(column);
        Ok(Self { object, field, marker, transforms })
    }

    pub fn version(&self) -> Option<u32> {
        self.transforms.last().map(|transform| transform.version)
    }

    /// Checks the steps' formulas against the registry that the records have now.
    pub fn compile(&self, registry: &Registry) -> Result<Converter> {
        let object = registry.object(self.object)?;
        let mut ty = object.field(self.field)?.ty.clone();
        let mut stages = Vec::new();
        for transform in &self.transforms {
            match &transform.step {
                MigrationStep::MapOptions { map, .. } => stages.push(Stage::Map(map.clone())),
                MigrationStep::ChangeType { to, transform: source, .. } => {
                    let (from, source) = (std::mem::replace(&mut ty, plain_type(*to)), source.as_deref());
                    stages.push(match source.map(Cast::named) {
                        None => Stage::Cast(ty.clone()),
                        Some(Some(Cast::String)) => Stage::Cast(Type::Text),
                        Some(Some(Cast::Number)) => Stage::Cast(Type::Float),
                        Some(Some(Cast::Boolean)) => Stage::Cast(Type::Bool),
                        Some(Some(Cast::Date)) if *to == FieldKind::Datetime => Stage::Cast(Type::DateTime),
                        Some(Some(Cast::Date)) => Stage::Cast(Type::Date),
                        Some(None) => {
                            let scope = AtStep { registry, conversion: self, transform, ty: &from };
                            let site = Site { scope: &scope, object: object.id, context: Context::Formula };
                            let checked = formula::check(source.unwrap_or_default(), site, None).map_err(
                                |problem| {
                                    let place = format!(
                                        "The transform of migration {} of `{}`",
                                        transform.version, object.name
                                    );
                                    Error::bad_input(problem.to_string()).at(place)
                                },
                            )?;
                            Stage::Formula(checked.value, from)
                        }
                    });
                }
                _ => {}
            }
        }
        Ok(Converter { stages })
    }
}

enum Stage {
    Map(BTreeMap<String, Option<String>>),
    Cast(Type),
    /// With the type that the attribute has in it.
    Formula(Expr, Type),
}

pub(super) struct Converter {
    stages: Vec<Stage>,
}

impl Converter {
    /// The outer error is the database's; the inner one is about this record's value.
    pub async fn convert(
        &self,
        session: &Session,
        carrier: &Carrier<'_>,
        record: &Record,
    ) -> Result<Result<Value, Breach>> {
        let (step, zone) = (carrier.step, &session.caller.tenant.time_zone);
        let value = record.get(step.to.id);
        let Some(from) = step.from.filter(|_| !self.stages.is_empty()) else {
            return Ok(carrier.carry(value.clone()));
        };
        let mut plain = Ok(value.to_json(&from.ty));
        for stage in &self.stages {
            let Ok(json) = plain else { break };
            plain = match stage {
                Stage::Map(map) => Ok(map_options(json, map)),
                Stage::Cast(ty) => cast(json, ty, zone),
                Stage::Formula(expr, ty) => {
                    match evaluate(session, step.object, record, (from.id, &json, ty), expr).await {
                        Err(error) if error.code() != ErrorCode::BadUserInput => return Err(error),
                        outcome => outcome,
                    }
                }
            };
        }
        let value = plain.and_then(|json| Value::from_json(&cast(json, &step.to.ty, zone)?, &step.to.ty));
        Ok(value.map_err(|error| Breach::new("type", error.message())).and_then(|value| carrier.admit(value)))
    }
}

async fn evaluate(
    session: &Session,
    object: &Object,
    record: &Record,
    (field, json, ty): (FieldId, &Json, &Type),
    expr: &Expr,
) -> Result<Json> {
    let mut record = record.clone();
    record.set(field, Value::from_json(json, ty)?);
    Ok(session.evaluate(Subject::new(object, &record, None), expr).await?.to_json(&expr.ty))
}

/// The stored registry, with the names and the type that earlier steps have given the object's attributes.
struct AtStep<'a> {
    registry: &'a Registry,
    conversion: &'a Conversion,
    transform: &'a Transform,
    ty: &'a Type,
}

impl Scope for AtStep<'_> {
    fn object(&self, name: &str) -> Option<ObjectId> {
        Scope::object(self.registry, name)
    }

    fn field(&self, object: ObjectId, name: &str) -> Result<Option<FieldInfo>, String> {
        let Some(own) = self.registry.find(object).filter(|_| object == self.conversion.object) else {
            return self.registry.field(object, name);
        };
        let renamed = self.transform.names.iter().find(|(known, _)| *known == loose(name));
        let name = renamed.and_then(|(_, id)| own.fields.get(id)).map_or(name, |field| &field.name);
        let mut info = self.registry.field(object, name)?;
        if let Some(info) = info.as_mut().filter(|info| info.id == self.conversion.field) {
            info.ty = self.ty.clone();
        }
        Ok(info)
    }

    fn object_name(&self, object: ObjectId) -> String {
        self.registry.object_name(object)
    }

    fn object_names(&self) -> Vec<String> {
        self.registry.object_names()
    }

    fn field_names(&self, object: ObjectId) -> Vec<String> {
        self.registry.field_names(object)
    }
}
