name: convert_lead
description: Turns a lead into an account with a contact, and marks it qualified.
kind: mutation
roles: [sales_rep, sales_manager, sales_director]
handler: convertLead
input:
  - { name: lead_id, type: lookup, referenceTo: lead, required: true }
  - { name: account_name, type: text, description: By default the lead's company. }
output:
  - { name: account_id, type: lookup, referenceTo: account, required: true }
  - { name: contact_id, type: lookup, referenceTo: contact, required: true }
