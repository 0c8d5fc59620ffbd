//! The `task` object that is supplied when workflows create tasks and the application declares none.

use super::{Definitions, FieldDef, ObjectDef, WorkflowActionDef, WorkflowActionKind, WorkflowDef};
use crate::metadata::FieldKind;

impl Definitions {
    pub(in crate::metadata) fn supply_task(&mut self) {
        let creates_tasks = |def: &&WorkflowDef| {
            def.all_actions().any(|action| action.kind == Some(WorkflowActionKind::TaskCreation))
        };
        let workflows: Vec<_> = self.automation.workflows.iter().filter(creates_tasks).collect();
        if workflows.is_empty() || self.object_named("task").is_some() {
            return;
        }
        let sources: Vec<_> = workflows.iter().filter_map(|def| self.object_named(&def.object)).collect();
        // With `user` among them the lookup is polymorphic from the start, and keeps its type as workflows are added.
        let mut targets: Vec<_> =
            sources.iter().map(|object| object.name.clone()).chain(["user".to_owned()]).collect();
        targets.sort();
        targets.dedup();

        let field =
            |name: &str, kind| FieldDef { name: name.to_owned(), kind: Some(kind), ..FieldDef::default() };
        let task = ObjectDef {
            name: "task".to_owned(),
            description: Some("Something to do, created by a workflow.".to_owned()),
            runtime: sources.iter().any(|object| object.runtime),
            fields: vec![
                FieldDef { required: true, ..field("subject", FieldKind::Text) },
                field("description", FieldKind::Textarea),
                FieldDef { reference_to: vec!["user".to_owned()], ..field("assignee", FieldKind::Lookup) },
                field("due_date", FieldKind::Date),
                field("priority", FieldKind::Text),
                field("status", FieldKind::Text),
                FieldDef {
                    label: Some("Related to".to_owned()),
                    reference_to: targets,
                    ..field("what_id", FieldKind::Lookup)
                },
            ],
            ..ObjectDef::default()
        };
        self.objects.push(task);
    }
}

impl WorkflowDef {
    fn all_actions(&self) -> impl Iterator<Item = &WorkflowActionDef> {
        let own = [
            &self.actions,
            &self.initial_submission_actions,
            &self.final_approval_actions,
            &self.final_rejection_actions,
            &self.recall_actions,
        ];
        let steps = self
            .steps
            .iter()
            .flat_map(|step| [&step.entry_actions, &step.approval_actions, &step.rejection_actions]);
        own.into_iter().chain(steps).flatten()
    }
}
