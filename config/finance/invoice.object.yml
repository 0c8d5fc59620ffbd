name: invoice
label: Invoice
pluralLabel: Invoices
icon: receipt
order: 20
labelExpression: "{{ number }}"
features: { trackFieldHistory: true, enableAttachments: true }
fields:
  - { name: number, type: autonumber, format: "INV-{YYYY}-{0000}", searchable: true }
  - { name: account_id, type: lookup, label: Account, referenceTo: account, required: true }
  - { name: contact_id, type: lookup, label: Billing contact, referenceTo: contact }
  - { name: quote_id, type: lookup, label: Quote, referenceTo: quote }
  - { name: status, type: status, required: true, options: [draft, sent, paid, void], defaultValue: draft }
  - { name: currency_id, type: lookup, label: Currency, referenceTo: currency }
  - { name: amount, type: currency, required: true, min: 0 }
  - { name: amount_paid, type: currency, min: 0, defaultValue: 0 }
  - { name: issue_date, type: date, defaultValue: $today }
  - { name: due_date, type: date, required: true, indexed: true }
  - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
  - { name: balance, type: currency, formula: "amount - COALESCE(amount_paid, 0)" }
validationRules:
  - { name: not_overpaid, errorMessage: More cannot be paid than is owed., field: amount_paid, formula: amount_paid > amount }
listViews:
  - name: overdue
    columns: [number, account_id, balance, due_date]
    filters: [[status, "=", sent], [due_date, past_due]]
    sort: [[due_date, asc]]
  - name: due_soon
    columns: [number, account_id, balance, due_date]
    filters: [[status, "=", sent], [due_date, next_30_days]]
    sort: [[due_date, asc]]
