//! An object's triggers.

use super::{Draft, Handlers, admit, find_handler};
use crate::metadata::{Action, Moment, Problems, Trigger, TriggerDef};
use crate::value::{ObjectId, loose};

pub(super) fn resolve(
    draft: &mut Draft,
    handlers: &Handlers,
    (object, object_name): (ObjectId, &str),
    def: &TriggerDef,
) -> Option<Trigger> {
    let own_name = Some(def.name.as_str()).filter(|name| !name.is_empty()).or(def.handler.as_deref());
    let name = format!("{object_name}.{}", own_name.unwrap_or_default());
    let about = format!("trigger `{name}`");
    let Some(handler) = &def.handler else {
        draft.problems.warning(&def.origin, format!("{about} names no `handler`, so it is left out"));
        return None;
    };
    let mut problems = Problems::default();
    let handler = find_handler(handlers, handler, &about, &def.origin.key("handler"), &mut problems);

    let when = def.when.as_deref().unwrap_or_default();
    let operations = words(&def.operation).map(|operation| ("operation", format!("{when} {operation}")));
    let written: Vec<_> =
        operations.chain(words(&def.event).map(|event| ("event", event.to_owned()))).collect();
    if written.is_empty() {
        problems.error(&def.origin, format!("{about} needs a `when` with an `operation`, or an `event`"));
    }
    let mut events = Vec::new();
    for (key, text) in written {
        match event(&text) {
            Some(event) => events.push(event),
            None => {
                problems
                    .error(&def.origin.key(key), format!("{about} cannot run on `{}`", text.trim()))
                    .hint("a trigger runs before or after an insert, update or delete");
            }
        }
    }
    let usable = admit(draft, problems, &about, &def.origin);
    handler.filter(|_| usable).map(|handler| Trigger { name, object, events, handler })
}

fn words(list: &[String]) -> impl Iterator<Item = &str> {
    list.iter().flat_map(|item| item.split(',')).map(str::trim).filter(|word| !word.is_empty())
}

fn event(text: &str) -> Option<(Moment, Action)> {
    let text = loose(text);
    let (moment, operation) = match text.strip_prefix("before") {
        Some(operation) => (Moment::Before, operation),
        None => (Moment::After, text.strip_prefix("after")?),
    };
    match operation {
        "insert" | "create" => Some((moment, Action::Create)),
        "update" => Some((moment, Action::Update)),
        "delete" => Some((moment, Action::Delete)),
        _ => None,
    }
}
