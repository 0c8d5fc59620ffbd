//! Approval processes and their steps.

use std::collections::BTreeSet;

use super::checker::Checker;
use super::find_role;
use crate::formula::{Expr, Kind};
use crate::metadata::{Approver, ApproverType, Object, Process, RolledUp, Step, StepDef, WorkflowDef};

impl Checker<'_> {
    pub fn process(&mut self, def: &WorkflowDef) -> Process {
        let heading = self.heading(def);
        if !def.actions.is_empty() {
            self.error(&def.origin.key("actions"), "an approval process has no `actions` of its own")
                .hint("use `initialSubmissionActions`, `finalApprovalActions` or `finalRejectionActions`");
        }
        let mut numbered: Vec<_> =
            (1..).zip(&def.steps).map(|(place, step)| (step.step_number.unwrap_or(place), step)).collect();
        numbered.sort_by_key(|(number, _)| *number);
        let (mut steps, mut last) = (Vec::<Step>::new(), None);
        for (number, written) in numbered {
            let name = written.name.clone().unwrap_or_else(|| format!("Step {number}"));
            if last.replace(number) == Some(number) {
                self.error(
                    &written.origin.key("stepNumber"),
                    format_args!("two steps have the number {number}"),
                );
            } else if steps.iter().any(|step| step.name == name) {
                self.error(&written.origin.key("name"), format_args!("two steps are named `{name}`"));
            }
            steps.extend(self.step(name, written));
        }
        let conditions = heading
            .condition
            .as_deref()
            .into_iter()
            .chain(steps.iter().filter_map(|step| step.skip.as_ref()));
        let conditions: Vec<&Expr> = conditions.collect();
        Process {
            watched: conditions.iter().flat_map(|condition| condition.reads().own).collect(),
            rolled_up: self.rolled_up(conditions),
            heading,
            steps,
            on_submission: self.actions(&def.initial_submission_actions),
            on_approval: self.actions(&def.final_approval_actions),
            on_rejection: self.actions(&def.final_rejection_actions),
            on_recall: self.actions(&def.recall_actions),
            lock_record: def.lock_record,
            allow_self_approval: def.allow_self_approval,
        }
    }

    fn rolled_up(&self, mut unseen: Vec<&Expr>) -> Vec<RolledUp> {
        let (mut objects, mut read) = (BTreeSet::new(), BTreeSet::new());
        while let Some(node) = unseen.pop() {
            if let Kind::Rollup(rollup) = &node.kind {
                objects.insert(rollup.object);
            }
            read.extend(node.field().map(|field| (field.object, field.id)));
            unseen.extend(node.children().into_iter().chain(node.formula()));
        }
        let describe = |object: &Object| {
            let fields = object.fields.values().filter(|field| read.contains(&(object.id, field.id)));
            let links = fields.clone().filter(|field| {
                field.lookup.as_ref().is_some_and(|lookup| lookup.targets.contains(&self.object.id))
            });
            RolledUp {
                object: object.id,
                fields: fields.map(|field| field.id).collect(),
                links: links.map(|field| field.id).collect(),
            }
        };
        objects.into_iter().filter_map(|id| self.registry.find(id)).map(|object| describe(object)).collect()
    }

    fn step(&mut self, name: String, def: &StepDef) -> Option<Step> {
        let origin = def.origin.key("approver");
        let approver = match def.approver_type {
            _ if def.approver.trim().is_empty() => {
                self.error(&origin, format_args!("the step `{name}` needs an `approver`"));
                None
            }
            ApproverType::User => self.person(&def.approver, &origin).map(Approver::User),
            ApproverType::Role => {
                find_role(self.registry, &def.approver, &self.about, &origin, self.problems)
                    .map(Approver::Role)
            }
        };
        Some(Step {
            name,
            skip: self.condition(def.skip_condition.as_deref(), &def.origin.key("skipCondition")),
            on_entry: self.actions(&def.entry_actions),
            on_approval: self.actions(&def.approval_actions),
            on_rejection: self.actions(&def.rejection_actions),
            approver: approver?,
        })
    }
}
