//! Packages: folders that load after those that they depend on.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{File, Files};
use crate::metadata::{Origin, Problems};
use crate::value::same_name;

/// Makes its folder a package.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct PackageDef {
    name: String,
    /// The packages that load before it.
    #[serde(default, alias = "dependencies")]
    depends_on: Vec<String>,
    #[serde(rename = "$origin", default)]
    #[schemars(skip)]
    origin: Origin,
}

struct Package<'a> {
    /// With its closing `/`; empty at the top.
    folder: &'a str,
    def: PackageDef,
}

/// The files outside any package, and then each package's, with its place in the order.
pub(super) fn in_order<'a>(files: &'a Files, problems: &mut Problems) -> Vec<(Option<usize>, &'a File)> {
    let packages = ordered(find(files, problems), problems);
    let place = |file: &File| {
        let around = packages.iter().enumerate().filter(|(_, package)| file.path.starts_with(package.folder));
        around.max_by_key(|(_, package)| package.folder.len()).map(|(position, _)| position)
    };
    let mut files: Vec<_> = files.iter().map(|file| (place(file), file)).collect();
    files.sort_by_key(|(place, _)| *place);
    files
}

impl Files {
    /// Those whose names end in `ending`, in the same order. Loading reports what is wrong with the packages.
    pub fn of_kind(&self, ending: &str) -> Vec<(Option<usize>, &File)> {
        let mut files = in_order(self, &mut Problems::default());
        files.retain(|(_, file)| super::canonical(&file.path).ends_with(ending));
        files
    }
}

fn find<'a>(files: &'a Files, problems: &mut Problems) -> Vec<Package<'a>> {
    let mut packages: Vec<Package<'a>> = Vec::new();
    for file in files.iter() {
        let (folder, name) = file.path.split_at(file.path.rfind('/').map_or(0, |slash| slash + 1));
        if super::canonical(name) != "package.yml" || is_npm_manifest(file) {
            continue;
        }
        for def in file.read::<PackageDef>(problems) {
            match packages.iter().find(|other| same_name(&other.def.name, &def.name)) {
                Some(other) => {
                    let first = other.def.origin.location().unwrap_or_default();
                    problems
                        .error(&def.origin, format!("package `{}` is also declared at {first}", def.name));
                }
                None => packages.push(Package { folder, def }),
            }
        }
    }
    for def in packages.iter().map(|package| &package.def) {
        let names = || packages.iter().map(|package| package.def.name.as_str());
        for (index, needed) in def.depends_on.iter().enumerate() {
            if !names().any(|name| same_name(name, needed)) {
                let message = format!("package `{}` depends on `{needed}`, which is not declared", def.name);
                problems
                    .error(&def.origin.key("dependsOn|dependencies").item(index), message)
                    .suggest(needed, names());
            }
        }
    }
    packages
}

/// A `package.json` beside scripts is usually npm's. One of ours has no other keys than our own.
fn is_npm_manifest(file: &File) -> bool {
    let is_ours = |key: &String| ["name", "dependsOn", "$schema"].iter().any(|ours| same_name(ours, key));
    file.path.ends_with(".json")
        && file
            .read::<crate::value::JsonMap>(&mut Problems::default())
            .iter()
            .any(|keys| !keys.keys().all(is_ours) && !keys.keys().any(|key| same_name(key, "dependsOn")))
}

fn ordered<'a>(mut waiting: Vec<Package<'a>>, problems: &mut Problems) -> Vec<Package<'a>> {
    let mut ordered = Vec::new();
    while let Some(ready) = waiting.iter().position(|package| waits_for(package, &waiting).is_none()) {
        ordered.push(waiting.remove(ready));
    }
    // Whatever still waits leads into a cycle.
    let mut path: Vec<&Package<'_>> = Vec::new();
    let mut next = waiting.first();
    while let Some(package) = next {
        if let Some(start) = path.iter().position(|earlier| std::ptr::eq(*earlier, package)) {
            let names: Vec<_> =
                path.iter().skip(start).chain([&package]).map(|p| p.def.name.as_str()).collect();
            let message = format!("packages depend on each other in a cycle: {}", names.join(" -> "));
            problems
                .error(&package.def.origin.key("dependsOn|dependencies"), message)
                .hint("remove one dependency; objects may refer to each other across packages without it");
            break;
        }
        path.push(package);
        next = waits_for(package, &waiting);
    }
    ordered.append(&mut waiting);
    ordered
}

fn waits_for<'a, 'f>(package: &Package<'_>, waiting: &'a [Package<'f>]) -> Option<&'a Package<'f>> {
    waiting
        .iter()
        .find(|other| package.def.depends_on.iter().any(|needed| same_name(needed, &other.def.name)))
}
