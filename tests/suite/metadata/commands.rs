//! `plinth check` and `plinth init`.

use super::assert_mentions;
use crate::support::{Json, Site};

#[tokio::test]
async fn the_demo_has_no_warnings() {
    let demo = concat!(env!("CARGO_MANIFEST_DIR"), "/config");
    let report = Site::new(&[]).await.cli(&["check", "--deny-warnings", "--config", demo]).await.ok();
    assert_mentions(&report, &["no errors and no warnings"]);
}

#[tokio::test]
async fn check_needs_no_database_and_fails_on_warnings_only_when_asked() {
    let site = Site::new(&[("a.object.yml", "name: a\nlable: A\n")]).await;
    let output = site.cli(&["check", "--database", "sqlite:never/made.db"]).await;
    assert_mentions(&output.stderr, &["a.object.yml:2", "did you mean `label`?"]);
    assert_mentions(&output.ok(), &["no errors and 1 warning"]);
    assert!(!site.root().join("never").exists());
    assert_mentions(&site.cli(&["check", "--deny-warnings"]).await.failure(), &["1 warning"]);
    assert_mentions(&site.cli(&["check", "--config", "nowhere"]).await.failure(), &["nowhere"]);
}

#[tokio::test]
async fn init_writes_an_application_that_checks_and_seeds() {
    let site = Site::new(&[]).await;
    assert_mentions(&site.cli(&["init", "apps/one"]).await.ok(), &["plinth dev --config apps/one"]);
    site.cli(&["check", "--deny-warnings", "--config", "apps/one"]).await.ok();
    site.cli(&["seed", "--config", "apps/one"]).await.ok();
    assert_mentions(
        &site.cli(&["export", "ticket", "--config", "apps/one"]).await.ok(),
        &["Choose a domain"],
    );

    let folder = site.root().join("apps/one");
    let read = |path: &str| std::fs::read_to_string(folder.join(path)).unwrap();
    for file in ["project.object.yml", "contributor.role.yml", "samples.dataset.yml"] {
        let text = read(file);
        let schema = text.lines().next().unwrap().split_once("$schema=").unwrap().1;
        assert!(serde_json::from_str::<Json>(&read(schema)).unwrap()["definitions"].is_object());
    }
    let objects = read("schemas/object.schema.json");
    assert_mentions(&objects, &["labelExpression", "masterDetail"]);
    assert!(!objects.contains("$column") && !objects.contains("$origin"));
}

#[tokio::test]
async fn init_overwrites_nothing_but_schemas_and_only_when_asked() {
    let site = Site::new(&[("ticket.object.yml", "name: mine")]).await;
    assert_mentions(&site.cli(&["init"]).await.failure(), &["ticket.object.yml exists"]);
    assert_eq!(site.config().read_dir().unwrap().count(), 1);
    site.cli(&["init", "--schemas"]).await.ok();
    assert!(site.config().join("schemas/role.schema.json").exists());
    assert_eq!(std::fs::read_to_string(site.config().join("ticket.object.yml")).unwrap(), "name: mine");

    site.cli(&["init", "--config", "other"]).await.ok();
    assert!(site.root().join("other/ticket.object.yml").exists());
}
