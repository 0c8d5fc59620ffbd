# A row rule on every object that hides one owner in fifty, so that pages stay as full as a member's.
name: ruled
permissions:
  - { object: user, actions: [read] }
  - { object: account, actions: [read], where: owner_id != $currentUser }
  - { object: contact, actions: [read], where: owner_id != $currentUser }
  - { object: opportunity, actions: [read], where: owner_id != $currentUser }
