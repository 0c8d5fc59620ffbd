//! A list ordered by a runtime attribute and filtered by a select or checkbox skips records by their
//! signatures. Whatever changes a value, none may be skipped wrongly.

use super::*;

fn accounts(stage: &str) -> String {
    format!("{{ name: account, fields: [{{ name: name, type: text }}, {stage}] }}")
}

/// Six accounts whose `rank` and `code` are indexed at run time, and both run against the order of creation.
async fn ranked(stage: &str) -> App {
    let app = App::start(&[("account.object.yml", &accounts(stage))]).await;
    let owner = app.owner();
    add(&owner, "account", json!({ "name": "rank", "type": "integer", "indexed": true })).await;
    add(&owner, "account", json!({ "name": "code", "unique": true })).await;
    let account = |(at, name): (usize, char)| {
        let stage = ["OPEN", "WON", "LOST"][at % 3];
        json!({ "name": name, "rank": 9 - at, "code": (9 - at).to_string(), "stage": stage })
    };
    create(&owner, "Account", "abcdef".chars().enumerate().map(account).collect()).await;
    app
}

/// The names of the accounts that match, found by their signatures through each attribute's index.
async fn matching(client: &Client, filter: &str) -> String {
    let query = format!(
        "{{ byRank: accounts(filter: {filter}, orderBy: {{rank: DESC}}) {{ nodes {{ name }} }}
            byCode: accounts(filter: {filter}, orderBy: {{code: DESC}}) {{ nodes {{ name }} }} }}"
    );
    let reply = client.send(&query, json!({})).await;
    assert_eq!(reply.sql.iter().filter(|sql| sql.contains(".signature &")).count(), 2, "{}", reply.text);
    let data = &reply.body["data"];
    assert_eq!(data["byRank"], data["byCode"]);
    crate::reads::fixture::texts(&data["byRank"]["nodes"], "name").concat()
}

async fn set(client: &Client, names: &[&str], input: Json) {
    let update = "mutation($names: [String!], $input: AccountUpdateInput!) {
        updateAccounts(filter: {name: {in: $names}}, input: $input, atMost: 6) { __typename }
    }";
    client.data(update, json!({ "names": names, "input": input })).await;
}

const STAGE: &str = "{ name: stage, type: select, options: [Open, Won, Lost], indexed: true }";

#[tokio::test]
async fn signatures_follow_writes() {
    let app = ranked(STAGE).await;
    let owner = app.owner();
    assert_eq!(matching(&owner, "{stage: {eq: WON}}").await, "be");
    assert_eq!(matching(&owner, "{stage: {in: [WON, LOST]}}").await, "bcef");
    assert_eq!(matching(&owner, "{stage: {in: []}}").await, "");

    set(&owner, &["a"], json!({ "stage": "WON" })).await;
    set(&owner, &["b", "c"], json!({ "stage": null })).await;
    set(&owner, &["d"], json!({ "stage": "WON", "rank": 0, "code": "0" })).await;
    assert_eq!(matching(&owner, "{stage: {eq: WON}}").await, "aed");
    assert_eq!(matching(&owner, "{stage: {in: [OPEN, LOST]}}").await, "f");
}

#[tokio::test]
async fn signatures_follow_changes_to_attributes() {
    let app = ranked(STAGE).await;
    let owner = app.owner();
    let flag = json!({ "name": "live", "type": "boolean", "indexed": true, "defaultValue": true });
    add(&owner, "account", flag).await;
    assert_eq!(matching(&owner, "{live: {eq: true}}").await, "abcdef");
    set(&owner, &["b"], json!({ "live": false })).await;
    assert_eq!(matching(&owner, "{live: {eq: false}, stage: {eq: WON}}").await, "b");

    let options = json!([{ "value": "Gold" }, { "value": "1" }]);
    add(&owner, "account", json!({ "name": "tier", "type": "select", "options": options })).await;
    set(&owner, &["c", "d"], json!({ "tier": "_1" })).await;
    update(&owner, "account.tier", json!({ "indexed": true })).await;
    assert_eq!(matching(&owner, "{tier: {eq: _1}}").await, "cd");
    update(&owner, "account.tier", json!({ "required": true, "defaultValue": "Gold" })).await;
    assert_eq!(matching(&owner, "{tier: {eq: GOLD}}").await, "abef");
}

#[tokio::test]
async fn signatures_follow_syncs() {
    let app = ranked(&STAGE.replace("true", "false")).await;
    let app = app.restart(&[("account.object.yml", &accounts(STAGE))]).await;
    assert_eq!(matching(&app.owner(), "{stage: {eq: WON}}").await, "be");

    // Removed from the files, the select becomes the tenant's own. Declared again, it gets a column back.
    let app = app.restart(&[("account.object.yml", &accounts(""))]).await;
    set(&app.owner(), &["a"], json!({ "stage": "WON" })).await;
    assert_eq!(matching(&app.owner(), "{stage: {eq: WON}}").await, "abe");
    let app = app.restart(&[("account.object.yml", &accounts(STAGE))]).await;
    assert_eq!(matching(&app.owner(), "{stage: {eq: WON}}").await, "abe");
}

#[tokio::test]
async fn a_signature_shows_nothing_of_a_hidden_value_or_row() {
    let app = ranked(STAGE).await;
    let seeing = |condition: &str, hidden: &[&str]| json!({ "object": "account", "actions": ["READ"], "where": condition, "hiddenFields": hidden });
    add_role(&app.owner(), "early", seeing("rank > 7", &[])).await;
    add_role(&app.owner(), "blind", seeing("rank > 4", &["stage"])).await;
    let reader = app.user("reader@example.com", &["early", "blind"]).await;
    assert_eq!(matching(&reader, "{stage: {in: [WON, LOST]}}").await, "b");
}
