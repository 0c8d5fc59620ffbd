//! Adding, renaming, retiring and deleting the options of a select.

use super::*;

async fn with_tiers() -> (App, Client) {
    let app = crm().await;
    let owner = app.owner();
    let options = json!([{ "value": "Gold", "color": "yellow" }, { "value": "Silver" }, { "value": "Tin" }]);
    add(
        &owner,
        "account",
        json!({ "name": "tier", "type": "select", "options": options, "defaultValue": "Gold" }),
    )
    .await;
    create(&owner, "Account", json!([{ "name": "A" }, { "name": "B", "tier": "SILVER" }])).await;
    (app, owner)
}

fn options(values: &[&str]) -> Json {
    json!({ "options": values.iter().map(|value| json!({ "value": value })).collect::<Json>() })
}

#[tokio::test]
async fn renaming_an_option_keeps_its_records_its_graphql_name_and_what_names_it() {
    let (_app, owner) = with_tiers().await;
    add(&owner, "account", json!({ "name": "best", "type": "formula", "formula": "tier = \"Gold\"" })).await;
    let view =
        json!({ "name": "best", "filters": [{ "field": "tier", "operator": "in", "value": ["Gold"] }] });
    owner.data(SAVE_VIEW, json!({ "object": "account", "input": view })).await;

    let list = json!([{ "value": "Silver" }, { "id": "Gold", "value": "Top \"1\"" }, { "value": "Gold" }]);
    let tier = update(&owner, "account.tier", json!({ "options": list })).await;
    let renamed = &tier["options"][1];
    assert_eq!((&renamed["graphqlName"], &renamed["color"]), (&json!("GOLD"), &json!("yellow")));
    assert_ne!(tier["options"][2]["id"], "Gold");
    assert_eq!(tier["defaultValue"], "Top \"1\"");

    assert_eq!(column(&owner, "accounts(orderBy: {tier: ASC})", "tier").await, json!(["SILVER", "GOLD"]));
    assert_eq!(column(&owner, "accounts", "_values").await[0]["tier"], "Top \"1\"");
    assert_eq!(column(&owner, "accounts", "best").await, json!([true, false]));
    assert_eq!(column(&owner, r#"accounts(view: "best")"#, "name").await, json!(["A"]));
}

#[tokio::test]
async fn an_option_that_records_hold_can_be_retired_but_not_deleted() {
    let (_app, owner) = with_tiers().await;
    let (code, message) = refusal(&owner, UPDATE, naming("account.tier", options(&["Gold", "Tin"]))).await;
    assert!(code == "IN_USE" && message.contains("Silver"), "{code} {message}");

    update(
        &owner,
        "account.tier",
        json!({ "options": [{ "value": "Gold" }, { "value": "Silver", "retired": true }] }),
    )
    .await;
    assert_eq!(column(&owner, "accounts(filter: {tier: {eq: SILVER}})", "name").await, json!(["B"]));
    let give = r#"mutation { createAccount(input: {name: "C", tier: SILVER}) { id } }"#;
    assert_eq!(owner.code(give, json!({})).await, "VALIDATION_FAILED");
    owner
        .data(
            r#"mutation { updateAccounts(filter: {name: {eq: "B"}}, input: {name: "Still"}) { count } }"#,
            json!({}),
        )
        .await;
}

#[tokio::test]
async fn an_option_that_a_formula_names_is_in_use() {
    let (_app, owner) = with_tiers().await;
    add(
        &owner,
        "account",
        json!({ "name": "cheap", "type": "formula", "formula": "ISPICKVAL(tier, \"tin\")" }),
    )
    .await;
    let (code, message) = refusal(&owner, UPDATE, naming("account.tier", options(&["Gold", "Silver"]))).await;
    assert!(code == "IN_USE" && message.contains("account.cheap"), "{code} {message}");

    let unknown = json!({ "options": [{ "id": "Lead", "value": "Gold" }] });
    assert_eq!(owner.code(UPDATE, naming("account.tier", unknown)).await, "BAD_USER_INPUT");
}
