- name: sales_rep
  description: Reads every account without its revenue, and works their own leads, deals and quotes.
  capabilities: [extendSchema]
  permissions:
    - { object: user, actions: [read] }
    - { object: currency, actions: [read] }
    - { object: product, actions: [read], hiddenFields: [cost] }
    - { object: account, actions: [read, create], hiddenFields: [annual_revenue] }
    - { object: account, actions: [update], where: owner_id = $currentUser, hiddenFields: [annual_revenue] }
    - { object: contact, actions: [read, create, update] }
    - { object: lead, actions: [create] }
    - { object: lead, actions: [read, update], where: owner_id = $currentUser }
    - { object: opportunity, actions: ["*"], where: owner_id = $currentUser }
    - { object: activity, actions: ["*"], where: owner_id = $currentUser }
    - { object: task, actions: ["*"], where: assigned_to = $currentUser }
    - { object: quote, actions: ["*"], where: owner_id = $currentUser }
    - { object: quote_line, actions: ["*"], where: quote.owner_id = $currentUser }

- name: sales_manager
  description: Works their own deals and those of the people who report to them.
  capabilities: [extendSchema]
  permissions:
    - { object: user, actions: [read] }
    - { object: currency, actions: [read] }
    - { object: product, actions: [read] }
    - { object: account, actions: [read, create, update] }
    - { object: contact, actions: ["*"] }
    - { object: lead, actions: ["*"] }
    - { object: activity, actions: ["*"] }
    - { object: task, actions: ["*"], where: assigned_to = $currentUser OR assigned_to.manager_id = $currentUser }
    - { object: opportunity, actions: ["*"], where: owner_id = $currentUser OR owner.manager_id = $currentUser }
    - { object: quote, actions: ["*"], where: owner_id = $currentUser OR owner.manager_id = $currentUser }
    - object: quote_line
      actions: ["*"]
      where: quote.owner_id = $currentUser OR quote.owner.manager_id = $currentUser

- name: sales_director
  description: Runs all of sales, and reads invoices and campaigns.
  capabilities: [manageSchema, extendSchema, readAudit]
  permissions:
    - { object: user, actions: [read] }
    - { object: currency, actions: [read] }
    - { object: invoice, actions: [read] }
    - { object: campaign, actions: [read] }
    - { object: campaign_member, actions: [read] }
    - { object: product, actions: ["*"] }
    - { object: account, actions: ["*"] }
    - { object: contact, actions: ["*"] }
    - { object: lead, actions: ["*"] }
    - { object: activity, actions: ["*"] }
    - { object: task, actions: ["*"] }
    - { object: opportunity, actions: ["*"] }
    - { object: quote, actions: ["*"] }
    - { object: quote_line, actions: ["*"] }

- name: sales_agent
  description: An AI agent that researches leads. It sees no contact details and no money.
  permissions:
    - { object: account, actions: [read], fields: [name, type, industry, employees, website, country] }
    - { object: lead, actions: [read, update], hiddenFields: [email, phone], readonlyFields: [owner_id, status] }
    - { object: activity, actions: [read, create], where: owner_id = $currentUser }
