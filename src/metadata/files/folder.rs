//! An application's files, on disk or in memory.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::{Dir, DirEntry, include_dir};
use miette::NamedSource;
use serde::de::DeserializeOwned;
use unicode_normalization::UnicodeNormalization;

use super::{Content, parse, recover, text};
use crate::error::{Error, Result};
use crate::metadata::{Origin, Problems};

static DEMO: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/config");

/// The files of a config folder, sorted by path. Those on disk are read only when asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Files(Vec<File>);

#[derive(Clone, Debug)]
pub(crate) struct File {
    /// Relative to the config folder, with `/` between its parts.
    pub path: String,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Disk(PathBuf),
    Memory(Cow<'static, [u8]>),
}

impl Files {
    /// Passes over hidden files and folders, and `node_modules`.
    pub fn from_dir(dir: &Path) -> Result<Self> {
        let (mut files, mut seen) = (Vec::new(), HashSet::new());
        let mut folders = vec![(dir.to_owned(), String::new())];
        while let Some((folder, prefix)) = folders.pop() {
            let unreadable = |error| {
                Error::bad_input(format!("cannot read the config folder {}: {error}", folder.display()))
            };
            // Links may lead in a circle.
            if !seen.insert(folder.canonicalize().map_err(unreadable)?) {
                continue;
            }
            for entry in folder.read_dir().map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                let name = entry.file_name().to_string_lossy().into_owned();
                if name.starts_with('.') || name == "node_modules" {
                    continue;
                }
                if entry.path().is_dir() {
                    folders.push((entry.path(), format!("{prefix}{name}/")));
                } else {
                    files.push(File { path: format!("{prefix}{name}"), body: Body::Disk(entry.path()) });
                }
            }
        }
        Ok(Self::sorted(files))
    }

    pub fn from_memory(files: impl IntoIterator<Item = (String, Cow<'static, [u8]>)>) -> Self {
        let file =
            |(path, bytes): (String, _)| File { path: path.replace('\\', "/"), body: Body::Memory(bytes) };
        Self::sorted(files.into_iter().map(file).collect())
    }

    /// The built-in demo.
    pub fn demo() -> Self {
        let (mut files, mut entries) = (Vec::new(), Vec::from_iter(DEMO.entries()));
        while let Some(entry) = entries.pop() {
            match entry {
                DirEntry::Dir(folder) => entries.extend(folder.entries()),
                DirEntry::File(file) => {
                    files.push((file.path().display().to_string(), file.contents().into()))
                }
            }
        }
        Self::from_memory(files)
    }

    /// These and the `others`.
    pub fn and(self, others: Self) -> Self {
        Self::sorted(self.0.into_iter().chain(others.0).collect())
    }

    fn sorted(mut files: Vec<File>) -> Self {
        files.sort_by(|a, b| a.path.cmp(&b.path));
        Self(files)
    }

    pub fn iter(&self) -> impl Iterator<Item = &File> {
        self.0.iter()
    }

    /// The file that a definition written at `from` means by `name`: one beside it, or else at the top.
    pub fn find(&self, name: &str, from: &Origin) -> Option<&File> {
        let beside = from.path().and_then(|path| path.rsplit_once('/')).map_or("", |(folder, _)| folder);
        [beside, ""].into_iter().find_map(|folder| {
            let mut parts = Vec::new();
            for part in folder.split('/').chain(name.split(['/', '\\'])) {
                match part {
                    "" | "." => {}
                    ".." => drop(parts.pop()?),
                    _ => parts.push(part),
                }
            }
            let path = parts.join("/");
            self.iter().find(|file| file.path == path)
        })
    }
}

impl File {
    /// Where it is, if it is on disk.
    pub fn disk_path(&self) -> Option<&Path> {
        match &self.body {
            Body::Disk(path) => Some(path),
            Body::Memory(_) => None,
        }
    }

    /// Its bytes, as a stream.
    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match &self.body {
            Body::Disk(path) => Box::new(std::fs::File::open(path)?),
            Body::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    /// Its text, from whichever encoding it was saved in, with `\n` line ends.
    pub fn text(&self, problems: &mut Problems) -> Option<String> {
        let (path, nowhere, mut bytes) = (&self.path, Origin::default(), Vec::new());
        if let Err(error) = self.open().and_then(|mut file| file.read_to_end(&mut bytes)) {
            problems.error(&nowhere, format!("cannot read {path}: {error}"));
            return None;
        }
        let text::Decoded { text, guess } = text::decode(&bytes)
            .map_err(|line| {
                problems
                    .error(&nowhere, format!("{path}:{line} has a byte that is not text"))
                    .hint("save the file as UTF-8")
            })
            .ok()?;
        if let Some(encoding) = guess {
            let first = text
                .char_indices()
                .find(|(_, c)| !c.is_ascii())
                .map_or(0..0, |(at, c)| at..at + c.len_utf8());
            problems
                .warning(
                    &Origin::in_text(path, &text, first),
                    format!("{path} is not UTF-8, and is read as {encoding}"),
                )
                .hint("save it as UTF-8");
        }
        if text.trim().is_empty() {
            problems.warning(&nowhere, format!("{path} is empty")).hint("delete it, if that is meant");
        }
        Some(text)
    }

    /// The one definition or the list of them that it holds, as YAML or JSON.
    pub fn read<T: DeserializeOwned>(&self, problems: &mut Problems) -> Vec<T> {
        self.text(problems).map(|text| self.definitions(text, problems)).unwrap_or_default()
    }

    /// The same, with every warning about its content an error.
    pub fn read_strictly<T: DeserializeOwned>(&self, problems: &mut Problems) -> Vec<T> {
        let mut found = Problems::default();
        let definitions = self.text(problems).map(|text| self.definitions(text, &mut found));
        problems.append(found.into_errors());
        definitions.unwrap_or_default()
    }

    fn definitions<T: DeserializeOwned>(&self, text: String, problems: &mut Problems) -> Vec<T> {
        // macOS may save `é` as two characters, which no name or option written elsewhere would match.
        let text = if text.is_ascii() { text } else { text.nfc().collect() };
        let is_json = self.path.to_lowercase().ends_with(".json");
        let source =
            Arc::new(NamedSource::new(&self.path, if is_json { parse::json_as_yaml(&text) } else { text }));
        let roots = parse::parse(source.inner()).unwrap_or_else(|error| {
            let hint = error.hint(source.inner());
            let format = if is_json { "JSON" } else { "YAML" };
            problems
                .error(&Origin::of_span(&source, error.span), format!("invalid {format}: {}", error.message))
                .hint(hint);
            Vec::new()
        });
        let nodes = roots.iter().flat_map(|root| match &root.content {
            Content::List(items) => items.as_slice(),
            _ => std::slice::from_ref(root),
        });
        nodes
            .filter(|node| !node.is_null())
            .filter_map(|node| recover::read(node, Some(&source), problems))
            .collect()
    }
}
