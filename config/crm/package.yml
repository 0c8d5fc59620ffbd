name: crm
dependsOn: [core]
