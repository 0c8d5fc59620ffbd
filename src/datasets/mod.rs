//! Seeds, import and export.
//!
//! A file becomes a `Table` of raw cells, and with its columns matched to an object's fields, a `Dataset`. A load
//! reads each dataset three times, so that it holds one batch at a time: to judge the columns, to give every row
//! an id, and to write through the pipeline.

mod cells;
mod check;
mod columns;
mod dataset;
mod definition;
mod export;
mod import;
mod keys;
mod load;
mod order;
mod plan;
mod report;
mod scan;
mod seed;
mod table;
mod totals;

pub(crate) use check::check;
pub(crate) use definition::{DatasetDef, DateOrder, DecimalMark, Environment, Mode, Reading};
pub(crate) use export::{Format, export};
pub(crate) use import::ImportOptions;
pub(crate) use load::{Loader, Progress};
pub(crate) use report::Summary;
pub(crate) use seed::SeedOptions;
