//! Tells what a sync changes beside storage, so that an operator sees it before access widens.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::error::Result;
use crate::metadata::Definitions;
use crate::store::documents::print;
use crate::store::sync_log::{Entry, Kind};

/// The text of each definition, by its kind and name.
type Texts<'a> = BTreeMap<(&'static str, &'a str), String>;

/// An entry for each role, piece of automation, page and dashboard that differs.
pub(super) fn compare(before: &Definitions, after: &Definitions) -> Result<Vec<Entry>> {
    let (mut before, mut entries) = (texts(before)?, Vec::new());
    let entry =
        |kind: Kind, (what, name)| Entry::new(kind, "", format!("{} the {what} `{name}`", kind.name()));
    for (key, text) in texts(after)? {
        match before.remove(&key) {
            None => entries.push(entry(Kind::Added, key)),
            Some(earlier) if earlier != text => entries.push(entry(Kind::Changed, key)),
            Some(_) => {}
        }
    }
    entries.extend(before.into_keys().map(|key| entry(Kind::Deleted, key)));
    Ok(entries)
}

fn texts(definitions: &Definitions) -> Result<Texts<'_>> {
    let (mut texts, automation) = (Texts::new(), &definitions.automation);
    add(&mut texts, "role", &definitions.roles, |def| &def.name)?;
    add(&mut texts, "page", &definitions.pages, |def| &def.name)?;
    add(&mut texts, "dashboard", &definitions.dashboards, |def| &def.name)?;
    add(&mut texts, "workflow", &automation.workflows, |def| &def.name)?;
    add(&mut texts, "email template", &automation.emails, |def| &def.name)?;
    add(&mut texts, "action", &automation.actions, |def| &def.name)?;
    add(&mut texts, "script", &automation.scripts, |script| &script.file)?;
    Ok(texts)
}

fn add<'a, Def: Serialize>(
    texts: &mut Texts<'a>,
    what: &'static str,
    defs: &'a [Def],
    name: fn(&Def) -> &String,
) -> Result<()> {
    for def in defs {
        *texts.entry((what, name(def))).or_default() += &print(def)?;
    }
    Ok(())
}
