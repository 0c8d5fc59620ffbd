name: products
dependsOn: [crm]
