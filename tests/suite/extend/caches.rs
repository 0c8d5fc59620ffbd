//! The memory that tenants' metadata, schemas and plans may take.

use super::*;
use crate::support::Process;

const CACHES: [&str; 3] = ["metadata", "schemas", "plans"];

fn serve(app: &App, budget: usize) -> Process {
    let sizes = ["metadata", "schema", "plan"].map(|cache| format!("{cache}_bytes = {budget}\n"));
    app.site.write(&[("plinth.toml", &format!("metrics = true\n[cache]\n{}", sizes.concat()))]);
    app.site.spawn(&["serve"])
}

async fn sizes(client: &Client) -> [usize; 3] {
    let metrics = client.get("/metrics").await.text;
    CACHES.map(|cache| {
        let name = format!("plinth_cache_bytes{{cache=\"{cache}\"}} ");
        metrics.lines().find_map(|line| line.strip_prefix(&name)?.parse().ok()).expect(cache)
    })
}

#[tokio::test]
async fn tenants_that_outgrow_the_caches_are_served_within_them() {
    const BUDGET: usize = 20_000;
    let app = crm().await;
    let server = serve(&app, BUDGET);
    let mut owners = Vec::new();
    for n in 0..20 {
        owners.push(server.client(&app.tenant(&format!("t{n}")).await.owner().key).await);
    }
    for round in ["first", "second"] {
        for (n, owner) in owners.iter().enumerate() {
            let name = format!("{round}{n}");
            add(owner, "contact", json!({ "name": name })).await;
            create(owner, "Contact", json!([{ &name: round }])).await;
        }
    }
    for (n, owner) in owners.iter().enumerate() {
        assert_eq!(column(owner, "contacts", &format!("second{n}")).await, json!([null, "second"]));
        let sizes = sizes(owner).await;
        assert!(sizes.iter().all(|size| (BUDGET / 2..=BUDGET).contains(size)), "{sizes:?}");
    }
}

#[tokio::test]
async fn long_texts_count_in_each_cache_that_keeps_them() {
    let app = crm().await;
    let server = serve(&app, 1 << 30);
    let (owner, long) = (server.client(&app.owner().key).await, "x".repeat(200_000));
    let describe = async |description: &str, name: &str| {
        let before = sizes(&owner).await;
        update(&owner, "contact.own", json!({ "description": description })).await;
        owner.data("query($name: String!) { __type(name: $name) { name } }", json!({ "name": name })).await;
        let after = sizes(&owner).await;
        [0, 1, 2].map(|at| after[at] - before[at])
    };
    add(&owner, "contact", json!({ "name": "own" })).await;
    describe("first", "Contact").await;
    let (little, much) = (describe("second", "Contact").await, describe(&long, &long).await);
    assert!((0..3).all(|at| much[at] > little[at] + long.len() * 9 / 10), "{little:?} {much:?}");
}
