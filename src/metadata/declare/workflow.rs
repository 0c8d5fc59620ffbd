//! Builders of workflows, approval processes and their schedules.

use super::{Frequency, WorkBuilder, owned, setters};
use crate::metadata::{ApproverType, ScheduleDef, StepDef, TriggerType, WorkflowDef};

/// A workflow, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct WorkflowBuilder(pub(super) WorkflowDef);

/// A workflow on the records of `object`. It still needs a trigger, such as [`WorkflowBuilder::on_create`].
pub fn workflow(name: &str, object: &str) -> WorkflowBuilder {
    WorkflowBuilder(WorkflowDef {
        name: name.to_owned(),
        object: object.to_owned(),
        ..WorkflowDef::default()
    })
}

impl WorkflowBuilder {
    setters! {
        /// Its name for people.
        label(&str) => label;
        /// What it is for.
        description(&str) => description;
        /// It runs only for records of which this is true.
        condition(&str) => condition;
        /// Lower numbers run first.
        execution_order(i32) => execution_order;
        /// With `false`, it is checked but never runs.
        active(bool) => active;
    }

    fn on(mut self, trigger: TriggerType) -> Self {
        self.0.trigger_type = Some(trigger);
        self
    }

    /// Runs when a record is created.
    pub fn on_create(self) -> Self {
        self.on(TriggerType::OnCreate)
    }

    /// Runs when a record is updated.
    pub fn on_update(self) -> Self {
        self.on(TriggerType::OnUpdate)
    }

    /// Runs when a record is created or updated.
    pub fn on_create_or_update(self) -> Self {
        self.on(TriggerType::OnCreateOrUpdate)
    }

    /// Runs when a record is deleted.
    pub fn on_delete(self) -> Self {
        self.on(TriggerType::OnDelete)
    }

    /// Runs when an update changes one of `fields`.
    pub fn on_field_change(mut self, fields: &[&str]) -> Self {
        self.0.fields = owned(fields);
        self.on(TriggerType::OnFieldChange)
    }

    /// Runs for every matching record at each tick.
    pub fn scheduled(mut self, schedule: ScheduleBuilder) -> Self {
        self.0.schedule = Some(schedule.0);
        self.on(TriggerType::Scheduled)
    }

    /// Adds an action.
    pub fn action(mut self, action: impl Into<WorkBuilder>) -> Self {
        self.0.actions.push(action.into().0);
        self
    }
}

/// A schedule, for [`WorkflowBuilder::scheduled`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ScheduleBuilder(ScheduleDef);

/// A schedule that ticks at midnight, or on the hour, until it is given a time.
pub fn every(frequency: Frequency) -> ScheduleBuilder {
    ScheduleBuilder(ScheduleDef { frequency: Some(frequency), ..ScheduleDef::default() })
}

/// A schedule from a cron pattern, such as `0 9 * * MON-FRI`.
pub fn cron(pattern: &str) -> ScheduleBuilder {
    ScheduleBuilder(ScheduleDef { cron: Some(pattern.to_owned()), ..ScheduleDef::default() })
}

impl ScheduleBuilder {
    setters! {
        /// The time of day, such as `09:00`.
        time(&str) => time;
        /// An IANA zone to use instead of each tenant's own.
        timezone(&str) => timezone;
        /// The day of a weekly schedule, such as `monday`.
        day_of_week(&str) => day_of_week;
        /// The day of a monthly or quarterly schedule.
        day_of_month(u8) => day_of_month;
    }
}

/// Builder methods that each add an action to one list of the definition.
macro_rules! action_lists {
    ($($(#[$doc:meta])* $method:ident => $list:ident;)*) => {$(
        $(#[$doc])*
        pub fn $method(mut self, action: impl Into<WorkBuilder>) -> Self {
            self.0.$list.push(action.into().0);
            self
        }
    )*};
}

/// An approval process, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct ApprovalBuilder(pub(super) WorkflowDef);

/// An approval process on the records of `object`.
pub fn approval(name: &str, object: &str) -> ApprovalBuilder {
    ApprovalBuilder(workflow(name, object).0)
}

impl ApprovalBuilder {
    setters! {
        /// Its name for people.
        label(&str) => label;
        /// What it is for.
        description(&str) => description;
        /// A record is submitted when this is true and a field that it reads has changed.
        condition(&str) => condition;
        /// With `false`, it is checked but nothing is submitted.
        active(bool) => active;
        /// Clients cannot change a record while its request is pending.
        lock_record() => lock_record;
        /// A submitter may decide their own request.
        allow_self_approval() => allow_self_approval;
    }

    action_lists! {
        /// Adds an action for when a record is submitted.
        on_submission => initial_submission_actions;
        /// Adds an action for when the last step is approved or skipped.
        on_approval => final_approval_actions;
        /// Adds an action for when any step is rejected.
        on_rejection => final_rejection_actions;
        /// Adds an action for when a request is recalled.
        on_recall => recall_actions;
    }

    /// Adds the next step.
    pub fn step(mut self, step: StepBuilder) -> Self {
        self.0.steps.push(step.0);
        self
    }
}

/// A step, for [`ApprovalBuilder::step`].
#[derive(Clone, Debug)]
#[must_use]
pub struct StepBuilder(StepDef);

/// A step that one user decides: a lookup such as `owner.manager_id`, an address, or a template of either.
pub fn user_step(name: &str, approver: &str) -> StepBuilder {
    StepBuilder(StepDef { name: Some(name.to_owned()), approver: approver.to_owned(), ..StepDef::default() })
}

/// A step that any holder of `role` decides.
pub fn role_step(name: &str, role: &str) -> StepBuilder {
    StepBuilder(StepDef { approver_type: ApproverType::Role, ..user_step(name, role).0 })
}

impl StepBuilder {
    setters! {
        /// The step is skipped if this is true on reaching it.
        skip_condition(&str) => skip_condition;
    }

    action_lists! {
        /// Adds an action for when the step is reached.
        on_entry => entry_actions;
        /// Adds an action for when the step is approved.
        on_approval => approval_actions;
        /// Adds an action for when the step is rejected.
        on_rejection => rejection_actions;
    }
}
