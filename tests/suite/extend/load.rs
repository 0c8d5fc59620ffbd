//! Changes to metadata that are many, concurrent, or made on another gateway.

use futures_util::future::join_all;

use super::*;
use crate::support::{Process, Site, eventually};

#[tokio::test]
async fn an_attribute_can_be_added_and_deleted_1700_times() {
    let app = App::start(&[("a.object.yml", "{ name: item }")]).await;
    let owner = app.owner();
    create(&owner, "Item", json!([{}])).await;
    let cycle = |n| {
        format!(
            r#"a{n}: sysAddAttribute(object: "item", input: {{name: "x", type: "boolean", label: "X"}}) {{ id }}
               d{n}: sysDeleteAttribute(object: "item", name: "x")"#
        )
    };
    let operation = format!("mutation {{ {} }}", (0..10).map(cycle).collect::<String>());
    let mut ids = std::collections::HashSet::new();
    for _ in 0..170 {
        let data = owner.data(&operation, json!({})).await;
        ids.extend((0..10).map(|n| data[format!("d{n}")].to_string()));
    }
    assert_eq!(ids.len(), 1_700);
    add(&owner, "item", json!({ "name": "x" })).await;
    assert_eq!(column(&owner, "items", "x").await, json!([null]));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn edits_under_200_concurrent_requests_fail_none_and_build_each_schema_once() {
    let site = Site::new(&[("crm.object.yml", OBJECTS)]).await;
    let key = async |role: &str| {
        site.cli(&["key", "create", "--email", &format!("{role}@example.com"), "--role", role]).await.ok()
    };
    let (owner, member) = (key("owner").await, key("member").await);
    let mut command = site.command(&["serve"]);
    command.env("PLINTH_METRICS", "true").env("PLINTH_DATABASE_ACQUIRE_TIMEOUT_MS", "30000");
    let server = Process::spawn(command);
    let (owner, member) = (server.client(&owner).await, server.client(&member).await);

    const EDITS: usize = 5;
    for round in 0..EDITS {
        let request = async |n: usize| match n {
            100 => {
                add(
                    &owner,
                    "account",
                    json!({ "name": format!("extra{round}"), "type": "boolean", "indexed": true }),
                )
                .await
            }
            n if n % 4 == 0 => create(&member, "Account", json!([{ "name": "A" }])).await.into(),
            _ => column(&member, "accounts(first: 2)", "_values").await,
        };
        join_all((0..=200).map(request)).await;
        assert!(has_field(&member, "accounts", &format!("extra{round}")).await);
    }
    // No write went by stale metadata, or it would lack the default and its row in the index.
    let count = "{ accounts(filter: {extra4: {eq: false}}) { totalCount } }";
    assert_eq!(owner.data(count, json!({})).await["accounts"]["totalCount"], 50 * EDITS);
    let metrics = owner.get("/metrics").await.text;
    let built = metrics.lines().find_map(|line| line.strip_prefix("plinth_schemas_built_total "));
    assert_eq!(built, Some((2 * (EDITS + 1)).to_string().as_str()), "one for each role and version");
}

#[tokio::test]
async fn concurrent_edits_on_two_gateways_all_hold() {
    let app = crm().await;
    let second = app.second().await;
    let clients = [app.owner(), app.owner().on(&second)];
    join_all((0..12).map(|n| add(&clients[n % 2], "contact", json!({ "name": format!("field{n}") })))).await;
    let all: String = (0..12).map(|n| format!("field{n} ")).collect();
    assert!(has_field(&clients[0], "contacts", &all).await && has_field(&clients[1], "contacts", &all).await);
}

#[tokio::test]
async fn a_second_gateway_accepts_a_new_attribute_at_once() {
    let app = crm().await;
    let second = app.second().await;
    let (here, there) = (app.owner(), app.owner().on(&second));
    for n in 0..5 {
        create(&there, "Contact", json!([{}])).await;
        add(&here, "contact", json!({ "name": format!("typed{n}") })).await;
        create(&there, "Contact", json!([{ format!("typed{n}"): "x" }])).await;
        add(&here, "contact", json!({ "name": format!("loose{n}") })).await;
        create(&there, "Contact", json!([{ "_values": { format!("loose{n}"): "x" } }])).await;
    }
    delete(&here, "contact.typed0").await;
    eventually("the other gateway drops it too", async || {
        (!has_field(&there, "contacts", "typed0").await).then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_cached_tenant_costs_no_query_however_many_there_are() {
    let app = crm().await;
    let mut owners = Vec::new();
    for n in 0..80 {
        let owner = app.tenant(&format!("t{n}")).await.owner();
        add(&owner, "contact", json!({ "name": "own" })).await;
        owners.push(owner);
    }
    eventually("every tenant is served by one statement", async || {
        let mut statements = 0;
        for owner in &owners {
            statements += owner.send("{ contacts { nodes { own } } }", json!({})).await.sql.len();
        }
        (statements == owners.len()).then_some(())
    })
    .await;
}
