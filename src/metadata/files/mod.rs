//! Reads an application's files into [`Definitions`].

mod access;
mod folder;
mod packages;
mod parse;
mod reader;
mod recover;
mod schemas;
mod script;
mod text;
mod tree;

use serde::de::DeserializeOwned;

pub(super) use access::by_name;
pub(crate) use folder::{File, Files};
pub(crate) use schemas::{json_schema, json_schemas};
pub(super) use tree::{Content, Node};

use super::{Definitions, Origin, Problems};
use crate::value::{Json, closest};

type Read = fn(&File, &mut Definitions, &mut Problems);

/// Each kind of file, by the end of its name. `.yml` stands for `.yaml` and `.json` too.
const KINDS: &[(&str, Read)] = &[
    (".action.js", script::read),
    (".action.yml", |file, all, problems| all.automation.actions.extend(file.read(problems))),
    (".dashboard.yml", |file, all, problems| all.dashboards.extend(file.read(problems))),
    (".email.yml", |file, all, problems| all.automation.emails.extend(file.read(problems))),
    (".hook.js", script::read),
    (".object.yml", |file, all, problems| all.objects.extend(file.read(problems))),
    (".page.yml", |file, all, problems| all.pages.extend(file.read(problems))),
    (".role.yml", |file, all, problems| all.roles.extend(file.read_strictly(problems))),
    (".view.yml", |file, all, problems| all.views.extend(file.read(problems))),
    (".workflow.yml", |file, all, problems| all.automation.workflows.extend(file.read(problems))),
];

/// Adds what the files declare, in package order, to what builders have `declared`.
/// What cannot be read is left out, so that resolution can still report on the rest.
pub(crate) fn load(files: &Files, declared: Definitions, problems: &mut Problems) -> Definitions {
    let mut definitions = declared;
    for (_, file) in packages::in_order(files, problems) {
        let name = canonical(&file.path);
        match KINDS.iter().find(|(ending, _)| name.ends_with(ending)) {
            Some((_, read)) => read(file, &mut definitions, problems),
            None => warn_if_misnamed(file, &name, problems),
        }
    }
    definitions.supply_task();
    definitions.complete(problems);
    definitions
}

/// Reads a definition that came through the API, with the spellings of the files. An unknown key is an error.
pub(crate) fn from_json<T: DeserializeOwned>(json: &Json) -> Result<T, Problems> {
    let mut problems = Problems::default();
    let definition = recover::read(&Node::from_json(json), None, &mut problems);
    definition.filter(|_| problems.is_empty()).ok_or_else(|| problems.into_errors())
}

/// A file's name in lower case, with `.yml` for `.yaml` and `.json`.
fn canonical(path: &str) -> String {
    let name = path.to_lowercase();
    match name.rsplit_once('.') {
        Some((stem, "yaml" | "json")) => format!("{stem}.yml"),
        _ => name,
    }
}

/// A file such as `sales.roles.yml` would otherwise be passed over in silence.
fn warn_if_misnamed(file: &File, name: &str, problems: &mut Problems) {
    let Some((_, kind)) = name.strip_suffix(".yml").and_then(|stem| stem.rsplit_once('.')) else { return };
    let kinds = KINDS.iter().filter_map(|(ending, _)| ending.strip_prefix('.')?.strip_suffix(".yml"));
    // Datasets are read when they are loaded or checked.
    if let Some(meant) = closest(kind, kinds.chain(["dataset"])).filter(|meant| *meant != kind) {
        problems
            .warning(
                &Origin::default(),
                format!("{} is not read, since `{kind}` is no kind of file", file.path),
            )
            .hint(format!("end its name with `.{meant}.yml`"));
    }
}
