//! Decides what each row does, and turns its cells into an input for the pipeline. Needs no database.

use std::collections::BTreeMap;

use super::Mode;
use super::cells::{self, Calendar};
use super::columns::Column;
use super::dataset::Dataset;
use super::keys::{Entry, Key, Keys, Position};
use super::report::Fault;
use super::table::{Raw, Row, trim};
use crate::error::Result;
use crate::metadata::{Field, Lookup, Registry};
use crate::value::{FieldId, Json, RecordId, Type, Value, loose, suggestion};

pub(super) struct Planner<'a> {
    pub registry: &'a Registry,
    pub keys: Keys,
    pub calendar: Calendar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Create(RecordId),
    Update(RecordId),
    Skip,
}

pub(super) struct Planned {
    pub verb: Verb,
    pub values: Vec<(FieldId, Value)>,
    pub roles: Vec<String>,
    /// The records that it points at and that later rows create.
    pub forward: Vec<RecordId>,
    pub faults: Vec<Fault>,
}

impl Planner<'_> {
    /// Gives each new row its id, and files every row under the texts that lookups may hold.
    /// Returns the highest number that the rows write to each autonumber.
    pub fn index(&mut self, number: usize, dataset: &Dataset) -> Result<BTreeMap<FieldId, i64>> {
        let (object, mut highest) = (dataset.object.id, BTreeMap::new());
        let autonumbers: Vec<_> =
            dataset.fields().filter_map(|field| Some((field, field.autonumber.as_ref()?))).collect();
        let keyed = self.keys.of(object);
        for row in dataset.table.rows()? {
            let row = row?;
            let position = Position::new(number, row.number);
            let value = self.key_value(dataset, &row);
            let key = identity(dataset, &value, position);
            let entry = match self.keys.get(key)? {
                Some(entry) => entry,
                None if dataset.mode == Mode::Update => continue,
                None => {
                    let by_id = dataset.key.as_ref().is_some_and(|field| field.id == FieldId::ID);
                    let given = value.as_text().filter(|_| by_id).and_then(RecordId::parse);
                    let entry = Entry::new(given.unwrap_or_else(|| RecordId::generate(object)), position);
                    self.keys.put(key, entry)?;
                    for other in keyed
                        .identities
                        .iter()
                        .filter(|other| dataset.key.as_ref().is_none_or(|key| key.id != other.id))
                    {
                        let value = dataset.value(&row, other, &self.calendar);
                        self.keys.add(Key::Identity(object, other, &value), entry)?;
                    }
                    entry
                }
            };
            if keyed.replaced && entry.created == Position::default() {
                self.keys.put(Key::Kept(entry.id), entry)?;
            }
            for field in &keyed.links {
                self.keys.add_link(object, field, &dataset.value(&row, field, &self.calendar), entry)?;
            }
            let is_written = entry.created == position || dataset.mode != Mode::Ignore;
            for (field, format) in autonumbers.iter().filter(|_| is_written) {
                let value = dataset.value(&row, field, &self.calendar);
                if let Some(given) = value.as_text().and_then(|text| format.number_in(text)) {
                    highest.entry(field.id).and_modify(|most| *most = given.max(*most)).or_insert(given);
                }
            }
        }
        Ok(highest)
    }

    fn key_value(&self, dataset: &Dataset, row: &Row) -> Value {
        dataset.key.as_ref().map(|field| dataset.value(row, field, &self.calendar)).unwrap_or_default()
    }

    /// Call it once for each row, in order, after every dataset is indexed.
    pub fn decide(&mut self, number: usize, dataset: &Dataset, row: &Row) -> Result<Planned> {
        let position = Position::new(number, row.number);
        let value = self.key_value(dataset, row);
        let key = identity(dataset, &value, position);
        let entry = self.keys.get(key)?.filter(|entry| entry.created <= position);
        let field = dataset.key.as_deref();
        let (object, name) = (&dataset.object.name, field.map_or("", |field| &field.name));
        let column = field.and_then(|field| dataset.cell_of(row, field.id));
        let verb = match (entry, dataset.mode) {
            _ if dataset.needs_key && column.and_then(|column| row.get(column)).is_none_or(Raw::is_blank) => {
                Err(format!("it needs a value for `{name}`, which identifies rows"))
            }
            (None, _) => Ok(Verb::Skip),
            (Some(entry), _) if entry.created == position && !entry.is_ambiguous() => {
                Ok(Verb::Create(entry.id))
            }
            (Some(_), Mode::Ignore) => Ok(Verb::Skip),
            (Some(entry), mode) => match entry.matched.row_beside(position) {
                _ if entry.is_ambiguous() => Err(format!("more than one `{object}` record has this {name}")),
                Some(earlier) if dataset.needs_key => {
                    Err(format!("row {earlier} has the same {name}, which identifies rows"))
                }
                Some(earlier) => Err(format!(
                    "row {earlier} has the same {name}; if that may repeat, pass --external-id or --mode insert"
                )),
                None if mode == Mode::Insert => {
                    Err(format!("a `{object}` record with this {name} already exists"))
                }
                None => {
                    self.keys.put(key, Entry { matched: position, ..entry })?;
                    Ok(Verb::Update(entry.id))
                }
            },
        };
        let mut faults = missing(dataset, row);
        let verb = verb.unwrap_or_else(|reason| {
            faults.push(Fault::new(column, reason));
            Verb::Skip
        });
        Ok(Planned { verb, values: Vec::new(), roles: Vec::new(), forward: Vec::new(), faults })
    }

    /// Reads the row's cells into `planned`.
    pub fn read(&self, number: usize, dataset: &Dataset, row: &Row, planned: &mut Planned) -> Result<()> {
        let position = Position::new(number, row.number);
        for (index, raw) in &row.cells {
            let mut refuse = |reason| planned.faults.push(Fault::new(Some(*index), reason));
            let (field, style) = match dataset.survey.columns.get(*index) {
                Some(Column::Field(field, style)) if takes(dataset, field, raw, planned.verb) => {
                    (field, *style)
                }
                Some(Column::Roles) => {
                    match self.roles(raw) {
                        Ok(roles) => planned.roles = roles,
                        Err(reason) => refuse(reason),
                    }
                    continue;
                }
                Some(Column::Nameless) | None if !raw.is_blank() => {
                    refuse(
                        "no column of the header is above it; a cell that holds the delimiter needs quotes"
                            .into(),
                    );
                    continue;
                }
                _ => continue,
            };
            match (cells::read(raw, field, style, &self.calendar), &field.lookup) {
                (Err(reason), _) => refuse(reason),
                (Ok(Value::Text(text)), Some(lookup)) => match self.target(lookup, &text)? {
                    Ok(entry) => {
                        planned.forward.extend((entry.created > position).then_some(entry.id));
                        planned.values.push((field.id, Value::Id(entry.id)));
                    }
                    Err(fault) => planned.faults.push(Fault { column: Some(*index), ..fault }),
                },
                (Ok(value), _) => planned.values.push((field.id, value)),
            }
        }
        Ok(())
    }

    /// A lookup to several objects may say which, as in `account:Acme`.
    fn target(&self, lookup: &Lookup, text: &str) -> Result<Result<Entry, Fault>> {
        let targets =
            lookup.targets.iter().map(|id| self.registry.object(*id)).collect::<Result<Vec<_>>>()?;
        let qualified = text.split_once(':').filter(|_| targets.len() > 1).and_then(|(object, key)| {
            Some((*targets.iter().find(|target| loose(&target.name) == loose(object))?, trim(key)))
        });
        let (targets, key) = qualified.map_or((targets, text), |(target, key)| (vec![target], key));
        let mut found = Vec::new();
        for target in &targets {
            found.extend(self.keys.find(target.id, key)?.map(|entry| (&target.name, entry)));
        }
        Ok(match found.as_slice() {
            [(_, entry)] if !entry.is_ambiguous() => Ok(*entry),
            [(name, _)] => {
                Err(Fault::new(None, format!("it is ambiguous: more than one `{name}` record matches")))
            }
            [(first, _), (second, _), ..] => {
                Err(Fault::new(None, format!("it is ambiguous: write `{first}:{key}` or `{second}:{key}`")))
            }
            [] => {
                let names: Vec<&str> = targets.iter().map(|target| target.name.as_str()).collect();
                let fault = Fault::new(None, format!("no `{}` record matches", names.join("` or `")));
                Err(Fault { unmatched: targets.iter().map(|target| target.id).collect(), ..fault })
            }
        })
    }

    fn roles(&self, raw: &Raw) -> Result<Vec<String>, String> {
        let role = |name: &Json| {
            let name = name.as_str().ok_or("expected the names of roles")?;
            self.registry.role_named(name).map(|role| role.name.clone()).ok_or_else(|| {
                let names = self.registry.roles().iter().map(|role| role.name.as_str());
                format!("there is no role `{name}`{}", suggestion(name, names))
            })
        };
        cells::list(&raw.text()).iter().map(role).collect()
    }
}

fn identity<'a>(dataset: &'a Dataset, value: &'a Value, position: Position) -> Key<'a> {
    match &dataset.key {
        Some(field) if !value.is_null() => Key::Identity(dataset.object.id, field, value),
        _ => Key::Row(position),
    }
}

/// Whether a cell is written at all.
fn takes(dataset: &Dataset, field: &Field, raw: &Raw, verb: Verb) -> bool {
    if field.id.is_built_in() {
        return field.id != FieldId::ID && !matches!(verb, Verb::Update(_)) && !raw.is_blank();
    }
    // A blank leaves a field that fills itself alone, or loading again would empty it. In an export, though,
    // a blank is what the record held.
    let never_empty = field.required || field.autonumber.is_some() || field.ty == Type::Bool;
    let fills_itself = field.default.is_some() || field.autonumber.is_some() || field.ty == Type::Bool;
    let is_left = fills_itself && (never_empty || !dataset.survey.has_own_ids);
    !(is_left && raw.is_blank() && *raw != Raw::Json(Json::Null))
}

/// The dataset's `requiredFields` that the row lacks.
fn missing(dataset: &Dataset, row: &Row) -> Vec<Fault> {
    let (fields, strict) = &dataset.required;
    let lacks = |field: &Field| {
        let column = dataset.cell_of(row, field.id);
        let raw = column.and_then(|column| row.get(column));
        let missing = raw.is_none_or(|raw| *raw == Raw::Json(Json::Null) || (*strict && raw.is_blank()));
        missing.then(|| Fault::new(column, format!("`{}` is among the dataset's requiredFields", field.name)))
    };
    fields.iter().filter_map(|field| lacks(field)).collect()
}
