# yaml-language-server: $schema=schemas/object.schema.json
name: ticket
label: Ticket
pluralLabel: Tickets
labelExpression: "{{ title }}"
fields:
  - { name: title, type: text, required: true, searchable: true }
  - { name: status, type: select, required: true, options: [open, in_progress, done], defaultValue: open }
  - { name: due_date, type: date }
  - { name: project_id, type: masterDetail, referenceTo: project }
  - { name: assignee_id, type: lookup, referenceTo: user }
validationRules:
  - name: started_has_a_due_date
    errorMessage: A ticket in progress needs a due date.
    field: due_date
    formula: status = "in_progress" AND ISBLANK(due_date)
listViews:
  - name: overdue
    columns: [title, project_id, due_date]
    filters: [[due_date, past_due], [status, "!=", done]]
    sort: [[due_date, asc]]
