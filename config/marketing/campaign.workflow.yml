- name: activate_campaign
  description: Starts each planned campaign whose first day has come.
  object: campaign
  triggerType: scheduled
  schedule: { frequency: hourly }
  condition: status = "planned" AND start_date <= TODAY() AND (end_date IS NULL OR end_date >= TODAY())
  actions:
    - { type: fieldUpdate, field: status, value: active }

- name: budget_alert
  description: Tells the owner when spending reaches 80% of the budget.
  object: campaign
  triggerType: onFieldChange
  field: budget_used
  condition: budget_used >= 80 AND COALESCE(PRIORVALUE(budget_used), 0) < 80
  actions:
    - { type: emailAlert, template: budget_nearly_spent, recipients: owner_id }
