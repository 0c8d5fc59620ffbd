name: department
label: Department
pluralLabel: Departments
icon: network
order: 60
fields:
  - { name: name, type: text, required: true, unique: true }
  - { name: head_id, type: lookup, label: Head, referenceTo: employee }
  - { name: headcount, type: summary, summaryOperations: { object: employee, function: count } }
