- name: home
  components:
    - { type: dashboard, name: sales }
    - { type: view, object: task, name: my_open, region: sidebar }
- name: account
  object: account
  components:
    - { type: layout, name: default }
    - { type: relatedList, name: opportunities }
    - { type: relatedList, name: contacts, region: sidebar }
