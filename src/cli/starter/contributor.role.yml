# yaml-language-server: $schema=schemas/role.schema.json
name: contributor
label: Contributor
permissions:
  - { object: project, actions: [read], hiddenFields: [budget] }
  - { object: ticket, actions: [read, create] }
  - { object: ticket, actions: [update], where: assignee_id = $currentUser }
