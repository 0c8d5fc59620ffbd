name: currency
label: Currency
pluralLabel: Currencies
icon: coins
order: 90
labelExpression: "{{ code }}"
fields:
  - { name: code, type: text, label: ISO code, required: true, unique: true, pattern: "^[A-Z]{3}$" }
  - { name: name, type: text, required: true }
  - { name: symbol, type: text, maxLength: 5 }
  - { name: exchange_rate, type: number, precision: 6, min: 0, helpText: Units for one US dollar. }
  - { name: active, type: boolean, defaultValue: true }
