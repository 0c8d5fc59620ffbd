name: marketing
dependsOn: [crm]
