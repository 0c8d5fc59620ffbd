name: product
label: Product
pluralLabel: Products
icon: package
order: 10
fields:
  - { name: name, type: text, required: true, searchable: true }
  - { name: sku, type: text, label: SKU, required: true, unique: true, searchable: true }
  - { name: family, type: select, options: [Software, Hardware, Services] }
  - { name: description, type: textarea, searchable: true }
  - { name: list_price, type: currency, currency: USD, required: true, min: 0 }
  - { name: cost, type: currency, currency: USD, min: 0 }
  - { name: active, type: boolean, defaultValue: true }
  - { name: margin, type: percent, precision: 1, formula: (list_price - cost) * 100 / list_price }
listViews:
  - { name: on_sale, columns: [name, sku, family, list_price], filters: [[active, "=", true]], sort: [[name, asc]] }
