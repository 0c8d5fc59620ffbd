//! An application's files, on disk or in memory.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::metadata::{Origin, Problems};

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
    pub fn from_dir(dir: &Path) -> Result<Self> {
        todo!()
    }

    pub fn from_memory(files: impl IntoIterator<Item = (String, Cow<'static, [u8]>)>) -> Self {
        todo!()
    }

    /// The built-in demo.
    pub fn demo() -> Self {
        todo!()
    }

    pub fn iter(&self) -> impl Iterator<Item = &File> {
        self.0.iter()
    }

    /// The file that a definition written at `from` means by `name`: one beside it, or else at the top.
    pub fn find(&self, name: &str, from: &Origin) -> Option<&File> {
        todo!()
    }
}

impl File {
    /// Where it is, if it is on disk.
    pub fn disk_path(&self) -> Option<&Path> {
        todo!()
    }

    /// Its bytes, as a stream.
    pub fn open(&self) -> std::io::Result<Box<dyn Read + Send>> {
        todo!()
    }

    /// Its text, from whichever encoding it was saved in, with `\n` line ends.
    pub fn text(&self, problems: &mut Problems) -> Option<String> {
        todo!()
    }

    /// The one definition or the list of them that it holds, as YAML or JSON.
    pub fn read<T: DeserializeOwned>(&self, problems: &mut Problems) -> Vec<T> {
        todo!()
    }

    /// The same, with every warning an error.
    pub fn read_strictly<T: DeserializeOwned>(&self, problems: &mut Problems) -> Vec<T> {
        todo!()
    }
}
