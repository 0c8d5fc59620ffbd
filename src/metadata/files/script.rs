//! Reads a JavaScript module, and finds the handlers that it exports.

use super::File;
use crate::metadata::{Definitions, Origin, Problems};
use crate::script::{Failure, Script};

pub(super) fn read(file: &File, all: &mut Definitions, problems: &mut Problems) {
    let Some(source) = file.text(problems) else { return };
    let failure = match Script::load(&file.path, &source) {
        Ok(script) => return all.automation.scripts.push(script),
        Err(failure) => failure,
    };
    let mut lines = source.split_inclusive('\n');
    let earlier = failure.line(&file.path).unwrap_or(1).saturating_sub(1);
    let start: usize = lines.by_ref().take(earlier).map(str::len).sum();
    let origin = Origin::in_text(
        &file.path,
        &source,
        start..start + lines.next().map_or(0, |line| line.trim_end().len()),
    );
    let why = match &failure {
        Failure::Time => "it runs for too long",
        Failure::Memory => "it needs too much memory",
        Failure::Threw { message, .. } => message,
    };
    problems.error(&origin, format!("the script {} cannot be loaded: {why}", file.path));
}
