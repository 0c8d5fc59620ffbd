# Reference data: kept up to date in every environment.
- object: currency
  externalId: code
  validate: { minRecords: 1, requiredFields: [code, name], strictRequired: true }
  records:
    - { code: USD, name: US dollar, symbol: $, exchange_rate: 1 }
    - { code: EUR, name: Euro, symbol: €, exchange_rate: 0.92 }
    - { code: GBP, name: Pound sterling, symbol: £, exchange_rate: 0.79 }
    - { code: JPY, name: Japanese yen, symbol: ¥, exchange_rate: 151.4 }
    - { code: CHF, name: Swiss franc, symbol: CHF, exchange_rate: 0.88 }
    - { code: AUD, name: Australian dollar, symbol: A$, exchange_rate: 1.53 }

# Sample rows: created once, and yours to change afterwards.
- { object: user, externalId: email, mode: ignore, env: [dev, test], records: user.seed.csv }
- { object: task, externalId: subject, mode: ignore, env: [dev, test], records: task.seed.csv }
