name: finance
dependsOn: [products]
