//! Environments, order, natural keys and the demo.

use super::{OBJECTS, import, mentions, rows, site};
use crate::support::{App, Site, json};

#[tokio::test]
async fn the_demo_loads_and_seeding_it_again_changes_no_version() {
    let app = App::demo().await;
    mentions(&app.cli(&["seed"]).await.ok(), &["currency: 6 created", "employee: 8 created"]);
    let query = r#"{
        currencies { nodes { id _version } }
        opportunities { nodes { id _version } }
        departments(filter: { name: { eq: "Engineering" } }) { nodes { _version head { lastName } } }
        users(filter: { email: { eq: "rep@example.com" } }) { nodes { _version managerEmail } }
    }"#;
    let before = app.owner().data(query, json!({})).await;
    assert_eq!(
        before["departments"]["nodes"],
        json!([{ "_version": 1, "head": { "lastName": "Marchetti" } }])
    );
    assert_eq!(before["users"]["nodes"][0]["managerEmail"], "manager@example.com");

    let again = app.cli(&["seed"]).await.ok();
    assert!(again.lines().all(|line| line.contains(": 0 created, 0 updated")), "{again}");
    assert_eq!(app.owner().data(query, json!({})).await, before);

    // The sample users come with their roles.
    let rep = app.user("rep@example.com", &[]).await;
    assert_eq!(
        rep.data("{ opportunities { totalCount } }", json!({})).await["opportunities"]["totalCount"],
        5
    );
    mentions(
        &app.cli(&["seed", "--reset"]).await.ok(),
        &["account: 12 created, 0 updated, 0 skipped, 12 deleted"],
    );
}

#[tokio::test]
async fn production_gets_only_the_demos_reference_data() {
    let app = App::demo().await;
    let loaded = app.cli(&["seed", "--prod"]).await.ok();
    assert_eq!(loaded, "currency: 6 created, 0 updated, 0 skipped (core/core.dataset.yml)\n");
}

#[tokio::test]
async fn each_environment_loads_its_own_datasets_and_reset_empties_first() {
    let datasets = "
- { object: account, records: [{ name: All }] }
- { object: account, env: [dev], records: [{ name: Dev }] }
- { object: account, env: test, records: [{ name: Test }] }";
    let site = site(&[("app.dataset.yml", datasets)]).await;
    site.cli(&["seed"]).await.ok();
    assert_eq!(rows(&site, "account", "name").await, ["All", "Dev"]);
    site.cli(&["seed", "--test", "--reset"]).await.ok();
    assert_eq!(rows(&site, "account", "name").await, ["All", "Test"]);
    mentions(&site.cli(&["seed", "--prod", "--reset"]).await.failure(), &["--yes"]);
    site.cli(&["seed", "--prod", "--reset", "--yes"]).await.ok();
    assert_eq!(rows(&site, "account", "name").await, ["All"]);
}

#[tokio::test]
async fn datasets_load_in_package_order_and_then_in_lookup_order() {
    let site = site(&[
        ("a/package.yml", "{ name: a, dependsOn: [z] }"),
        ("a/a.dataset.yml", "{ object: deal, records: [{ name: One }] }"),
        ("z/package.yml", "name: z"),
        (
            "z/z.dataset.yml",
            "[{ object: ticket, records: t.seed.json }, { object: contact, records: c.seed.yml }]",
        ),
        ("z/t.seed.json", r#"[{ "name": "Help", "about": "Ada" }]"#),
        ("z/c.seed.yml", "- name: Ada\n  email: ada@example.com"),
    ])
    .await;
    let output = site.cli(&["seed"]).await.ok();
    let order: Vec<_> = output.lines().map(|line| line.split(':').next().unwrap()).collect();
    assert_eq!(order, ["contact", "ticket", "deal"]);
    assert_eq!(rows(&site, "ticket", "about_id").await, ["contact:ada@example.com"]);
}

#[tokio::test]
async fn rows_refer_to_later_rows_in_later_batches_and_datasets() {
    let chain: String =
        (0..1_200).map(|n| format!("N{n},C{n},C{},ada@example.com\n", (n + 1_100) % 1_200)).collect();
    let site = site(&[
        (
            "app.dataset.yml",
            "[{ object: account, records: a.seed.csv }, { object: contact, records: c.seed.csv }]",
        ),
        ("a.seed.csv", &format!("name,code,parent,champion\n{chain}")),
        ("c.seed.csv", "name,email,account\nAda,ada@example.com,n7"),
    ])
    .await;
    site.cli(&["seed"]).await.ok();
    let accounts = rows(&site, "account", "code,parent_id,champion_id").await;
    assert_eq!((accounts.len(), accounts[0].as_str()), (1_200, "C0|C1100|ada@example.com"));
    assert_eq!(rows(&site, "contact", "account_id").await, ["C7"]);
}

#[tokio::test]
async fn a_lookup_prefers_the_external_id_and_refuses_what_is_ambiguous() {
    let accounts = "{ object: account, externalId: code, records: [
        { code: A, name: Twin }, { code: B, name: Twin }, { code: C, name: A }] }";
    let site = site(&[("app.dataset.yml", accounts)]).await;
    site.cli(&["seed"]).await.ok();
    import(&site, "contact", "c.csv", "name,account\nC,A", &[]).await.ok();
    assert_eq!(rows(&site, "contact", "account_id").await, ["A"]);

    let output =
        import(&site, "ticket", "t.csv", "name,about\n1,Twin\n2,C\n3,Nobody\n4,contact:C", &[]).await;
    mentions(
        &output.failure(),
        &[
            "3 rows are bad",
            "more than one `account`",
            "write `account:C` or `contact:C`",
            "no `account` or `contact`",
        ],
    );
}

#[tokio::test]
async fn rows_set_readonly_fields_and_autonumbers_and_the_counter_moves_on() {
    let dataset =
        "{ object: ticket, records: [{ name: Old, number: T-041, score: 7, created_at: 2020-01-02 }] }";
    let app = App::start(&[("app.object.yml", OBJECTS), ("app.dataset.yml", dataset)]).await;
    app.cli(&["seed"]).await.ok();
    app.owner().data(r#"mutation { createTicket(input: { name: "New" }) { id } }"#, json!({})).await;
    assert_eq!(rows(&app.site, "ticket", "number,score").await, ["T-041|7", "T-042|-"]);
    assert_eq!(rows(&app.site, "ticket", "created_at").await[0], "2020-01-02T00:00:00Z");
    mentions(&app.cli(&["seed"]).await.ok(), &["0 created, 0 updated, 1 skipped"]);
}

#[tokio::test]
async fn a_row_with_no_number_never_takes_that_of_a_later_row() {
    let datasets = "
- { object: ticket, records: [{ name: A }, { name: B, number: T-002 }] }
- { object: ticket, records: [{ name: C }, { name: D, number: T-001 }, { name: E, number: T-003 }] }
- { object: ticket, mode: ignore, records: [{ name: B, number: T-500 }] }
- { object: ticket, mode: update, records: [{ name: Absent, number: T-600 }] }";
    let site = site(&[("app.dataset.yml", datasets)]).await;
    site.cli(&["seed"]).await.ok();
    site.cli(&["seed"]).await.ok();
    super::import(&site, "ticket", "next.csv", "name\nF", &[]).await.ok();
    assert_eq!(rows(&site, "ticket", "number").await, ["T-004", "T-002", "T-005", "T-001", "T-003", "T-006"]);
}

#[tokio::test]
async fn a_bad_row_in_the_last_dataset_undoes_the_first() {
    let datasets = "
- { object: deal, records: [{ name: Fine }] }
- object: account
  records:
    - { name: Big, tier: gold, employees: 50 }
    - { name: Small, tier: gold, employees: 2 }";
    let site = site(&[("app.dataset.yml", datasets)]).await;
    let line = r#"app.dataset.yml:6, row 2, column "tier", value "gold": Gold is for big accounts"#;
    mentions(&site.cli(&["seed"]).await.failure(), &[line]);
    assert!(rows(&site, "deal", "name").await.is_empty());
}

#[tokio::test]
async fn automation_runs_for_datasets_that_ask_and_for_imports_that_do_not_decline() {
    let workflow = "{ name: seat, object: deal, triggerType: onCreate, actions: [{ type: fieldUpdate, field: seats, value: 9 }] }";
    let datasets = "
- { object: deal, records: [{ name: Quiet }] }
- { object: deal, runAutomation: true, records: [{ name: Loud }] }";
    let site = site(&[("app.workflow.yml", workflow), ("app.dataset.yml", datasets)]).await;
    site.cli(&["seed"]).await.ok();
    import(&site, "deal", "a.csv", "name\nImported", &[]).await.ok();
    import(&site, "deal", "b.csv", "name\nDeclined", &["--no-automation"]).await.ok();
    assert_eq!(rows(&site, "deal", "name,seats").await, ["Quiet|-", "Loud|9", "Imported|9", "Declined|-"]);
}

#[tokio::test]
async fn two_seeds_at_once_create_each_row_once() {
    let site = site(&[("app.dataset.yml", "{ object: deal, records: [{ name: One }] }")]).await;
    let (first, second) = tokio::join!(site.cli(&["seed"]), site.cli(&["seed"]));
    mentions(&(first.ok() + &second.ok()), &["1 created", "1 skipped"]);
    assert_eq!(rows(&site, "deal", "name").await, ["One"]);
}

#[tokio::test]
async fn dev_serves_the_built_in_demo_with_its_rows() {
    let site = Site::new(&[]).await;
    let dev = site.spawn(&["dev"]);
    let owner = dev.client(&dev.expect("Owner key").await).await;
    assert_eq!(owner.data("{ accounts { totalCount } }", json!({})).await["accounts"]["totalCount"], 12);
}
