# Departments and employees point at each other: a row may refer to one that comes later.
- object: department
  mode: ignore
  env: [dev, test]
  records:
    - { name: Sales, head: dana.whitfield@example.com }
    - { name: Engineering, head: sofia.marchetti@example.com }
    - { name: Support, head: priya.raman@example.com }
    - { name: People, head: noah.feldman@example.com }

- { object: employee, externalId: email, mode: ignore, env: [dev, test], records: employee.seed.csv }
