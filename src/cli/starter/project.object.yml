# yaml-language-server: $schema=schemas/object.schema.json
name: project
label: Project
pluralLabel: Projects
labelExpression: "{{ name }}"
fields:
  - { name: name, type: text, required: true, unique: true, searchable: true }
  - { name: budget, type: currency, currency: USD, min: 0 }
  - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
  - { name: open_tickets, formula: 'COUNT(ticket WHERE project_id = _id AND status != "done")' }
