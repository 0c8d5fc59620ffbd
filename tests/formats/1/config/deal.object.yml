name: deal
features: { trackFieldHistory: true, enableNotes: true, enableAttachments: true }
fields:
  - { name: name, type: text, required: true, searchable: true }
  - { name: number, type: autonumber, format: "D-{000}" }
  - { name: stage, type: select, options: [open, approved, won], defaultValue: open }
  - { name: amount, type: currency, indexed: true }
  - { name: odds, type: number }
  - { name: seats, type: integer }
  - { name: signed, type: boolean }
  - { name: closes_on, type: date }
  - { name: call_at, type: time }
  - { name: met_at, type: datetime }
  - { name: regions, type: multiselect, options: [North, South] }
  - { name: terms, type: json }
  - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
  - { name: about_id, type: lookup, referenceTo: [deal, user] }
  - { name: doubled, formula: amount * 2 }
