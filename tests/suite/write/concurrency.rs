//! Writers that run at the same time.

use std::collections::BTreeSet;

use futures_util::future::{join, join_all};

use super::upsert::UPSERT;
use super::*;

const WRITERS: usize = 50;

#[tokio::test(flavor = "multi_thread")]
async fn fifty_writers_of_one_record_lose_no_update() {
    let fields: Vec<String> = (0..WRITERS).map(|n| format!("{{ name: f{n}, type: integer }}")).collect();
    let app =
        App::start(&[("s.object.yml", &format!("{{ name: sheet, fields: [{}] }}", fields.join(", ")))]).await;
    let owner = app.owner();
    let id = create(&owner, "Sheet", json!({})).await;
    let versions =
        join_all((0..WRITERS).map(|n| update(&owner, "Sheet", &id, json!({ format!("f{n}"): n })))).await;
    let versions: BTreeSet<u64> = versions.iter().filter_map(Json::as_u64).collect();
    assert_eq!(versions, (2..=WRITERS as u64 + 1).collect());
    let values = get(&owner, "Sheet", &id, "_values").await["_values"].take();
    assert!((0..WRITERS).all(|n| values[format!("f{n}")] == n), "{values}");
}

#[tokio::test(flavor = "multi_thread")]
async fn of_the_writers_that_expect_one_version_or_value_one_wins() {
    let app = crm().await;
    let owner = app.owner();
    let id = create(&owner, "Account", json!({ "name": "a" })).await;
    let versioned =
        "mutation($id: ID!) { updateAccount(id: $id, input: {name: \"b\"}, ifVersion: 1) { id } }";
    let replies = join_all((0..10).map(|_| owner.send(versioned, json!({ "id": id })))).await;
    assert_eq!(replies.iter().filter(|reply| reply.code() == "CONFLICT").count(), 9);

    let claim = "mutation($n: Int) { r: updateAccounts(filter: {employees: {isNull: true}}, input: {employees: $n}) { count } }";
    let claims = join_all((0..10).map(|n| owner.data(claim, json!({ "n": n })))).await;
    assert_eq!(claims.iter().filter(|data| data["r"]["count"] == 1).count(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn autonumbers_and_unique_values_never_repeat() {
    let object = r#"{ name: bill, fields: [{ name: name, type: autonumber, format: "{00}" }, { name: slot, type: integer, unique: true }] }"#;
    let app = App::start(&[("b.object.yml", object)]).await;
    let (owner, query) = (app.owner(), create_query("Bill"));
    let replies =
        join_all((0..WRITERS).map(|n| owner.send(&query, json!({ "input": { "slot": n / 2 } })))).await;
    assert_eq!(replies.iter().filter(|reply| reply.code() == "CONFLICT").count(), WRITERS / 2);
    assert_eq!(
        names(&owner, "bills").await,
        (1..=WRITERS / 2).map(|n| format!("{n:02}")).collect::<Vec<_>>()
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn racing_upserts_make_one_record() {
    let app = crm().await;
    let owner = app.owner();
    let upsert =
        |n: usize| owner.data(UPSERT, json!({ "input": { "code": "X", "name": "a", "employees": n } }));
    let results = join_all((0..20).map(upsert)).await;
    assert_eq!(results.iter().filter_map(|data| data["upsertAccount"]["_version"].as_u64()).max(), Some(20));
    assert_eq!(names(&owner, "accounts").await, ["a"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_delete_that_races_a_link_leaves_nothing_dangling() {
    let app = crm().await;
    let (owner, query) = (app.owner(), create_query("Contact"));
    for _ in 0..15 {
        let account = create(&owner, "Account", json!({ "name": "a" })).await;
        let link = |_| owner.send(&query, json!({ "input": { "name": "c", "accountId": account } }));
        let (links, ()) = join(join_all((0..4).map(link)), delete(&owner, "Account", &account)).await;
        assert!(links.iter().all(|reply| ["", "VALIDATION_FAILED"].contains(&reply.code())), "{links:?}");
    }
    let dangling = "{ contacts(filter: {accountId: {isNull: false}}) { totalCount } }";
    assert_eq!(owner.data(dangling, json!({})).await["contacts"]["totalCount"], 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn writers_that_lock_in_opposite_orders_all_succeed() {
    let app = crm().await;
    let owner = app.owner();
    let ids = [
        create(&owner, "Account", json!({ "name": "a" })).await,
        create(&owner, "Account", json!({ "name": "b" })).await,
    ];
    let query = "mutation($a: ID!, $b: ID!, $n: Int) {
        a: updateAccount(id: $a, input: {employees: $n}) { id } b: updateAccount(id: $b, input: {employees: $n}) { id } }";
    join_all((0..2).map(|n| owner.data(query, json!({ "a": ids[n], "b": ids[1 - n], "n": n })))).await;
    let a = get(&owner, "Account", &ids[0], "employees _version").await;
    assert_eq!(
        (&a["_version"], &a),
        (&json!(3), &get(&owner, "Account", &ids[1], "employees _version").await)
    );
}
