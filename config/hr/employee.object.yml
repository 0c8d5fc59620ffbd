name: employee
label: Employee
pluralLabel: Employees
icon: id-card
order: 61
labelExpression: "{{ first_name }} {{ last_name }}"
features: { trackFieldHistory: true }
fields:
  - { name: first_name, type: text, required: true, searchable: true }
  - { name: last_name, type: text, required: true, searchable: true }
  - { name: email, type: email, label: Work email, required: true, unique: true }
  - { name: title, type: text, label: Job title }
  - { name: status, type: status, required: true, options: [onboarding, active, left], defaultValue: onboarding }
  - { name: start_date, type: date, defaultValue: $today }
  - { name: salary, type: currency, currency: USD, min: 0 }
  - { name: department_id, type: lookup, label: Department, referenceTo: department }
  - { name: manager_id, type: lookup, label: Manager, referenceTo: employee }
  - { name: hr_contact_id, type: lookup, label: HR contact, referenceTo: user, defaultValue: $currentUser }
relationships:
  - { name: reports, type: hasMany, object: employee, foreignKey: manager_id }
