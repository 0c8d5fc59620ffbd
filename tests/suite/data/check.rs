//! `plinth check` on datasets, with no database.

use super::{mentions, site};
use crate::support::Output;

async fn check(dataset: &str) -> Output {
    let site = site(&[("app.dataset.yml", dataset), ("rows.seed.csv", "name,code\nOne,\n")]).await;
    let output = site.cli(&["check", "--database", "sqlite:untouched.db"]).await;
    assert!(!site.root().join("untouched.db").exists());
    output
}

#[tokio::test]
async fn every_fault_of_the_definitions_is_reported_at_once() {
    let datasets = "
- { object: acount, records: [] }
- { object: account, externalId: cod, records: [] }
- { object: account, records: row.seed.csv }
- { object: account, records: [{ name: A, employes: 1 }] }
- { object: account, mode: merge, records: [] }
- { object: account, evn: [dev], records: [] }
- { object: account, records: rows.seed.csv, validate: { minRecords: 2 } }";
    mentions(
        &check(datasets).await.failure(),
        &[
            "app.dataset.yml:2",
            "did you mean `account`?",
            "did you mean `code`?",
            "did you mean `rows.seed.csv`?",
            "did you mean `employees`?",
            "`merge` is not known",
            "unknown key `evn`",
            "minRecords is 2",
        ],
    );
}

#[tokio::test]
async fn rows_are_checked_for_types_constraints_rules_keys_and_lookups() {
    let dataset = "
object: account
records:
  - { name: A, code: X, employees: many }
  - { name: B, code: X, employees: -1 }
  - { name: C, tier: gold, employees: 1 }
  - { name: D, parent: Nobody }
  - { name: D }
  - { code: Y }";
    mentions(
        &check(dataset).await.failure(),
        &[
            r#"app.dataset.yml:4, row 1, column "employees", value "many": expected a number"#,
            r#"value "-1""#,
            "Another row has the same Code",
            "Gold is for big accounts",
            "no `account` record matches",
            "row 4 has the same name",
            "needs a value for `name`",
        ],
    );
}

#[tokio::test]
async fn a_blank_is_missing_only_under_strict_required() {
    let dataset = |more| {
        format!("{{ object: account, records: rows.seed.csv, validate: {{ requiredFields: {more} }} }}")
    };
    check(&dataset("[code]")).await.ok();
    mentions(&check(&dataset("[code], strictRequired: true")).await.failure(), &["row 2", "`code` is among"]);
    mentions(&check(&dataset("[employees]")).await.failure(), &["`employees` is among"]);
}

#[tokio::test]
async fn a_target_that_only_a_database_could_have_is_a_warning() {
    let output = check("{ object: contact, records: [{ name: Ada, account: Acme }] }").await;
    assert!(output.status.success());
    mentions(&output.stderr, &["needs records that no dataset has"]);
}
