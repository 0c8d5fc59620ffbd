//! What is wrong with some metadata: all of it at once, each problem with its place and a hint.

use std::fmt;
use std::io::IsTerminal;

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme, LabeledSpan, Severity, SourceCode};

use super::Origin;
use crate::error::Error;
use crate::value::closest;

/// An error stops the start. A warning leaves the item out and goes on.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Problem {
    pub is_error: bool,
    /// An error that `--lenient` leaves as it is: stored metadata is not held to the settings, so it could
    /// not keep the item turned off.
    pub is_limit: bool,
    /// Names what it is about, since not every problem has a place.
    pub message: String,
    pub hint: Option<String>,
    pub origin: Origin,
}

impl Problem {
    pub fn hint(&mut self, hint: impl Into<String>) -> &mut Self {
        self.hint = Some(hint.into());
        self
    }

    /// Hints at the candidate that `name` is a misspelling of, if there is one.
    pub fn suggest<'a>(&mut self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> &mut Self {
        match closest(name, candidates) {
            Some(candidate) => self.hint(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    /// The message and its hint, on one line.
    pub fn summary(&self) -> String {
        match &self.hint {
            Some(hint) => format!("{}; {hint}", self.message),
            None => self.message.clone(),
        }
    }
}

impl Diagnostic for Problem {
    fn severity(&self) -> Option<Severity> {
        Some(if self.is_error { Severity::Error } else { Severity::Warning })
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        self.hint.as_ref().map(|hint| Box::new(hint) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.origin.place().map(|_| &self.origin as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        self.origin.underline().map(|span| Box::new(std::iter::once(LabeledSpan::underline(span))) as _)
    }
}

/// `Display` gives the report with source text, and no colour.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    pub fn error(&mut self, origin: &Origin, message: impl Into<String>) -> &mut Problem {
        self.add(true, origin, message)
    }

    pub fn warning(&mut self, origin: &Origin, message: impl Into<String>) -> &mut Problem {
        self.add(false, origin, message)
    }

    pub fn add(&mut self, is_error: bool, origin: &Origin, message: impl Into<String>) -> &mut Problem {
        self.0.push_mut(Problem {
            is_error,
            is_limit: false,
            message: message.into(),
            hint: None,
            origin: origin.clone(),
        })
    }

    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// The same problems as warnings, as `--lenient` makes them.
    pub fn into_warnings(mut self) -> Self {
        self.0.iter_mut().for_each(|problem| problem.is_error = problem.is_limit);
        self
    }

    pub fn into_errors(mut self) -> Self {
        self.0.iter_mut().for_each(|problem| problem.is_error = true);
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_errors(&self) -> bool {
        self.iter().any(|problem| problem.is_error)
    }

    /// One line for an API error: the errors, or else the warnings. It names no file.
    pub fn summary(&self) -> String {
        let errors = self.has_errors();
        let worst = self.iter().filter(|problem| problem.is_error == errors);
        worst.map(Problem::summary).collect::<Vec<_>>().join(". ")
    }

    /// Writes the report to standard error, in colour on a terminal.
    pub fn print(&self) {
        let colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        eprint!("{}", self.report(if colour { GraphicalTheme::unicode() } else { GraphicalTheme::none() }));
    }

    fn report(&self, mut theme: GraphicalTheme) -> String {
        (theme.characters.error, theme.characters.warning) = ("error:".into(), "warning:".into());
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        let mut report = String::new();
        for problem in self.iter() {
            if handler.render_report(&mut report, problem).is_err() {
                report.push_str(&problem.summary());
            }
            report.push('\n');
        }
        report
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report(GraphicalTheme::none()))
    }
}

/// Clients get the summary. Operators, who see an error's cause, get the whole report.
impl From<Problems> for Error {
    fn from(problems: Problems) -> Self {
        let error = Self::bad_input(problems.summary());
        let placed = problems.iter().any(|problem| problem.origin.path().is_some());
        if placed { error.caused_by(format_args!("\n\n{problems}")) } else { error }
    }
}
