//! The examples in the README and the manual work as they are written, and the links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use apollo_compiler::{ExecutableDocument, Schema, ast};
use plinth::{Gateway, Settings};
use regex::Regex;

use crate::support::{App, Json, Site, json};

struct Page {
    path: PathBuf,
    text: String,
}

fn pages() -> Vec<Page> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        manual.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([root.join("README.md")]);
    paths.map(|path| Page { text: fs::read_to_string(&path).unwrap(), path }).collect()
}

impl Page {
    /// The language and the text of each fenced block.
    fn blocks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    }

    /// The blocks that open with a comment which names a config file.
    fn files(&self) -> Vec<(&str, &str)> {
        let comment = Regex::new(r"\A(?:#|//) (?:config/)?(\w+\.\w+\.(?:yml|js))\n").unwrap();
        self.blocks().filter_map(|(_, text)| Some((comment.captures(text)?.get(1)?.as_str(), text))).collect()
    }

    /// Its files, added to the starter if it runs `init`, or to the demo if it declares no object.
    async fn site(&self) -> Arc<Site> {
        let (site, files) = (Site::new(&[]).await, self.files());
        if self.blocks().any(|(language, text)| language == "sh" && text.contains("plinth init")) {
            site.cli(&["init"]).await.ok();
        } else if !files.iter().any(|(name, _)| name.ends_with(".object.yml")) {
            copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("config"), &site.config());
        }
        site.write(&files);
        Arc::new(site)
    }

    /// Runs its operations in order, and compares each with the JSON that follows. Counts the comparisons.
    async fn run(&self) -> usize {
        let site = self.site().await;
        assert_eq!(Gateway::builder().config(site.config()).check().unwrap(), [""; 0]);
        let app = App::builder().site(&site).start().await;
        app.cli(&["seed"]).await.ok();
        let (mut result, mut compared) = (None, 0);
        for (language, text) in self.blocks() {
            match (language, result.take()) {
                ("graphql", _) if runs_alone(text) => result = Some(app.owner().data(text, json!({})).await),
                ("graphql", _) => {
                    let sdl = app.cli(&["schema", "--tenant", "default"]).await.ok();
                    let schema = Schema::parse_and_validate(sdl, "schema").unwrap();
                    ExecutableDocument::parse_and_validate(&schema, text, "example").unwrap();
                }
                ("json", Some(result)) => {
                    assert_eq!(result, text.parse::<Json>().unwrap());
                    compared += 1;
                }
                _ => {}
            }
        }
        app.stop().await;
        compared
    }

    fn has_anchor(&self, anchor: &str) -> bool {
        let slug = |heading: &str| {
            let kept = heading.trim_start_matches('#').trim().replace(' ', "-").to_lowercase();
            kept.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
        };
        self.text.lines().any(|line| line.starts_with('#') && slug(line) == anchor)
    }
}

/// Whether an operation needs neither variables nor a socket.
fn runs_alone(text: &str) -> bool {
    let document = ast::Document::parse(text, "example").unwrap();
    let mut operations = document.definitions.iter().filter_map(|it| it.as_operation_definition());
    operations.all(|operation| {
        let is_optional = |it: &ast::VariableDefinition| !it.ty.is_non_null() || it.default_value.is_some();
        !operation.operation_type.is_subscription() && operation.variables.iter().all(|it| is_optional(it))
    })
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path() {
            path if path.is_dir() => copy(&path, &to.join(entry.file_name())),
            path => drop(fs::copy(path, to.join(entry.file_name())).unwrap()),
        }
    }
}

#[tokio::test]
async fn each_pages_files_load_and_its_operations_give_the_results_that_it_shows() {
    let (mut compared, mut broken) = (0, Vec::new());
    for page in pages() {
        if page.files().is_empty() && page.blocks().all(|(language, _)| language != "graphql") {
            continue;
        }
        let (path, run) = (page.path.clone(), std::panic::AssertUnwindSafe(page.run()));
        match futures_util::FutureExt::catch_unwind(run).await {
            Ok(count) => compared += count,
            Err(_) => broken.push(path),
        }
    }
    assert!(broken.is_empty(), "these pages' examples failed, as shown above: {broken:?}");
    assert!(compared >= 10, "only {compared} results were found");
}

#[test]
fn each_example_of_settings_loads() {
    let folder = tempfile::tempdir().unwrap();
    for page in pages() {
        for (_, text) in page.blocks().filter(|(language, _)| *language == "toml") {
            let text = text.replace("# The secret is in", &format!("\nsecret = '{}' #", "x".repeat(32)));
            fs::write(folder.path().join("plinth.toml"), text).unwrap();
            Settings::load(folder.path()).unwrap_or_else(|error| panic!("{}: {error}", page.path.display()));
        }
    }
}

#[test]
fn each_link_leads_to_a_file_and_a_heading_that_exist() {
    let link = Regex::new(r"\]\(([^):#\s]*)(?:#([^)]+))?\)").unwrap();
    let mut broken = Vec::new();
    for page in pages() {
        for found in link.captures_iter(&page.text) {
            let path =
                if found[1].is_empty() { page.path.clone() } else { page.path.with_file_name(&found[1]) };
            let has = |anchor| {
                Page { text: fs::read_to_string(&path).unwrap(), path: path.clone() }.has_anchor(anchor)
            };
            if !path.exists() || found.get(2).is_some_and(|anchor| !has(anchor.as_str())) {
                broken.push(format!("{} in {}", &found[0], page.path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
