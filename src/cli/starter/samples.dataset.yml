# yaml-language-server: $schema=schemas/dataset.schema.json
- object: project
  mode: ignore
  env: [dev, test]
  records:
    - { name: Website, budget: 12000 }
- object: ticket
  externalId: title
  mode: ignore
  env: [dev, test]
  records:
    - { title: Choose a domain, status: done, project_id: Website }
    - { title: Write the home page, project_id: Website }
