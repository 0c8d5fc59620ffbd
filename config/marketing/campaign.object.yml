- name: campaign
  label: Campaign
  pluralLabel: Campaigns
  icon: megaphone
  order: 40
  fields:
    - { name: name, type: text, required: true, unique: true, searchable: true }
    - { name: channels, type: multiselect, options: [Email, Event, Social, Webinar] }
    - { name: status, type: status, required: true, options: [planned, active, completed], defaultValue: planned }
    - { name: start_date, type: date }
    - { name: end_date, type: date }
    - { name: budget, type: currency, currency: USD, min: 0 }
    - { name: actual_cost, type: currency, currency: USD, min: 0, defaultValue: 0 }
    - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
    - { name: budget_used, type: percent, precision: 1, formula: actual_cost * 100 / budget }
    - { name: responses, formula: 'COUNT(campaign_member WHERE campaign_id = _id AND status = "responded")' }
  relationships:
    - { name: members, type: hasMany, object: campaign_member }
    - { name: contacts, type: manyToMany, object: contact, through: campaign_member }
  validationRules:
    - { name: ends_after_start, errorMessage: A campaign cannot end before it starts., field: end_date, expression: end_date >= start_date }

- name: campaign_member
  label: Campaign member
  pluralLabel: Campaign members
  order: 41
  fields:
    - { name: code, type: autonumber, format: "CM-{00000}" }
    - { name: campaign_id, type: masterDetail, label: Campaign, referenceTo: campaign }
    - { name: contact_id, type: masterDetail, label: Contact, referenceTo: contact }
    - { name: status, type: select, required: true, options: [invited, responded, declined], defaultValue: invited }
  indexes:
    - { fields: [campaign_id, contact_id], unique: true }
