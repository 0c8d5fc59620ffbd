name: opportunity
label: Opportunity
pluralLabel: Opportunities
description: A deal in progress.
icon: trending-up
order: 4
features: { searchable: true, trackFieldHistory: true, enableNotes: true, enableActivities: true }
fields:
  - { name: name, type: text, required: true, searchable: true }
  - { name: account_id, type: lookup, label: Account, referenceTo: account, required: true }
  - name: stage
    type: status
    required: true
    defaultValue: prospecting
    options:
      - { value: prospecting, color: gray }
      - { value: qualified, color: blue }
      - { value: proposal, color: purple }
      - { value: negotiation, color: orange }
      - { value: closed_won, label: Won, color: green }
      - { value: closed_lost, label: Lost, color: red }
  - { name: amount, type: currency, currency: USD }
  - { name: probability, type: percent, precision: 0, min: 0, max: 100, defaultValue: 10 }
  - { name: close_date, type: date, indexed: true }
  - { name: next_step, type: text }
  - { name: loss_reason, type: text }
  - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
  - { name: expected_revenue, type: currency, currency: USD, formula: amount * probability / 100 }
  - { name: is_closed, label: Closed, formula: 'stage IN ("closed_won", "closed_lost")' }
indexes:
  - { fields: [stage, amount] }
validationRules:
  - name: amount_is_positive
    errorMessage: The amount must be more than zero.
    field: amount
    expression: amount > 0
  - name: loss_has_a_reason
    errorMessage: Say why the deal was lost.
    field: loss_reason
    formula: stage = "closed_lost" AND ISBLANK(loss_reason)
  - name: won_stays_won
    errorMessage: A deal that is won cannot be reopened.
    field: stage
    formula: ISCHANGED(stage) AND PRIORVALUE(stage) = "closed_won"
listViews:
  - name: open
    label: Open deals
    columns: [name, account_id, stage, amount, close_date]
    filters: [[stage, not in, [closed_won, closed_lost]]]
    sort: [[amount, desc]]
  - name: closing_this_quarter
    columns: [name, account_id, expected_revenue, close_date]
    filters: [[close_date, this_quarter], [is_closed, "=", false]]
    sort: [[close_date, asc]]
pageLayouts:
  - name: default
    sections:
      - { label: Deal, columns: 2, fields: [name, account_id, stage, owner_id, close_date, next_step, loss_reason] }
      - { label: Value, columns: 3, fields: [amount, probability, expected_revenue] }
