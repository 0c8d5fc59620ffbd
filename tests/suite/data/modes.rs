//! What each mode does with a stored row, a new row and a record that no row names.

use super::{import, mentions, rows, site};
use crate::support::{Output, Site};

async fn seed(mode: &str) -> (Site, Output) {
    let dataset = format!(
        "{{ object: account, mode: {mode}, records: [{{ name: Old, employees: 2 }}, {{ name: New }}] }}"
    );
    let site = site(&[("app.dataset.yml", &dataset)]).await;
    import(&site, "account", "first.csv", "name,employees\nOld,1\nOther,5", &[]).await.ok();
    let output = site.cli(&["seed"]).await;
    (site, output)
}

async fn holds(mode: &str, counts: &str, expected: &[&str]) {
    let (site, output) = seed(mode).await;
    assert_eq!(output.ok(), format!("account: {counts} (app.dataset.yml)\n"));
    assert_eq!(rows(&site, "account", "name,employees").await, expected);
    assert_eq!(
        site.cli(&["seed"]).await.ok(),
        "account: 0 created, 0 updated, 2 skipped (app.dataset.yml)\n"
    );
}

#[tokio::test]
async fn upsert_updates_and_creates() {
    holds("upsert", "1 created, 1 updated, 0 skipped", &["Old|2", "Other|5", "New|-"]).await;
}

#[tokio::test]
async fn ignore_skips_what_exists() {
    holds("ignore", "1 created, 0 updated, 1 skipped", &["Old|1", "Other|5", "New|-"]).await;
}

#[tokio::test]
async fn update_skips_what_is_new() {
    holds("update", "0 created, 1 updated, 1 skipped", &["Old|2", "Other|5"]).await;
}

#[tokio::test]
async fn replace_leaves_exactly_its_rows() {
    holds("replace", "1 created, 1 updated, 0 skipped, 1 deleted", &["Old|2", "New|-"]).await;
}

#[tokio::test]
async fn insert_fails_on_a_duplicate_and_loads_nothing() {
    let (site, output) = seed("insert").await;
    mentions(&output.failure(), &["app.dataset.yml:1, row 1", "\"Old\"", "already exists"]);
    assert_eq!(rows(&site, "account", "name").await, ["Old", "Other"]);
}

#[tokio::test]
async fn replace_moves_lookups_before_it_deletes_their_old_targets() {
    let dataset = |account: &str| {
        format!(
            "- {{ object: account, mode: replace, records: [{{ name: {account} }}] }}\n\
             - {{ object: contact, records: [{{ name: Ada, account: {account} }}] }}"
        )
    };
    let site = site(&[("app.dataset.yml", &dataset("First"))]).await;
    site.cli(&["seed"]).await.ok();
    site.write(&[("app.dataset.yml", &dataset("Second"))]);
    site.cli(&["seed"]).await.ok();
    let accounts = rows(&site, "account", "id").await;
    assert_eq!(rows(&site, "contact", "account_id").await, accounts);

    let output = import(&site, "account", "none.csv", "name\nThird", &["--mode", "replace"]).await;
    mentions(&output.failure(), &["Cannot delete `account` records", "`contact.account_id` points at it"]);
    assert_eq!(rows(&site, "account", "name").await, ["Second"]);
}

#[tokio::test]
async fn replace_frees_the_unique_values_of_what_it_deletes() {
    let site = site(&[]).await;
    import(&site, "account", "a.csv", "name,code\nOld,A", &[]).await.ok();
    import(&site, "account", "b.csv", "name,code\nNew,A", &["--mode", "replace", "--external-id", "name"])
        .await
        .ok();
    assert_eq!(rows(&site, "account", "name,code").await, ["New|A"]);
}
