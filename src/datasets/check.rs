//! Checks datasets without a database, as if each environment were loaded into an empty one.

use std::collections::HashSet;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::cells::Calendar;
use super::dataset::{Dataset, unique_fields};
use super::keys::{Entry, Key, Keys, Position};
use super::plan::{Planned, Planner, Verb};
use super::report::{BadRows, Fault};
use super::table::Row;
use super::{DatasetDef, Environment, Mode, order};
use crate::error::Result;
use crate::formula::Inputs;
use crate::metadata::{FieldDefault, Files, Problems, Registry};
use crate::value::{ObjectId, Record, RecordId, Type, Value};

pub(crate) fn check(files: &Files, registry: &Registry, problems: &mut Problems) {
    let mut found = Problems::default();
    let declared = DatasetDef::all(files, &mut found);
    let mut checked = HashSet::new();
    for environment in [Environment::Prod, Environment::Dev, Environment::Test] {
        if !checked.insert(declared.iter().map(|def| def.loads_in(environment)).collect::<Vec<_>>()) {
            continue;
        }
        let chosen: Vec<&DatasetDef> = declared.iter().filter(|def| def.loads_in(environment)).collect();
        let datasets = chosen.iter().filter_map(|def| Dataset::declared(def, registry, files, &mut found));
        let datasets = order::sort(datasets.collect());
        let is_whole = datasets.len() == chosen.len();
        if let Err(error) = rows(registry, &datasets, &declared, is_whole, &mut found) {
            found.error(&Default::default(), error.to_string());
        }
    }
    // Environments share datasets, and so their problems.
    let mut seen = HashSet::new();
    for problem in found.iter().filter(|problem| seen.insert((problem.origin.location(), &problem.message))) {
        problems.add(problem.is_error, &problem.origin, &problem.message).hint.clone_from(&problem.hint);
    }
}

/// Unless every dataset could be read (`is_whole`), a lookup that matches nothing proves nothing.
fn rows(
    registry: &Registry,
    datasets: &[Dataset],
    declared: &[DatasetDef],
    is_whole: bool,
    problems: &mut Problems,
) -> Result<()> {
    let calendar = Calendar { zone: TimeZone::UTC, now: Timestamp::now() };
    let mut planner = Planner { registry, keys: Keys::new(registry, datasets, declared)?, calendar };
    for (number, dataset) in datasets.iter().enumerate() {
        planner.index(number, dataset)?;
    }
    // Users also come with keys and tokens, and objects with no rows here may have some in the database.
    let comes_from_here = |target: &ObjectId| {
        let creates = |dataset: &Dataset| dataset.object.id == *target && dataset.mode != Mode::Update;
        *target != ObjectId::USER && datasets.iter().any(creates)
    };
    for (number, dataset) in datasets.iter().enumerate() {
        let (mut bad, mut doubtful) = (BadRows::default(), BadRows::default());
        for row in dataset.table.rows()? {
            let row = row?;
            let mut planned = planner.decide(number, dataset, &row)?;
            planner.read(number, dataset, &row, &mut planned)?;
            validate(&mut planner, dataset, &row, &mut planned)?;
            planned.faults.retain(|fault| is_whole || fault.unmatched.is_empty());
            let (certain, possible): (Vec<_>, Vec<_>) =
                planned.faults.into_iter().partition(|fault| fault.unmatched.iter().all(comes_from_here));
            bad.add(dataset, &row, &certain);
            doubtful.add(dataset, &row, &possible);
        }
        let (place, object) = (dataset.origin.key("object"), &dataset.object.name);
        if bad.count > 0 {
            problems.error(&place, format!("the dataset for `{object}` has bad rows:{}", bad.listing()));
        }
        if doubtful.count > 0 {
            let message = format!(
                "the dataset for `{object}` needs records that no dataset has:{}",
                doubtful.listing()
            );
            problems.warning(&place, message).hint("it loads only where the database already has them");
        }
    }
    Ok(())
}

/// The part of the pipeline's validation that needs no stored records.
fn validate(planner: &mut Planner<'_>, dataset: &Dataset, row: &Row, planned: &mut Planned) -> Result<()> {
    let (object, calendar) = (&dataset.object, &planner.calendar);
    // Only a new record is known whole, and even to that a trigger may add.
    let is_whole = matches!(planned.verb, Verb::Create(_)) && !dataset.run_automation;
    let mut record = Record::new(RecordId::generate(object.id), 1);
    for field in object.fields.values().filter(|field| !field.id.is_built_in() && field.formula().is_none()) {
        let column = dataset.cell_of(row, field.id);
        let is_faulty = column.is_some() && planned.faults.iter().any(|fault| fault.column == column);
        let value = match (planned.values.iter().find(|(id, _)| *id == field.id), &field.default) {
            (Some((_, value)), _) | (None, Some(FieldDefault::Literal(value))) => value.clone(),
            (None, Some(FieldDefault::Now)) if field.ty == Type::DateTime => Value::DateTime(calendar.now),
            (None, Some(FieldDefault::Today)) => Value::Date(calendar.zone.to_datetime(calendar.now).date()),
            (None, None | Some(FieldDefault::CurrentUser))
                if is_whole && !is_faulty && field.autonumber.is_none() =>
            {
                Value::Null
            }
            (None, _) => continue,
        };
        let mut refuse = |reason| planned.faults.push(Fault::new(column, reason));
        match field.accept(value) {
            Err(violations) => violations.into_iter().for_each(|violation| refuse(violation.message)),
            Ok(Value::Null) if field.required => refuse(format!("{} is required", field.label)),
            Ok(value) => record.set(field.id, value),
        }
    }
    for field in unique_fields(object).filter(|field| is_whole && !record.get(field.id).is_null()) {
        let key = Key::Unique(object.id, field, record.get(field.id));
        if planner.keys.get(key)?.is_some() {
            let reason = format!("Another row has the same {}", field.label);
            planned.faults.push(Fault::new(dataset.cell_of(row, field.id), reason));
        }
        planner.keys.put(key, Entry::new(record.id, Position::default()))?;
    }
    if is_whole && planned.faults.is_empty() {
        let Calendar { zone, now } = calendar;
        let inputs = Inputs { record: Some(&record), prior: None, now: *now, zone, user: None, known: &[] };
        for rule in &object.rules {
            if let Ok(Value::Bool(true)) = inputs.evaluate(&rule.broken_when) {
                let column = rule.field.and_then(|field| dataset.cell_of(row, field));
                planned.faults.push(Fault::new(column, rule.message.clone()));
            }
        }
    }
    Ok(())
}
