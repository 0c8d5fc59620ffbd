name: contact
label: Contact
pluralLabel: Contacts
icon: user
order: 2
labelExpression: "{{ first_name | capitalize }} {{ last_name }}"
features: { searchable: true, enableNotes: true, enableActivities: true, enableDuplicateDetection: true }
fields:
  - { name: first_name, type: text, searchable: true }
  - { name: last_name, type: text, required: true, searchable: true }
  - { name: email, type: email, unique: true, searchable: true }
  - { name: phone, type: phone }
  - { name: title, type: text, label: Job title }
  - { name: do_not_call, type: boolean }
  - { name: account_id, type: lookup, label: Account, referenceTo: account, onDelete: cascade }
  - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
indexes:
  - { fields: [account_id, last_name] }
listViews:
  - { name: all, label: All contacts, columns: [first_name, last_name, email, account_id], sort: [[last_name, asc]] }
pageLayouts:
  - name: default
    sections:
      - { label: Contact, columns: 2, fields: [first_name, last_name, title, account_id, owner_id] }
      - { label: Reach, columns: 2, fields: [email, phone, do_not_call] }
