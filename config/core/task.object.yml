name: task
label: Task
pluralLabel: Tasks
description: Something to do, by a person or a workflow's request.
icon: check-square
order: 50
fields:
  - { name: subject, type: text, required: true, searchable: true }
  - { name: description, type: textarea }
  - { name: status, type: status, required: true, options: [not_started, in_progress, completed], defaultValue: not_started }
  - { name: priority, type: select, options: [low, normal, high], defaultValue: normal }
  - { name: due_date, type: date, indexed: true }
  - { name: assigned_to, type: lookup, referenceTo: user, defaultValue: $currentUser }
  - name: what_id
    type: lookup
    label: Related to
    referenceTo: [account, lead, opportunity, quote, invoice, case, campaign, employee]
    onDelete: cascade
  - { name: is_overdue, label: Overdue, formula: 'status != "completed" AND due_date < TODAY()' }
listViews:
  - name: my_open
    label: My open tasks
    columns: [subject, priority, due_date, what_id]
    filters: [[assigned_to, "=", $currentUser], [status, "!=", completed]]
    sort: [[due_date, asc]]
  - name: overdue
    columns: [subject, assigned_to, due_date]
    filters: [[due_date, past_due], [status, "!=", completed]]
    sort: [[due_date, asc]]
