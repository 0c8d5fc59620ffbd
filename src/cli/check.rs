//! `plinth check`.

use clap::Args;

use super::{Context, print};
use crate::error::{Error, Result};
use crate::metadata::Problems;

#[derive(Args)]
pub(super) struct Command {
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let (registry, problems) = context.builder().examine()?.map_err(|problems| refusal(&problems))?;
        problems.print();
        if self.deny_warnings && !problems.is_empty() {
            return Err(Error::bad_input(format!("found {}, and --deny-warnings is set", tally(&problems))));
        }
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
