//! Reads an application's files into [`Definitions`].

mod folder;
mod tree;

use serde::de::{Deserialize, DeserializeOwned, Deserializer};

pub(crate) use folder::{File, Files};
pub(super) use tree::{Content, Node};

use super::{Definitions, Problems};
use crate::value::Json;

type Read = fn(&File, &mut Definitions, &mut Problems);

/// Each kind of file, by the end of its name. `.yml` stands for `.yaml` and `.json` too.
const KINDS: &[(&str, Read)] = &[
    (".dashboard.yml", |file, all, problems| all.dashboards.extend(file.read(problems))),
    (".object.yml", |file, all, problems| all.objects.extend(file.read(problems))),
    (".page.yml", |file, all, problems| all.pages.extend(file.read(problems))),
    (".role.yml", |file, all, problems| all.roles.extend(file.read_strictly(problems))),
    (".view.yml", |file, all, problems| all.views.extend(file.read(problems))),
];

/// Adds what the files declare, in package order, to what builders have `declared`.
/// What cannot be read is left out, so that resolution can still report on the rest.
pub(crate) fn load(files: &Files, declared: Definitions, problems: &mut Problems) -> Definitions {
    todo!()
}

/// Reads a definition that came through the API, with the spellings of the files. An unknown key is an error.
pub(crate) fn from_json<T: DeserializeOwned>(json: &Json) -> Result<T, Problems> {
    todo!()
}

/// For `deserialize_with`: a list of definitions, which a file may also write as a map by name.
pub(in crate::metadata) fn by_name<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    Vec::deserialize(deserializer)
}
