//! A hidden field, a hidden row and another tenant's data cannot be learned by any way of reading.

mod doors;
mod rules;
mod seams;
mod twins;

const OBJECTS: &str = r#"
- name: account
  labelExpression: "{{ name }} {{ codename }}"
  features: { searchable: true, trackFieldHistory: true }
  fields:
    - { name: name, type: text, required: true, searchable: true, indexed: true }
    - { name: region, type: text }
    - { name: revenue, type: currency, indexed: true }
    - { name: codename, type: text, searchable: true }
    - { name: doubled, formula: revenue * 2 }
    - { name: quadrupled, formula: doubled * 2 }
    - { name: deal_count, formula: COUNT(deal WHERE account_id = _id) }
    - { name: pipeline, formula: SUM(deal.amount WHERE account_id = _id) }
- name: deal
  labelExpression: "{{ name }} {{ memo }}"
  features: { searchable: true, trackFieldHistory: true, enableDuplicateDetection: true }
  duplicateFields: [email]
  fields:
    - { name: name, type: text, required: true, searchable: true }
    - { name: stage, type: select, options: [open, won, secret] }
    - { name: amount, type: currency, indexed: true }
    - { name: memo, type: text, searchable: true, indexed: true }
    - { name: email, type: email }
    - { name: owner_id, type: lookup, referenceTo: user }
    - { name: account_id, type: lookup, referenceTo: account }
    - { name: partner_id, type: lookup, referenceTo: account }
    - { name: bonus, formula: "COALESCE(amount, 0) + 1" }
    - { name: account_region, formula: account.region }
    - { name: account_revenue, formula: account.revenue }
  listViews:
    - { name: large, columns: [name], filters: [[amount, ">", 50]], sort: [[amount, desc]] }
"#;

/// Accounts in the vault and secret deals are hidden rows. Only its owner sees a deal's amount, memo, email
/// and partner, and nobody an account's revenue or codename.
const REP: &str = r#"
name: rep
permissions:
  - { object: account, actions: [read], where: region != "vault", hiddenFields: [revenue, codename] }
  - { object: deal, actions: [read], where: stage != "secret", hiddenFields: [amount, memo, email, partner_id] }
  - { object: deal, actions: [read, update], where: owner_id = $currentUser }
"#;

const FILES: crate::support::Files = &[("sales.object.yml", OBJECTS), ("rep.role.yml", REP)];
