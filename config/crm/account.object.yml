name: account
label: Account
pluralLabel: Accounts
description: A company that buys, or might.
icon: building
order: 1
labelExpression: "{{ name }}"
features:
  searchable: true
  trackFieldHistory: true
  enableNotes: true
  enableAttachments: true
  enableActivities: true
  enableDuplicateDetection: true
fields:
  - { name: name, type: text, required: true, unique: true, searchable: true }
  - { name: type, type: select, options: [Prospect, Customer, Partner], defaultValue: Prospect }
  - name: industry
    type: select
    options: [Technology, Finance, Healthcare, Retail, Energy, Manufacturing, Real Estate]
  - { name: annual_revenue, type: currency, currency: USD, min: 0 }
  - { name: employees, type: integer, min: 0 }
  - { name: founded, type: date }
  - { name: website, type: url }
  - { name: phone, type: phone }
  - { name: country, type: text }
  - { name: description, type: textarea, searchable: true }
  - { name: tags, type: tags }
  - { name: parent_id, type: lookup, label: Parent account, referenceTo: account }
  - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
  - name: contact_count
    type: summary
    label: Contacts
    summaryOperations: { object: contact, function: count }
  - name: open_pipeline
    type: currency
    currency: USD
    helpText: The value of its opportunities that are neither won nor lost.
    formula: SUM(opportunity.amount WHERE account_id = _id AND stage NOT IN ("closed_won", "closed_lost"))
relationships:
  - { name: subsidiaries, type: hasMany, object: account, foreignKey: parent_id }
listViews:
  - { name: all, label: All accounts, columns: [name, type, industry, owner_id], sort: [[name, asc]] }
  - name: mine
    label: My accounts
    columns: [name, type, industry, open_pipeline]
    filters: [[owner_id, "=", $currentUser]]
    sort: [[name, asc]]
  - name: customers
    columns: [name, industry, employees, country]
    filters: [[type, "=", Customer]]
    sort: [[employees, desc]]
pageLayouts:
  - name: default
    sections:
      - { label: Account, columns: 2, fields: [name, type, industry, owner_id, parent_id, tags] }
      - { label: Size, columns: 2, fields: [annual_revenue, employees, founded, open_pipeline] }
      - { label: Reach, columns: 2, fields: [website, phone, country] }
      - { label: About, columns: 1, fields: [description] }
