name: support
dependsOn: [crm]
