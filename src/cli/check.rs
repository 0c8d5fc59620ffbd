//! `plinth check`.

use std::sync::Arc;

use clap::Args;

use super::{Context, print};
use crate::access::Shape;
use crate::datasets;
use crate::error::{Error, Result};
use crate::graphql::Schemas;
use crate::metadata::{Problems, Role};

#[derive(Args)]
pub(super) struct Command {
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let application = context.builder().inspect()?.map_err(|problems| refusal(&problems))?;
        let mut problems = application.warnings;
        datasets::check(&application.files, &application.registry, &mut problems);
        if problems.has_errors() {
            return Err(refusal(&problems));
        }
        problems.print();
        if self.deny_warnings && !problems.is_empty() {
            return Err(Error::bad_input(format!("found {}, and --deny-warnings is set", tally(&problems))));
        }
        let registry = application.registry;
        Schemas::new(Arc::new(context.settings))
            .prove(&Shape::new(registry.clone(), &[Role::OWNER.to_owned()]))?;
        let fields =
            registry.objects().flat_map(|object| object.fields.keys()).filter(|id| !id.is_built_in());
        print(format_args!(
            "Checked {}, {} and {}: {}",
            counted(registry.objects().count(), "object"),
            counted(fields.count(), "field"),
            counted(registry.roles().len(), "role"),
            tally(&problems),
        ))
    }
}

fn refusal(problems: &Problems) -> Error {
    problems.print();
    Error::bad_input(format!("found {}", tally(problems)))
}

fn tally(problems: &Problems) -> String {
    let errors = problems.iter().filter(|problem| problem.is_error).count();
    format!("{} and {}", counted(errors, "error"), counted(problems.iter().count() - errors, "warning"))
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
