name: activity
label: Activity
pluralLabel: Activities
description: A call, meeting or email that took place.
icon: phone
order: 5
fields:
  - { name: subject, type: text, required: true, searchable: true }
  - { name: type, type: select, required: true, options: [Call, Meeting, Email], defaultValue: Call }
  - { name: occurred_at, type: datetime, defaultValue: $now }
  - { name: duration_minutes, type: integer, label: Minutes, min: 0 }
  - { name: summary, type: richtext }
  - { name: what_id, type: lookup, label: Related to, referenceTo: [account, contact, lead, opportunity], onDelete: cascade }
  - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
listViews:
  - name: recent
    columns: [subject, type, occurred_at, what_id]
    filters: [[occurred_at, last_n_days, 30]]
    sort: [[occurred_at, desc]]
