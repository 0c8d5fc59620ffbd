//! A database that stops answering without closing its connections, and one that is only slow.

use futures_util::future::join_all;

use super::relay::Relay;
use crate::database::{lock_table, until_blocked};
use crate::support::{App, Files, eventually, json, on_postgres};

const FILES: Files<'_> = &[("memo.object.yml", "{ name: memo, fields: [{ name: name, type: text }] }")];
const CREATE: &str = "mutation { createMemo(input: {}) { id } }";
const COUNT: &str = "{ memos { totalCount } }";

async fn behind(relay: &Relay, app: &App, request_ms: u64) -> App {
    let url = format!("{}?connect_timeout=3", relay.url);
    let through = app.again().settings(move |it| it.database.url = url.as_str().into());
    through.settings(move |it| it.limits.request_ms = request_ms).start().await
}

#[tokio::test]
async fn a_gateway_fails_while_postgres_hangs_and_then_recovers_with_its_background_work() {
    if !on_postgres() {
        return;
    }
    let app = App::start(FILES).await;
    let relay = Relay::to(&app.site.database_url).await;
    let gateway = behind(&relay, &app, 2_000).await;
    let (owner, leaver) = (gateway.owner(), app.user("leaver@example.com", &["owner"]).await.on(&gateway));
    let served = async || {
        let replies = join_all((0..8).map(|_| leaver.send(COUNT, json!({})))).await;
        replies.iter().all(|reply| reply.code().is_empty()).then_some(())
    };
    eventually("the pool is filled, and the key is cached", served).await;

    relay.hang();
    let (read, write, ready) =
        tokio::join!(owner.code(COUNT, json!({})), owner.code(CREATE, json!({})), owner.get("/readyz"));
    assert!([read, write].iter().all(|code| code == "LIMIT_EXCEEDED" || code == "UNAVAILABLE"));
    assert_eq!((ready.status, owner.get("/healthz").await.status), (503, 200));

    relay.recover();
    eventually("every connection answers", served).await;
    eventually("it is ready", async || (owner.get("/readyz").await.status == 200).then_some(())).await;
    assert_eq!(app.owner().data(COUNT, json!({})).await["memos"]["totalCount"], 0);

    // The poll for changes has no time limit, and was waiting on a dead connection.
    let deactivate = "mutation($id: ID!) { updateUser(id: $id, input: { active: false }) { id } }";
    app.owner().data(deactivate, json!({ "id": leaver.id })).await;
    let refused = async || (leaver.send(COUNT, json!({})).await.status == 401).then_some(());
    eventually("the gateway hears of changes again", refused).await;
}

#[tokio::test]
async fn a_statement_on_a_dead_connection_is_unavailable_and_a_slow_one_is_left_to_finish() {
    if !on_postgres() {
        return;
    }
    let app = App::builder().files(FILES).settings(|it| it.limits.request_ms = 3_600_000).start().await;
    let relay = Relay::to(&app.site.database_url).await;
    let (direct, relayed) = (app.owner(), behind(&relay, &app, 3_600_000).await);
    let holder = lock_table(&app, "memo").await;
    let outage = async {
        until_blocked(&app, 1).await;
        // Two connections die and are found, one after the other, so the slow one has been asked about too.
        let (owner, keys) = (relayed.owner(), "{ sys { apiKeys { nodes { id } } } }");
        for _ in 0..2 {
            eventually("a request takes a dead connection from the pool", async || {
                owner.send(keys, json!({})).await;
                relay.hang();
                relay.recover();
                (owner.send(keys, json!({})).await.code() == "UNAVAILABLE").then_some(())
            })
            .await;
        }
        drop(holder);
    };
    tokio::join!(direct.data(CREATE, json!({})), outage);
}
