//! Several gateways on one database: starting together, with old files, and beside long transactions.

use super::*;

#[tokio::test]
async fn gateways_that_start_together_sync_once() {
    let site = Site::new(&[]).await;
    for (fields, versions) in [(&[][..], 1), (&["name: size, type: integer"], 2)] {
        site.write(&[("item.object.yml", &item(fields, ""))]);
        for gateway in &[(); 3].map(|()| site.spawn(&["serve"])) {
            gateway.url().await;
        }
        assert_eq!(site.sql("SELECT 1 FROM declared_metadata").await.len(), versions);
        assert_eq!(site.sql("SELECT 1 FROM schema_sync_log WHERE object = 'item'").await.len(), versions);
        assert_eq!(site.sql("SELECT 1 FROM tenants").await.len(), 1);
    }
}

#[tokio::test]
async fn a_restart_with_old_files_serves_the_newer_metadata_and_only_sync_goes_back() {
    let app = redeclare(start(&[]).await, &["name: size, type: integer"], "").await;
    create(&app.owner(), "Item", json!([{ "size": 1 }])).await;

    let app = destructive(app.stop().await).files(&[("item.object.yml", &item(&[], ""))]).start().await;
    assert_eq!(protection(&app.owner(), "item").await["size"], true);

    assert!(app.cli(&["sync"]).await.ok().contains("demoted `size`"));
    let demoted = async || (protection(&app.owner(), "item").await["size"] == false).then_some(());
    eventually("the running gateway follows", demoted).await;
    assert_eq!(column(&app.owner(), "items", "size").await, json!([1]));
}

#[tokio::test]
async fn a_sync_that_meets_a_long_read_waits_and_retries_without_stalling_requests() {
    let app = start(&[]).await;
    let owner = app.owner();
    app.site.write(&[("item.object.yml", &item(&["name: size, type: integer, indexed: true"], ""))]);
    if !on_postgres() {
        // SQLite's readers hold nothing up, so there the sync simply goes through.
        let reader = rusqlite::Connection::open(app.site.root().join("plinth.db")).unwrap();
        reader.execute_batch("BEGIN; SELECT count(*) FROM app_item").unwrap();
        app.cli(&["sync"]).await.ok();
        return assert!(has_field(&owner, "items", "size").await);
    }
    let reader = app.site.postgres().await;
    reader.batch_execute("BEGIN; SELECT count(*) FROM app_item").await.unwrap();
    let sync = app.site.spawn(&["sync"]);
    // The read lasts until these requests are answered, so if they queued behind the sync they would never be.
    eventually("the sync has stepped back three times", async || {
        create(&owner, "Item", json!([{}])).await;
        assert!(!has_field(&owner, "items", "size").await);
        (sync.stderr().matches("waiting for a lock").count() >= 3).then_some(())
    })
    .await;

    reader.batch_execute("COMMIT").await.unwrap();
    sync.wait().await.ok();
    assert!(has_field(&owner, "items", "size").await);
}

#[tokio::test]
async fn the_sync_log_pages_and_needs_manage_schema() {
    let app = redeclare(start(&[]).await, &["name: size, type: integer"], "").await;
    let query = "query($after: String) { sys { syncLog(first: 2, after: $after) { nodes { message } pageInfo { hasNextPage endCursor } } } }";
    let first = app.owner().data(query, json!({})).await["sys"]["syncLog"].take();
    assert_eq!(
        (&first["nodes"][0]["message"], &first["pageInfo"]["hasNextPage"]),
        (&json!("added `size`"), &json!(true))
    );
    let second =
        app.owner().data(query, json!({ "after": first["pageInfo"]["endCursor"] })).await["sys"]["syncLog"]
            .take();
    assert_eq!(second["nodes"][0]["message"], "added the object");

    assert_eq!(app.owner().code(query, json!({ "after": "x" })).await, "BAD_USER_INPUT");
    assert_eq!(
        app.user("a@example.com", &["member"]).await.code(query, json!({})).await,
        "GRAPHQL_VALIDATION_FAILED"
    );
}
