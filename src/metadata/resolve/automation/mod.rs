//! Checks workflows, approval processes, triggers and custom actions. Runs once objects and roles are known.

mod actions;
mod checker;
mod custom;
mod processes;
mod triggers;
mod values;
mod workflows;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::checker::Checker;
use super::Draft;
use crate::metadata::claims::Space;
use crate::metadata::{
    Action, AutomationDefs, Automations, Handler, ObjectDef, Origin, Problems, Registry, WorkflowDef,
};
use crate::value::{ObjectId, loose, same_name};

pub(super) fn resolve(draft: &mut Draft, defs: &AutomationDefs, objects: &[(ObjectId, &ObjectDef)]) {
    let mut all = Automations { handlers: handlers(draft, defs), ..Automations::default() };
    for email in &defs.emails {
        draft.claim(
            &format!("email template `{}`", email.name),
            &email.origin,
            [(Space::Email, loose(&email.name))],
        );
    }
    for (object, def) in objects {
        let resolved = def
            .triggers
            .iter()
            .filter_map(|trigger| triggers::resolve(draft, &all.handlers, (*object, &def.name), trigger));
        all.triggers.extend(resolved);
    }
    for def in &defs.actions {
        all.actions.extend(custom::resolve(draft, &all.handlers, def).map(Arc::new));
    }
    let mut ordered: Vec<&WorkflowDef> = defs.workflows.iter().collect();
    ordered.sort_by_key(|def| (def.execution_order.is_none(), def.execution_order, &def.name));
    for def in ordered {
        add_workflow(draft, &mut all, defs, def);
    }

    let triggered = all
        .triggers
        .iter()
        .flat_map(|trigger| trigger.events.iter().map(|(_, action)| (trigger.object, *action)));
    let fired = all
        .workflows
        .iter()
        .flat_map(|workflow| workflow.writes().iter().map(|action| (workflow.heading.object, *action)));
    let active = all.processes.iter().filter(|process| process.heading.active);
    let children = active.clone().flat_map(|process| &process.rolled_up).map(|rows| rows.object);
    let reviewed = (active.map(|process| process.heading.object).chain(children))
        .flat_map(|object| [Action::Create, Action::Update, Action::Delete].map(|action| (object, action)));
    all.watched = triggered.chain(fired).chain(reviewed).collect();
    draft.registry.automation = Arc::new(all);
}

fn add_workflow(draft: &mut Draft, all: &mut Automations, defs: &AutomationDefs, def: &WorkflowDef) {
    let about = format!("workflow `{}`", def.name);
    if def.name.trim().is_empty() {
        draft.problems.error(&def.origin, "a workflow needs a `name`");
        return;
    }
    if !draft.claim(&about, &def.origin, [(Space::Workflow, loose(&def.name))]) {
        return;
    }
    let mut problems = Problems::default();
    let (mut workflow, mut process) = (None, None);
    if let Some(mut checker) = Checker::new(&draft.registry, &all.handlers, defs, def, &mut problems) {
        match def.steps.is_empty() {
            true => workflow = checker.workflow(def),
            false => process = Some(checker.process(def)),
        }
    }
    if admit(draft, problems, &about, &def.origin) {
        all.workflows.extend(workflow.map(Arc::new));
        all.processes.extend(process.map(Arc::new));
    }
}

/// Reports what checking one definition found, and tells whether it can be used.
fn admit(draft: &mut Draft, problems: Problems, about: &str, origin: &Origin) -> bool {
    let usable = !problems.has_errors();
    if usable || !draft.lenient {
        draft.problems.append(problems);
    } else {
        draft.problems.append(problems.into_warnings());
        draft.problems.warning(origin, format!("{about} is turned off"));
    }
    usable
}

type Handlers = BTreeMap<String, Handler>;

fn handlers(draft: &mut Draft, defs: &AutomationDefs) -> Handlers {
    let mut handlers = Handlers::new();
    let mut add = |name: &String, about: String, origin: Origin, script| {
        if draft.claim(&about, &origin, [(Space::Handler, loose(name))]) {
            handlers.insert(name.clone(), Handler { name: name.clone(), script });
        }
    };
    for name in &defs.native {
        add(name, format!("the Rust handler `{name}`"), Origin::default(), None);
    }
    for script in defs.scripts.iter().cloned().map(Arc::new) {
        for name in &script.exports {
            let start = script.source.find(name.as_str()).unwrap_or(0);
            let span = start..(start + name.len()).min(script.source.len());
            add(
                name,
                format!("handler `{name}`"),
                Origin::in_text(&script.file, &script.source, span),
                Some(script.clone()),
            );
        }
    }
    handlers
}

fn find_handler(
    handlers: &Handlers,
    name: &str,
    about: &str,
    origin: &Origin,
    problems: &mut Problems,
) -> Option<Handler> {
    let found = handlers.values().find(|handler| same_name(&handler.name, name));
    if found.is_none() {
        problems
            .error(origin, format!("{about} names the handler `{name}`, which does not exist"))
            .hint("export a function of that name from a `*.hook.js` or `*.action.js` file")
            .suggest(name, handlers.keys().map(String::as_str));
    }
    found.cloned()
}

fn find_role(
    registry: &Registry,
    name: &str,
    about: &str,
    origin: &Origin,
    problems: &mut Problems,
) -> Option<String> {
    let found = registry.role_named(name).map(|role| role.name.clone());
    if found.is_none() {
        problems
            .error(origin, format!("{about} names the role `{name}`, which is not declared"))
            .suggest(name, registry.roles().iter().map(|role| role.name.as_str()));
    }
    found
}
