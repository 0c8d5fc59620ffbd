//! Three gateways on one database.

use futures_util::future::join_all;
use tokio::sync::RwLock;

use super::ledger::{Ledger, NO_ANSWER, OBJECTS, open_shop};
use crate::support::{Client, Json, Site, json};

const LINKED: (&str, &str) = (
    "linked.object.yml",
    "[{ name: shelf, fields: [{ name: name, type: text }] },
      { name: book, fields: [{ name: shelf_id, type: lookup, referenceTo: shelf }] }]",
);

async fn sync_log(site: &Site) -> Json {
    let key = site.cli(&["key", "create", "--email", "owner@example.com", "--role", "owner"]).await.ok();
    let gateway = site.spawn(&["serve"]);
    let log = "{ sys { syncLog { nodes { kind object message } } } }";
    gateway.client(&key).await.data(log, json!({})).await["sys"]["syncLog"]["nodes"].take()
}

#[tokio::test]
async fn three_gateways_that_start_at_once_on_an_empty_database_sync_once() {
    let site = Site::new(&[OBJECTS]).await;
    let gateways = [(); 3].map(|()| site.spawn(&["serve"]));
    for gateway in &gateways {
        assert_eq!(gateway.client("").await.get("/readyz").await.status, 200);
    }
    assert_eq!(gateways.iter().filter(|gateway| gateway.stderr().contains("Created the schema")).count(), 1);
    let alone = sync_log(&Site::new(&[OBJECTS]).await).await;
    assert_ne!(alone, json!([]));
    assert_eq!(sync_log(&site).await, alone);
}

/// One gateway deletes a shelf while all of them put books on it.
async fn race_a_delete(gateways: &[Client]) {
    let shelf =
        gateways[0].data("mutation { createShelf(input: {}) { id } }", json!({})).await["createShelf"].take();
    let link = "mutation($id: ID!) { createBook(input: { shelfId: $id }) { id } }";
    let (links, _) = tokio::join!(
        join_all(gateways.iter().map(|gateway| gateway.send(link, shelf.clone()))),
        gateways[1].data("mutation($id: ID!) { deleteShelf(id: $id) }", shelf.clone()),
    );
    assert!(links.iter().all(|reply| ["", "VALIDATION_FAILED"].contains(&reply.code())), "{links:?}");
}

/// Adds an attribute to the busiest object, reads it through another gateway, and deletes it there.
async fn change_metadata(gateways: &[Client], round: usize) {
    let name = json!({ "name": format!("extra{round}") });
    let add = r#"mutation($name: String!) {
        sysAddAttribute(
            object: "order"
            input: { name: $name, type: "integer", label: "Extra", indexed: true, required: true, defaultValue: 1 }
        ) { id }
    }"#;
    gateways[0].data(add, name.clone()).await;
    let without = format!("{{ orders(filter: {{ extra{round}: {{ isNull: true }} }}) {{ totalCount }} }}");
    assert_eq!(
        gateways[1].data(&without, json!({})).await["orders"]["totalCount"],
        0,
        "a write used old metadata"
    );
    gateways[1]
        .data(r#"mutation($name: String!) { sysDeleteAttribute(object: "order", name: $name) }"#, name)
        .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rolling_upgrade_under_mixed_load_loses_and_repeats_nothing() {
    let site = Site::new(&[OBJECTS, LINKED]).await;
    let (first, owner) = open_shop(&site).await;
    let mut processes = vec![first, site.spawn(&["serve"]), site.spawn(&["serve"])];
    let clients = join_all(processes.iter().map(|process| process.client(&owner.key))).await;
    let ledger = Ledger::start(&clients);
    // As a balancer does, this takes a gateway out once the work that cannot be repeated has left it.
    let in_service = RwLock::new(clients);

    let upgrade = async {
        let colour = "    - { name: colour, type: text, indexed: true, required: true, defaultValue: red }\n- name: line";
        site.write(&[(OBJECTS.0, &OBJECTS.1.replace("- name: line", colour))]);
        for _ in 0..3 {
            ledger.advance(20).await;
            in_service.write().await.remove(0);
            let old = processes.remove(0);
            old.terminate();
            old.wait().await.ok();
            ledger.send_to(&in_service.read().await);

            let new = site.spawn(&["serve"]);
            let client = new.client(&owner.key).await;
            processes.push(new);
            in_service.write().await.push(client);
            ledger.send_to(&in_service.read().await);
        }
        ledger.advance(20).await;
        in_service.write().await.split_off(0)
    };
    let mix = async {
        for round in 0.. {
            let gateways = in_service.read().await;
            if gateways.is_empty() {
                break;
            }
            race_a_delete(&gateways).await;
            if round % 4 == 0 {
                change_metadata(&gateways, round).await;
            }
        }
    };
    let (upgraded, ()) = tokio::join!(upgrade, mix);

    ledger.audit(&upgraded[0], NO_ANSWER).await;
    let strays = r#"{
        books(filter: { shelfId: { isNull: false } }) { totalCount }
        orders(filter: { colour: { neq: "red" } }) { totalCount }
    }"#;
    for gateway in &upgraded {
        let none = json!({ "totalCount": 0 });
        assert_eq!(gateway.data(strays, json!({})).await, json!({ "books": none, "orders": none }));
    }
}
