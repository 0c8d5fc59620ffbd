//! Writes what was fetched as the response. A failed field is null; if it may not be, its parent is.

use apollo_compiler::ast::Type;
use async_graphql::PathSegment;

use super::{Fetched, Item, Level, cells, too_many_records};
use crate::error::Error;
use crate::graphql::plan::{Step, Work};
use crate::graphql::response::{Executed, Located};
use crate::settings::Limits;

/// A field that fails does so for every parent, and a client learns nothing from the thousandth.
const MOST_ERRORS: usize = 100;

pub(super) fn respond(root: &Level<'_>, limits: &Limits) -> Executed {
    let mut out = Vec::with_capacity(4096);
    out.extend_from_slice(Executed::OPENING);
    let (most_records, most_bytes) = (limits.response_records, limits.response_bytes);
    let mut writer = Writer { out, errors: Vec::new(), records_left: most_records, most_bytes };
    match writer.object(root, 0, None) {
        Ok(()) => Executed { body: writer.out, errors: writer.errors },
        Err(Stop::Null) => Executed::failed(writer.errors),
        Err(Stop::TooManyRecords) => Executed::failed(vec![too_many_records(most_records).into()]),
        Err(Stop::TooLarge) => {
            let message = format!("The response would be larger than {most_bytes} bytes");
            Executed::failed(vec![Error::limit("response_bytes", message).into()])
        }
    }
}

struct Writer {
    out: Vec<u8>,
    errors: Vec<Located>,
    records_left: usize,
    most_bytes: usize,
}

enum Stop {
    /// The value failed, and its error is recorded.
    Null,
    TooManyRecords,
    TooLarge,
}

/// The way from the root to a value, kept on the stack since it is seldom read.
struct Path<'a> {
    parent: Option<&'a Path<'a>>,
    step: &'a Step,
    /// Set for an item of the step's list.
    index: Option<usize>,
}

impl Writer {
    fn object(&mut self, level: &Level<'_>, index: usize, parent: Option<&Path<'_>>) -> Result<(), Stop> {
        if level.rows.is_some() {
            self.records_left = self.records_left.checked_sub(1).ok_or(Stop::TooManyRecords)?;
        }
        self.out.push(b'{');
        for (position, (step, fetched)) in level.steps.iter().zip(&level.fetched).enumerate() {
            if position > 0 {
                self.out.push(b',');
            }
            cells::quoted(&mut self.out, step.key.as_bytes());
            self.out.push(b':');
            let path = Path { parent, step, index: None };
            self.catch(&step.ty, |writer| match (&step.work, &level.rows, fetched) {
                (Work::Cell(cell), Some(rows), _) => match cells::write(&mut writer.out, cell, rows, index) {
                    Ok(true) => Ok(()),
                    Ok(false) => writer.null(&step.ty, &path),
                    Err(error) => Err(writer.fail(error, &path)),
                },
                (Work::Constant(json), ..) => {
                    writer.out.extend_from_slice(json);
                    Ok(())
                }
                (.., Ok(fetched)) => {
                    writer.item(fetched.items.get(index).unwrap_or(&Item::Null), fetched, &step.ty, &path)
                }
                (.., Err(error)) => Err(writer.fail(error.clone(), &path)),
            })?;
            if self.out.len() > self.most_bytes {
                return Err(Stop::TooLarge);
            }
        }
        self.out.push(b'}');
        Ok(())
    }

    fn item(&mut self, item: &Item, fetched: &Fetched<'_>, ty: &Type, path: &Path<'_>) -> Result<(), Stop> {
        match item {
            Item::Null => self.null(ty, path),
            Item::Leaf(value) => cells::json(&mut self.out, value).map_err(|error| self.fail(error, path)),
            Item::Object { level, index } => match fetched.levels.get(*level) {
                Some(level) => self.object(level, *index, Some(path)),
                None => self.null(ty, path),
            },
            Item::List(items) => self.list(items.iter(), fetched, ty, path),
            Item::Objects(rows) => {
                self.list(rows.clone().map(|index| Item::Object { level: 0, index }), fetched, ty, path)
            }
        }
    }

    fn list(
        &mut self,
        items: impl Iterator<Item = impl std::borrow::Borrow<Item>>,
        fetched: &Fetched<'_>,
        ty: &Type,
        parent: &Path<'_>,
    ) -> Result<(), Stop> {
        self.out.push(b'[');
        for (index, item) in items.enumerate() {
            if index > 0 {
                self.out.push(b',');
            }
            let path = Path { parent: Some(parent), step: parent.step, index: Some(index) };
            self.catch(ty.item_type(), |writer| writer.item(item.borrow(), fetched, ty.item_type(), &path))?;
        }
        self.out.push(b']');
        Ok(())
    }

    /// Replaces what `write` wrote with null if it fails, where `ty` allows that.
    fn catch(&mut self, ty: &Type, write: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        let start = self.out.len();
        match write(self) {
            Err(Stop::Null) if !ty.is_non_null() => {
                self.out.truncate(start);
                self.out.extend_from_slice(b"null");
                Ok(())
            }
            other => other,
        }
    }

    fn null(&mut self, ty: &Type, path: &Path<'_>) -> Result<(), Stop> {
        if ty.is_non_null() {
            return Err(
                self.fail(Error::internal(format_args!("{} of type {ty} was null", path.step.name)), path)
            );
        }
        self.out.extend_from_slice(b"null");
        Ok(())
    }

    fn fail(&mut self, error: Error, at: &Path<'_>) -> Stop {
        if self.errors.len() < MOST_ERRORS {
            let segment = |path: &Path<'_>| {
                path.index.map_or_else(|| PathSegment::Field(path.step.key.to_string()), PathSegment::Index)
            };
            let mut path: Vec<_> = std::iter::successors(Some(at), |path| path.parent).map(segment).collect();
            path.reverse();
            self.errors.push(Located { error, position: at.step.position, path });
        }
        Stop::Null
    }
}
