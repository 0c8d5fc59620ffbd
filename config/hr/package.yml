name: hr
dependsOn: [core]
