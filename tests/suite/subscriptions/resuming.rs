//! Cursors.

use std::collections::BTreeMap;

use futures_util::future::{join, join_all};

use super::*;
use crate::database::{lock_table, until_blocked};
use crate::support::{TestClock, eventually, on_postgres};

#[tokio::test(flavor = "multi_thread")]
async fn a_client_that_keeps_reconnecting_sees_every_change_once_and_in_order() {
    const WRITERS: usize = 6;
    const ROUNDS: usize = 20;
    let app = App::start(&FILES).await;
    let second = app.second().await;
    let clients = [app.owner(), app.owner().on(&second)];
    let query = "subscription($after: String) { event: ticketChanged(after: $after) { id cursor record { _version } } }";
    let mut socket = Socket::listen(&clients[0], query, json!({})).await;
    let shared = create(&clients[0], "Ticket", json!({})).await;

    // Transactions of differing lengths commit in another order than they write.
    let write = async |writer: usize| {
        let client = &clients[writer % 2];
        let both = "mutation($id: ID!, $name: String) { createTicket(input: {}) { id } updateTicket(id: $id, input: {name: $name}) { id } }";
        for round in 0..ROUNDS {
            client.data(both, json!({ "id": shared, "name": format!("{writer} {round}") })).await;
            create(client, "Ticket", json!({})).await;
        }
    };
    let read = async {
        let mut versions: BTreeMap<String, Vec<u64>> = BTreeMap::new();
        for count in 1..=1 + WRITERS * ROUNDS * 3 {
            let event = socket.event().await;
            versions
                .entry(event["id"].to_string())
                .or_default()
                .push(event["record"]["_version"].as_u64().unwrap());
            if count % 11 == 0 {
                socket =
                    Socket::listen(&clients[count % 2], query, json!({ "after": event["cursor"] })).await;
            }
        }
        versions
    };
    let (_, mut versions) = join(join_all((0..WRITERS).map(write)), read).await;
    assert_eq!(
        versions.remove(&json!(shared).to_string()).unwrap(),
        (1..=1 + (WRITERS * ROUNDS) as u64).collect::<Vec<_>>()
    );
    assert_eq!(versions.len(), WRITERS * ROUNDS * 2);
    let last = create(&clients[1], "Ticket", json!({})).await;
    assert_eq!(socket.event().await["id"], last);
}

#[tokio::test]
async fn a_cursor_outlives_a_restart_and_an_erasure_but_not_the_retention() {
    let clock = TestClock::at("2026-01-01T00:00:00Z");
    let app =
        App::builder().files(&FILES).clock(&clock).settings(|s| s.changes.retention_days = 1).start().await;
    let mut socket = Socket::listen(&app.owner(), CHANGES, json!({})).await;
    create(&app.owner(), "Ticket", json!({ "name": "seen" })).await;
    let after = json!({ "after": socket.event().await["cursor"] });
    let erased = create(&app.owner(), "Ticket", json!({ "name": "erased" })).await;
    create(&app.owner(), "Ticket", json!({ "name": "missed" })).await;
    app.owner().data("mutation($id: ID!) { sysEraseHistory(recordId: $id) }", json!({ "id": erased })).await;

    let app = app.restart(&[]).await;
    assert_eq!(Socket::listen(&app.owner(), CHANGES, after.clone()).await.brief().await[1], "missed");

    clock.set("2026-01-03T00:00:00Z");
    let app = app.restart(&[]).await;
    let refused = eventually("the cursor expires", async || {
        let message = Socket::listen(&app.owner(), CHANGES, after.clone()).await.receive().await;
        (message["type"] == "error").then_some(message)
    });
    assert_eq!(refused.await["payload"][0]["extensions"]["code"], "CURSOR_EXPIRED");
}

#[tokio::test]
async fn a_cursor_counts_nothing_and_serves_only_its_tenant() {
    let app = App::start(&FILES).await;
    let (mut cursors, clients) = (Vec::new(), [app.owner(), app.tenant("other").await.owner()]);
    for client in &clients {
        let mut socket = Socket::listen(client, CHANGES, json!({})).await;
        for _ in 0..2 {
            create(client, "Ticket", json!({})).await;
            cursors.push(socket.event().await["cursor"].as_str().unwrap().to_owned());
        }
    }
    let alike = cursors[0].bytes().zip(cursors[1].bytes()).filter(|(a, b)| a == b).count();
    assert!(alike < cursors[0].len() / 2, "{cursors:?}");
    let mut stranger = Socket::listen(&clients[1], CHANGES, json!({ "after": cursors[0] })).await;
    assert_eq!(stranger.error().await, "BAD_USER_INPUT");
}

#[tokio::test]
async fn text_that_is_no_cursor_is_refused() {
    let app = App::start(&FILES).await;
    for after in ["", "nonsense", "f_________8", "__________8"] {
        assert_eq!(
            Socket::listen(&app.owner(), CHANGES, json!({ "after": after })).await.error().await,
            "BAD_USER_INPUT"
        );
    }
}

#[tokio::test]
async fn a_subscription_waits_out_a_database_outage_and_misses_nothing() {
    if !on_postgres() {
        return;
    }
    let app = App::start(&FILES).await;
    let query = "subscription { event: ticketChanged { record { name replies { totalCount } } } }";
    let mut socket = Socket::listen(&app.owner(), query, json!({})).await;
    // The outage begins while an event is being read.
    let holder = lock_table(&app, "reply").await;
    create(&app.owner(), "Ticket", json!({ "name": "before" })).await;
    until_blocked(&app, 1).await;

    app.site.set_reachable(false).await;
    assert_eq!(app.owner().code("{ tickets { totalCount } }", json!({})).await, "UNAVAILABLE");
    app.site.set_reachable(true).await;
    drop(holder);
    assert_eq!(socket.brief().await[1], "before");

    let second = app.second().await;
    create(&second.owner(), "Ticket", json!({ "name": "after" })).await;
    assert_eq!(socket.brief().await[1], "after");
}
