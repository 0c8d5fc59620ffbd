//! What sets a workflow off.

use super::checker::Checker;
use crate::metadata::{Action, Firing, Schedule, TriggerType, Workflow, WorkflowDef};

const TRIGGER_KEY: &str = "triggerType|trigger";

impl Checker<'_> {
    pub fn workflow(&mut self, def: &WorkflowDef) -> Option<Workflow> {
        let (heading, firing) = (self.heading(def), self.firing(def));
        self.on_delete = def.trigger_type == Some(TriggerType::OnDelete);
        let actions = self.actions(&def.actions);
        Some(Workflow { heading, firing: firing?, actions })
    }

    fn firing(&mut self, def: &WorkflowDef) -> Option<Firing> {
        let Some(trigger) = def.trigger_type.or(def.schedule.as_ref().map(|_| TriggerType::Scheduled)) else {
            // A trigger that is written, but not known, has been reported as it was read.
            if !def.origin.has(TRIGGER_KEY) {
                self.error(
                    &def.origin,
                    "it needs a `triggerType`, such as `onCreate`, or the `steps` of an approval",
                );
            }
            return None;
        };
        for (key, given, belongs_to) in [
            ("fields|field", !def.fields.is_empty(), TriggerType::OnFieldChange),
            ("schedule", def.schedule.is_some(), TriggerType::Scheduled),
        ] {
            if given && trigger != belongs_to {
                self.warning(&def.origin.key(key), "this has no effect with its `triggerType`");
            }
        }
        Some(match trigger {
            TriggerType::OnCreate => Firing::On(&[Action::Create]),
            TriggerType::OnUpdate => Firing::On(&[Action::Update]),
            TriggerType::OnCreateOrUpdate => Firing::On(&[Action::Create, Action::Update]),
            TriggerType::OnDelete => Firing::On(&[Action::Delete]),
            TriggerType::OnFieldChange => {
                if def.fields.is_empty() {
                    self.error(&def.origin.key(TRIGGER_KEY), "`onFieldChange` needs a `field` or `fields`");
                }
                let (object, list) = (self.object, def.origin.key("fields|field"));
                let fields = def.fields.iter().enumerate();
                Firing::Change(
                    fields
                        .filter_map(|(index, name)| Some(self.field(object, name, &list.item(index))?.id))
                        .collect(),
                )
            }
            TriggerType::Scheduled => match Schedule::new(&def.schedule.clone().unwrap_or_default()) {
                Ok(schedule) => Firing::Scheduled(schedule),
                Err((key, fault)) => {
                    self.error(&def.origin.key("schedule").key(key), fault);
                    return None;
                }
            },
        })
    }
}
