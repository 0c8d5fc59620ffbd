name: lead
label: Lead
pluralLabel: Leads
description: Someone who has shown interest and is not yet a contact.
icon: target
order: 3
labelExpression: "{{ first_name }} {{ last_name }} ({{ company }})"
features: { searchable: true, enableActivities: true, enableDuplicateDetection: true }
duplicateFields: [email, phone]
fields:
  - { name: first_name, type: text, searchable: true }
  - { name: last_name, type: text, required: true, searchable: true }
  - { name: company, type: text, required: true, searchable: true }
  - { name: email, type: email, indexed: true, searchable: true }
  - { name: phone, type: phone }
  - { name: status, type: status, required: true, options: [new, working, qualified, unqualified], defaultValue: new }
  - { name: source, type: select, options: [Web, Referral, Event, Partner] }
  - name: industry
    type: select
    options: [Technology, Finance, Healthcare, Retail, Energy, Manufacturing, Real Estate]
  - { name: territory, type: select, options: [Americas, EMEA, APAC] }
  - { name: employees, type: integer, min: 0 }
  - { name: score, type: integer, min: 0, max: 100, readonly: true, helpText: Set by the scoring trigger. }
  - { name: owner_id, type: lookup, label: Owner, referenceTo: user }
  - { name: age_in_days, formula: "DATEDIFF(TODAY(), created_at)" }
triggers:
  - { name: score, handler: scoreLead, when: before, operation: [insert, update] }
validationRules:
  - name: qualified_is_reachable
    errorMessage: A qualified lead needs an email or a phone number.
    field: email
    formula: status = "qualified" AND ISBLANK(email) AND ISBLANK(phone)
listViews:
  - name: hot
    label: Hot leads
    columns: [last_name, company, score, owner_id]
    filters: [[score, ">=", 70], [status, in, [new, working]]]
    sort: [[score, desc]]
  - name: new_this_week
    columns: [last_name, company, source, owner_id]
    filters: [[created_at, this_week]]
    sort: [[created_at, desc]]
