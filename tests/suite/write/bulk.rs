//! Writes of many records.

use super::*;

const CREATE: &str = "mutation($inputs: [AccountCreateInput!]!) { createAccounts(inputs: $inputs) { name } }";
const UPDATE: &str = "mutation($filter: AccountFilter!, $atMost: Int! = 1) {
    result: updateAccounts(filter: $filter, input: {employees: 9}, atMost: $atMost) { count ids } }";
const DELETE: &str = "mutation($filter: AccountFilter!, $atMost: Int! = 1) {
    result: deleteAccounts(filter: $filter, atMost: $atMost) { count ids } }";

#[tokio::test]
async fn a_filter_with_no_condition_is_refused() {
    let app = crm().await;
    create(&app.owner(), "Account", json!({ "name": "a" })).await;
    for filter in
        [json!({}), json!({ "name": {} }), json!({ "_and": [{}] }), json!({ "_not": { "_or": [] } })]
    {
        for query in [UPDATE, DELETE] {
            assert_eq!(
                app.owner().code(query, json!({ "filter": filter })).await,
                "BAD_USER_INPUT",
                "{filter}"
            );
        }
    }
    let unsupplied = "mutation($name: String) { deleteAccounts(filter: {name: {eq: $name}}) { count } }";
    assert_eq!(app.owner().code(unsupplied, json!({})).await, "BAD_USER_INPUT");
    assert_eq!(names(&app.owner(), "accounts").await, ["a"]);
}

#[tokio::test]
async fn more_matches_than_at_most_write_nothing() {
    let app = crm().await;
    let owner = app.owner();
    let mut ids = Vec::new();
    for name in ["a1", "a2", "b"] {
        ids.push(create(&owner, "Account", json!({ "name": name })).await);
    }
    let filter = json!({ "name": { "startsWith": "a" } });
    for query in [UPDATE, DELETE] {
        assert_eq!(owner.code(query, json!({ "filter": filter })).await, "LIMIT_EXCEEDED");
        let data = owner.data(query, json!({ "filter": filter, "atMost": 2 })).await;
        assert_eq!(data["result"], json!({ "count": 2, "ids": ids[..2] }));
    }
    assert_eq!(owner.data(DELETE, json!({ "filter": filter })).await["result"]["count"], 0);
    assert_eq!(get(&owner, "Account", &ids[2], "employees").await, json!({ "employees": null }));
}

#[tokio::test]
async fn a_bulk_write_takes_only_the_rows_that_the_caller_may_write() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep", "viewer"]).await;
    create(&app.owner(), "Account", json!({ "name": "theirs" })).await;
    let own = create(&rep, "Account", json!({ "name": "own" })).await;
    for query in [UPDATE, DELETE] {
        let data = rep.data(query, json!({ "filter": { "name": { "isNull": false } } })).await;
        assert_eq!(data["result"], json!({ "count": 1, "ids": [own] }));
    }
    assert_eq!(names(&app.owner(), "accounts").await, ["theirs"]);
}

#[tokio::test]
async fn statements_do_not_grow_with_the_number_of_records() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    let mut counts = Vec::new();
    for size in [2, 3, 300] {
        let account = |n: usize| json!({ "name": n.to_string(), "code": format!("{size}-{n}"), "contacts": { "create": [{ "name": "c" }] } });
        let created = rep.send(CREATE, json!({ "inputs": (0..size).map(account).collect::<Vec<_>>() })).await;
        assert_eq!(
            created.body["data"]["createAccounts"][size - 1]["name"],
            (size - 1).to_string(),
            "{}",
            created.text
        );
        let deleted =
            rep.send(DELETE, json!({ "filter": { "code": { "isNull": false } }, "atMost": size })).await;
        assert_eq!(deleted.body["data"]["result"]["count"], size, "{}", deleted.text);
        counts.push(created.sql.len());
    }
    // The first request also loads the key and the metadata.
    assert!(counts[1] > 0 && counts[1] == counts[2], "{counts:?}");
}
