# `user` is built in. Declaring it adds fields.
name: user
fields:
  - { name: title, type: text, label: Job title }
  - { name: territory, type: select, options: [Americas, EMEA, APAC] }
