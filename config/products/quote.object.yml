- name: quote
  label: Quote
  pluralLabel: Quotes
  icon: file-text
  order: 11
  labelExpression: "{{ number }} {{ name }}"
  features: { trackFieldHistory: true, enableAttachments: true }
  fields:
    - { name: number, type: autonumber, format: "Q-{YYYY}-{0000}" }
    - { name: name, type: text, required: true, searchable: true }
    - { name: opportunity_id, type: lookup, label: Opportunity, referenceTo: opportunity }
    - { name: status, type: status, required: true, options: [draft, sent, accepted, declined], defaultValue: draft }
    - { name: discount, type: percent, precision: 1, min: 0, max: 100, defaultValue: 0 }
    - name: approval_status
      type: select
      options: [not_required, pending, approved, rejected, recalled]
      defaultValue: not_required
      readonly: true
      helpText: Discounts above 15% need the owner's manager, and above 20% a director too.
    - { name: expires_on, type: date }
    - { name: owner_id, type: lookup, label: Owner, referenceTo: user, defaultValue: $currentUser }
    - { name: subtotal, type: summary, summaryOperations: { object: quote_line, field: total, function: sum } }
    - { name: total, type: currency, currency: USD, formula: "subtotal * (100 - COALESCE(discount, 0)) / 100" }
  relationships:
    - { name: lines, type: hasMany, object: quote_line }
  validationRules:
    - name: discount_is_approved
      errorMessage: A discount above 15% must be approved before the quote is sent.
      field: discount
      formula: AND(discount > 15, status IN ("sent", "accepted"), NOT(ISPICKVAL(approval_status, "approved")))
  listViews:
    - { name: awaiting_approval, columns: [number, name, discount, total, owner_id], filters: [[approval_status, "=", pending]] }

- name: quote_line
  label: Quote line
  pluralLabel: Quote lines
  order: 12
  fields:
    - { name: name, type: text, label: Description, required: true }
    - { name: quote_id, type: masterDetail, label: Quote, referenceTo: quote }
    - { name: product_id, type: lookup, label: Product, referenceTo: product, required: true }
    - { name: quantity, type: integer, required: true, min: 1, defaultValue: 1 }
    - { name: unit_price, type: currency, currency: USD, required: true, min: 0 }
    - { name: total, type: currency, currency: USD, formula: quantity * unit_price }
