//! Migrations that are killed, run out of time, or race with writers.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

const RECORDS: usize = 400;

/// A gateway whose records hold their own numbers as text, and whose files now ask for integers.
async fn about_to_migrate() -> App {
    let app = start(&["name: size, type: text"]).await;
    create(&app.owner(), "Item", (0..RECORDS).map(|n| json!({ "size": n.to_string() })).collect()).await;
    let steps =
        migration(2, &["changeType: { attribute: size, from: text, to: integer, transform: toNumber }"]);
    app.site.write(&[("item.object.yml", &item(&["name: size, type: integer"], &steps))]);
    app
}

async fn converted(site: &Site) -> usize {
    let Some(marker) = columns(site).await.into_iter().find(|name| name.ends_with("_from_version")) else {
        return 0;
    };
    site.sql(&format!("SELECT 1 FROM app_item WHERE {marker} IS NOT NULL")).await.len()
}

async fn sizes(client: &Client) -> Json {
    column(client, "items(first: 1000)", "size").await
}

#[tokio::test]
async fn a_migration_killed_at_random_points_finishes_on_the_next_start() {
    let app = about_to_migrate().await;
    let site = app.site.clone();
    let builder = app.stop().await;
    let mut random = StdRng::seed_from_u64(5);
    let mut interrupted = 0;
    for _ in 0..3 {
        let mut command = site.command(&["sync"]);
        command.env("PLINTH_MIGRATION_BATCH_SIZE", "1");
        let (process, target) =
            (Process::spawn(command), converted(&site).await + random.random_range(1..30));
        let is_over = async || site.sql("SELECT 1 FROM declared_metadata").await.len() > 1;
        eventually("it has converted some more", async || {
            (is_over().await || converted(&site).await >= target).then_some(())
        })
        .await;
        process.kill();
        if is_over().await {
            break;
        }
        interrupted += 1;
    }
    assert!(interrupted > 0, "the migration was never caught midway");

    let app = builder.start().await;
    assert_eq!(sizes(&app.owner()).await, (0..RECORDS).collect::<Json>());
}

#[tokio::test]
async fn a_migration_stops_at_its_time_limit_and_resumes_without_losing_later_writes() {
    let app = about_to_migrate().await;
    let mut command = app.site.command(&["sync"]);
    command.env("PLINTH_MIGRATION_BATCH_SIZE", "150").env("PLINTH_MIGRATION_MAX_DURATION_MS", "0");
    let message = crate::support::Output::of(command).await.failure();
    assert!(
        message.contains("migrating item.size: 150 of 400 records") && message.contains("250 records left"),
        "{message}"
    );
    assert_eq!(converted(&app.site).await, 150);

    // The gateway with the old schema still serves, and writes a record that was already converted.
    let owner = app.owner();
    owner
        .data(
            r#"mutation { updateItems(filter: {size: {eq: "0"}}, input: {size: "-1"}) { count } }"#,
            json!({}),
        )
        .await;
    create(&owner, "Item", json!([{ "size": "400" }])).await;
    let output = app.cli(&["sync"]).await;
    assert!(output.stderr.contains("252 of 252 records"), "{}", output.stderr);

    let expected: Json = std::iter::once(-1).chain(1..=400).collect();
    eventually("the running gateway has the new schema", async || {
        (sizes(&owner).await == expected).then_some(())
    })
    .await;
}

#[tokio::test]
async fn writes_that_race_a_migration_are_all_converted() {
    let app = about_to_migrate().await;
    let owner = app.owner();
    let ids = column(&owner, "items(first: 1000)", "id").await;
    let mut command = app.site.command(&["sync"]);
    command.env("PLINTH_MIGRATION_BATCH_SIZE", "5");
    let process = Process::spawn(command);

    let mut expected: Vec<usize> = (0..RECORDS).collect();
    for n in (RECORDS..).take_while(|_| process.status().is_none()) {
        let write = "mutation($id: ID!, $size: String) { updateItem(id: $id, input: {size: $size}) { id } }";
        let reply = owner.send(write, json!({ "id": ids[n % 20], "size": n.to_string() })).await;
        if reply.body.get("errors").is_some() {
            assert_eq!(reply.code(), "GRAPHQL_VALIDATION_FAILED", "{}", reply.text);
            break;
        }
        expected[n % 20] = n;
    }
    process.wait().await.ok();
    assert_eq!(sizes(&app.second().await.owner()).await, json!(expected));
}
