name: case
label: Case
pluralLabel: Cases
description: A customer's request for help.
icon: life-buoy
order: 30
labelExpression: "{{ number }} {{ subject }}"
features: { searchable: true, trackFieldHistory: true, enableNotes: true, enableAttachments: true }
fields:
  - { name: number, type: autonumber, format: "C-{00000}" }
  - { name: subject, type: text, required: true, searchable: true }
  - { name: description, type: textarea, searchable: true }
  - { name: status, type: status, required: true, options: [new, working, escalated, resolved], defaultValue: new }
  - { name: priority, type: select, required: true, options: [low, medium, high, critical], defaultValue: medium }
  - { name: account_id, type: lookup, label: Account, referenceTo: account }
  - { name: contact_id, type: lookup, label: Contact, referenceTo: contact }
  - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
  - { name: resolution_target, type: datetime, helpText: When the service level is breached. }
  - { name: resolved_at, type: datetime }
  - { name: escalated_at, type: datetime, readonly: true }
  - { name: satisfaction, type: rating }
  - { name: sla_breached, label: SLA breached, formula: "COALESCE(resolved_at, NOW()) > resolution_target" }
listViews:
  - name: open
    label: Open cases
    columns: [number, subject, priority, account_id, resolution_target]
    filters: [[status, "!=", resolved]]
    sort: [[priority, desc], [resolution_target, asc]]
