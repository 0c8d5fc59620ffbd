//! A gateway that is still running when a newer one upgrades the storage format.

use plinth_migration::STORAGE_FORMAT;

use crate::database::{lock_table, until_blocked};
use crate::subscriptions::Socket;
use crate::support::{App, Files, eventually, json, on_postgres};

const FILES: Files<'_> = &[("memo.object.yml", "{ name: memo, fields: [{ name: name, type: text }] }")];
const CREATE: &str = "mutation { createMemo(input: {}) { id } }";

/// What every upgrade does, beside its migrations.
async fn upgrade(app: &App) {
    app.site.sql(&format!("UPDATE storage_format SET version = {}", STORAGE_FORMAT + 1)).await;
    app.site.sql("UPDATE tenants SET schema_version = schema_version + 1").await;
}

#[tokio::test]
async fn a_running_gateway_stops_serving_a_newer_format_and_says_why_once() {
    let app = App::start(FILES).await;
    let server = app.site.spawn(&["serve"]);
    let owner = server.client(&app.owner().key).await;
    let mut socket = Socket::listen(&owner, "subscription { memoChanged { id } }", json!({})).await;

    upgrade(&app).await;
    let reason = server.expect("This gateway has stopped serving").await;
    assert!(reason.contains(&format!("storage format {}", STORAGE_FORMAT + 1)), "{reason}");
    assert_eq!(socket.receive().await["close"], 1013);
    for operation in [CREATE, "{ memos { totalCount } }", "{ __typename }"] {
        let reply = owner.send(operation, json!({})).await;
        assert_eq!((reply.status, reply.code()), (503, "UNAVAILABLE"));
    }
    let ready = owner.get("/readyz").await;
    assert_eq!((ready.status, ready.text.as_str()), (503, "the database has a newer storage format\n"));
    assert_eq!(owner.get("/healthz").await.status, 200);

    server.terminate();
    let output = server.wait().await;
    assert!(output.status.success() && output.stderr.matches("stopped serving").count() == 1, "{output:?}");
}

#[tokio::test]
async fn nothing_is_written_by_a_gateway_that_has_yet_to_hear_of_the_upgrade() {
    let app = App::start(FILES).await;
    let (writer, administrator) = (app.second().await, app.second().await);
    let key = writer.owner().key;
    writer.owner().data(CREATE, json!({})).await;
    // This ends their polling, and leaves their Rust API working.
    writer.gateway.shutdown().await;
    administrator.gateway.shutdown().await;

    upgrade(&app).await;
    let response = writer.gateway.execute(&key, CREATE, json!({})).await;
    assert_eq!(response["errors"][0]["extensions"]["code"], "UNAVAILABLE");
    let refusal = administrator.gateway.create_tenant("late", Default::default()).await.unwrap_err();
    assert_eq!(refusal.code(), plinth::ErrorCode::Unavailable);
    assert_eq!(app.site.sql("SELECT 1 FROM app_memo").await.len(), 1);
    assert_eq!(app.site.sql("SELECT 1 FROM tenants").await.len(), 1);
}

#[tokio::test]
async fn an_upgrade_waits_for_writers_and_outdates_every_tenants_metadata() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    let version = async || owner.data("{ sys { schemaVersion } }", json!({})).await;
    let before = version().await;
    app.site.sql("UPDATE storage_format SET version = 0").await;
    if on_postgres() {
        let holder = lock_table(&app, "memo").await;
        let upgrade = async {
            until_blocked(&app, 1).await;
            let command = app.site.spawn(&["sync", "--dry-run"]);
            let waits = "SELECT 1 FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE datname = current_database() \
                AND locktype = 'advisory' AND mode = 'ExclusiveLock' AND NOT granted AND objid = x'74680000'::int::oid";
            eventually("the upgrade waits for the writers' lock", async || app.site.sql(waits).await.pop())
                .await;
            drop(holder);
            command.wait().await.ok();
        };
        tokio::join!(owner.data(CREATE, json!({})), upgrade);
    } else {
        app.cli(&["sync", "--dry-run"]).await.ok();
    }
    eventually("the metadata is loaded again", async || (version().await != before).then_some(())).await;
}
