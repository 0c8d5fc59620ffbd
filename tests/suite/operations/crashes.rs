//! A gateway or its database dies in the middle of writes.

use std::slice;

use super::cluster::Cluster;
use super::ledger::{Ledger, NO_ANSWER, OBJECTS, open_shop};
use crate::support::{Site, eventually, json, on_postgres};

#[tokio::test(flavor = "multi_thread")]
async fn twenty_kills_lose_no_acknowledged_write_and_leave_none_half_applied() {
    let site = Site::new(&[OBJECTS]).await;
    let (mut gateway, mut owner) = open_shop(&site).await;
    let ledger = Ledger::start(slice::from_ref(&owner));
    for round in 0..20 {
        ledger.advance(4 + round % 7).await;
        gateway.kill();
        gateway = site.spawn(&["serve"]);
        owner = gateway.client(&owner.key).await;
        ledger.send_to(slice::from_ref(&owner));
    }
    ledger.advance(20).await;
    ledger.audit(&owner, NO_ANSWER).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn gateways_are_unavailable_while_postgres_is_down_and_recover_with_every_write() {
    if !on_postgres() {
        return;
    }
    let (cluster, mut site) = (Cluster::start(&[]).await, Site::new(&[OBJECTS]).await);
    site.database_url = cluster.url();
    let (_first, owner) = open_shop(&site).await;
    let second = site.spawn(&["serve"]);
    let gateways = [owner.clone(), second.client(&owner.key).await];
    let ledger = Ledger::start(&gateways);

    for mode in ["fast", "immediate", "immediate"] {
        ledger.advance(20).await;
        cluster.stop(mode).await;
        for gateway in &gateways {
            assert_eq!(gateway.code("{ orders { totalCount } }", json!({})).await, "UNAVAILABLE");
            assert_eq!(
                (gateway.get("/readyz").await.status, gateway.get("/healthz").await.status),
                (503, 200)
            );
        }
        // A key that cannot be looked up is not called wrong.
        let unknown = format!("{}{}", &owner.key[..owner.key.len() - 8], "AAAAAAAA");
        assert_eq!(owner.with_key(&unknown).send("{ me { tenant } }", json!({})).await.status, 503);

        cluster.resume().await;
        for gateway in &gateways {
            eventually("it is ready", async || (gateway.get("/readyz").await.status == 200).then_some(()))
                .await;
        }
    }
    ledger.advance(20).await;
    ledger.audit(&owner, "UNAVAILABLE").await;

    // The gateways hear of each other's changes again.
    let keys = owner.data("{ sys { apiKeys { nodes { id } } } }", json!({})).await;
    let revoke = "mutation($id: ID!) { sysRevokeApiKey(id: $id) }";
    owner.data(revoke, json!({ "id": keys["sys"]["apiKeys"]["nodes"][0]["id"] })).await;
    let refused =
        async || (gateways[1].send("{ me { tenant } }", json!({})).await.status == 401).then_some(());
    eventually("the other gateway refuses the key", refused).await;
}
