//! Writes an object's records in a form that imports back to the same records.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use clap::ValueEnum;

use super::Progress;
use super::cells::{SEPARATORS, guard};
use super::dataset::{object_named, unique_fields};
use super::scan::Scan;
use super::table::trim;
use crate::error::{Error, Result};
use crate::metadata::Field;
use crate::records::Session;
use crate::store::{Column, Filter, Parents};
use crate::value::{FieldId, Json, JsonMap, ObjectId, RecordId, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Csv,
    /// One JSON object on each line
    #[value(alias = "ndjson")]
    Jsonl,
}

/// A reader that goes away ends the export without an error.
pub(crate) async fn export(
    session: &Session,
    object: &str,
    format: Format,
    out: &mut (dyn Write + Send),
    progress: Progress<'_>,
) -> Result<()> {
    let object = object_named(session.caller.registry(), object)?;
    // The other built-in fields describe the last write, which an import would be.
    let own = object.fields.values().filter(|field| !field.id.is_built_in()).map(Ok);
    let fields =
        [object.field(FieldId::ID)].into_iter().chain(own).chain([object.field(FieldId::CREATED_AT)]);
    let fields = fields.map(|field| field.map(AsRef::as_ref)).collect::<Result<Vec<&Field>>>()?;
    let groups = session.aggregate(object, Parents::None, &Filter::EVERYTHING, None, &[]).await?;
    let total = groups.iter().flatten().map(|group| group.count.unsigned_abs()).sum();

    let header = fields.iter().map(|field| guard::add(&field.name).into_owned()).collect();
    let mut pending = if format == Format::Csv { csv(vec![header])? } else { Vec::new() };
    let (mut scan, mut done) = (Scan::new(session, object, &fields), 0);
    loop {
        match out.write_all(&pending).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(()),
            result => {
                result.map_err(|error| Error::bad_input(format!("Cannot write the export: {error}")))?
            }
        }
        let Some(batch) = scan.next().await? else { return Ok(()) };
        let mut rows: Vec<Vec<Value>> = batch.into_iter().map(|(_, values)| values).collect();
        name_targets(session, &fields, &mut rows).await?;
        pending = match format {
            Format::Csv => csv(rows.iter().map(|row| fields.iter().zip(row).map(cell).collect()).collect())?,
            Format::Jsonl => rows.iter().map(|row| line(&fields, row)).collect::<String>().into_bytes(),
        };
        done += rows.len() as u64;
        progress(done, total);
    }
}

/// Puts a unique text of its target in the place of each lookup's id: that holds in another database too.
async fn name_targets(session: &Session, fields: &[&Field], rows: &mut [Vec<Value>]) -> Result<()> {
    let mut wanted: BTreeMap<ObjectId, Vec<RecordId>> = BTreeMap::new();
    for (_, value) in
        rows.iter().flat_map(|row| fields.iter().zip(row)).filter(|(field, _)| field.lookup.is_some())
    {
        value.as_id().into_iter().for_each(|id| wanted.entry(id.object()).or_default().push(id));
    }
    let mut names = HashMap::new();
    for (target, mut ids) in wanted {
        let Some(target) = session.caller.registry().find(target) else { continue };
        let Some(key) = unique_fields(target).find(|field| field.ty == Type::Text) else { continue };
        ids.sort_unstable();
        ids.dedup();
        let found = session.by_ids(target, &[Column::Field(key.id)], &ids).await?;
        for (id, row) in ids.into_iter().zip(&found.positions) {
            let name = row.and_then(|row| found.rows.get(row, 1).as_text());
            if let Some(name) = name.filter(|name| !name.is_empty() && trim(name) == *name) {
                names.insert(id, (&target.name, name.to_owned()));
            }
        }
    }
    for (field, value) in rows.iter_mut().flat_map(|row| fields.iter().zip(row)) {
        if let (Some(lookup), Some((object, name))) =
            (&field.lookup, value.as_id().and_then(|id| names.get(&id)))
        {
            *value =
                Value::Text(if lookup.targets.len() > 1 { format!("{object}:{name}") } else { name.clone() });
        }
    }
    Ok(())
}

fn cell((field, value): (&&Field, &Value)) -> String {
    let text = match value.to_json(&field.ty) {
        Json::Array(items) if field.ty != Type::Json => {
            let is_plain =
                |item: &&str| !item.contains(SEPARATORS) && !item.starts_with('[') && trim(item) == *item;
            let plain: Option<Vec<&str>> = items.iter().map(|item| item.as_str().filter(is_plain)).collect();
            plain.map_or_else(|| Json::from(items.as_slice()).to_string(), |plain| plain.join("; "))
        }
        _ => value.to_text(&field.ty),
    };
    // A negative number is no formula.
    if field.ty.is_number() { text } else { guard::add(&text).into_owned() }
}

fn csv(rows: Vec<Vec<String>>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row)).map_err(Error::internal)?;
    writer.into_inner().map_err(Error::internal)
}

fn line(fields: &[&Field], row: &[Value]) -> String {
    let entries = fields.iter().zip(row).map(|(field, value)| (field.name.clone(), value.to_json(&field.ty)));
    Json::Object(entries.collect::<JsonMap>()).to_string() + "\n"
}
