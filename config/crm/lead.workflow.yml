name: assign_lead
description: Gives each new lead an owner, a follow-up task, and a word to that owner.
object: lead
triggerType: onCreate
actions:
  - type: fieldUpdate
    condition: owner_id IS NULL
    field: owner_id
    formula: leastBusyRep(territory)
  - type: taskCreation
    subject: Follow up with ${last_name} of ${company}
    assignee: ${owner_id}
    dueDate: TODAY() + 1
    priority: ${IF(score >= 70, "high", "normal")}
  - type: emailAlert
    template: lead_assigned
    recipients: owner_id
