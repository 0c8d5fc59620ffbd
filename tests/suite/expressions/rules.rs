//! Validation rules, and the conditions of roles.

use super::{column, create};
use crate::support::{App, Client, Json, json};

const QUOTE: &str = r#"
name: quote
fields:
  name: { type: text, maxLength: 5 }
  discount: { type: percent }
  approval_status: { type: select, options: [Pending, Approved] }
  amount: { type: currency }
  email: { type: email }
  owner_id: { type: lookup, referenceTo: user }
  region: { type: text }
  parent_id: { type: lookup, referenceTo: quote }
  share: { formula: amount / parent.amount }
validationRules:
  - name: needs_approval
    formula: AND(Discount > 30, NOT(ISPICKVAL(ApprovalStatus, "Approved")))
    errorMessage: Over 30% needs approval
    field: discount
  - name: ceiling
    expression: Discount <= 20 || ApprovalStatus === "Approved"
    errorMessage: Over 20% needs approval
  - { name: positive, expression: Amount > 0, errorMessage: Must be positive, field: amount }
  - { name: only_rises, formula: ISCHANGED(amount) && amount < PRIORVALUE(amount) }
  - { name: share_halved, formula: ISCHANGED(parent_id) && share < PRIORVALUE(share) / 2 }
  - { name: starts_pending, formula: ISNEW() AND approval_status = "Approved" }
  - name: one_per_email
    formula: NOT ISBLANK(email) AND EXISTS(SELECT Id FROM quote WHERE email = $email AND Id != $Id)
"#;

const USER: &str = "{ name: user, fields: { region: { type: text } } }";

const ROLES: &str = "
- { name: own, permissions: [{ object: quote, actions: ['*'], where: owner_id = $currentUser }] }
- { name: near, permissions: [{ object: quote, actions: [read], where: region = $currentUser.region }] }
- { name: far, permissions: [{ object: quote, actions: [read], where: region != $currentUser.region }] }
- { name: listed, permissions: [{ object: quote, actions: [read], where: '$currentUser.region NOT IN (\"x\", \"y\")' }] }
- { name: inherited, permissions: [{ object: quote, actions: [read], where: parent.owner = $currentUser }] }
";

const CREATE: &str = "mutation($input: QuoteCreateInput!) { createQuote(input: $input) { id } }";
const UPDATE: &str =
    "mutation($id: ID!, $input: QuoteUpdateInput!) { updateQuote(id: $id, input: $input) { id } }";

async fn start() -> App {
    App::start(&[("quote.object.yml", QUOTE), ("user.object.yml", USER), ("all.role.yml", ROLES)]).await
}

/// The rules that a write breaks.
async fn broken(client: &Client, query: &str, variables: Json) -> Vec<String> {
    let reply = client.send(query, variables).await;
    assert!(matches!(reply.code(), "" | "VALIDATION_FAILED"), "{}", reply.text);
    let violations =
        reply.body["errors"][0]["extensions"]["violations"].as_array().cloned().unwrap_or_default();
    violations.iter().map(|violation| violation["rule"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn a_formula_says_what_is_invalid_and_an_expression_what_is_valid() {
    let app = start().await;
    let owner = app.owner();
    let creating = async |input: Json| broken(&owner, CREATE, json!({ "input": input })).await;
    assert_eq!(creating(json!({ "discount": 40 })).await, ["needs_approval", "ceiling"]);
    assert_eq!(creating(json!({ "discount": 90 })).await, ["needs_approval", "ceiling"]);
    assert_eq!(creating(json!({ "discount": 25, "approvalStatus": "PENDING" })).await, ["ceiling"]);
    assert_eq!(creating(json!({ "amount": 0 })).await, ["positive"]);
    assert_eq!(creating(json!({ "name": "blank" })).await, [""; 0]);
    assert_eq!(column(&owner, "quotes", "name").await, json!(["blank"]));
}

#[tokio::test]
async fn a_write_reports_all_its_violations_at_once() {
    let app = start().await;
    let error = app
        .owner()
        .error(CREATE, json!({ "input": { "name": "too long", "discount": 40, "amount": -1 } }))
        .await;
    let violations = error["extensions"]["violations"].as_array().unwrap();
    assert_eq!((&violations[0]["field"], &violations[0]["rule"]), (&json!("name"), &json!("maxLength")));
    assert_eq!(
        violations[1..],
        [
            json!({ "field": "discount", "rule": "needs_approval", "message": "Over 30% needs approval" }),
            json!({ "field": null, "rule": "ceiling", "message": "Over 20% needs approval" }),
            json!({ "field": "amount", "rule": "positive", "message": "Must be positive" }),
        ]
    );
}

#[tokio::test]
async fn rules_see_the_record_before_the_write() {
    let app = start().await;
    let owner = app.owner();
    assert_eq!(
        broken(&owner, CREATE, json!({ "input": { "approvalStatus": "APPROVED" } })).await,
        ["starts_pending"]
    );
    let mut parents = Vec::new();
    for amount in [100, 150, 1000] {
        parents.push(create(&owner, "Quote", json!({ "amount": amount })).await);
    }
    let id = create(&owner, "Quote", json!({ "amount": 10, "parentId": parents[0] })).await;
    let updating = async |input: Json| broken(&owner, UPDATE, json!({ "id": id, "input": input })).await;
    assert_eq!(updating(json!({ "amount": 9 })).await, ["only_rises"]);
    assert_eq!(updating(json!({ "parentId": parents[2] })).await, ["share_halved"]);
    assert_eq!(
        updating(json!({ "parentId": parents[1], "discount": 90, "approvalStatus": "APPROVED" })).await,
        [""; 0]
    );
}

#[tokio::test]
async fn exists_sees_the_whole_tenant_and_no_other() {
    let app = start().await;
    let input = json!({ "email": "a@example.com" });
    let id = create(&app.owner(), "Quote", input.clone()).await;
    create(&app.tenant("other").await.owner(), "Quote", input.clone()).await;
    assert_eq!(broken(&app.owner(), UPDATE, json!({ "id": id, "input": { "name": "same" } })).await, [""; 0]);

    let rep = app.user("rep@example.com", &["own"]).await;
    let taken = json!({ "input": { "email": "a@example.com", "ownerId": rep.id } });
    assert_eq!(broken(&rep, CREATE, taken).await, ["one_per_email"]);
    let both = r#"mutation { createQuotes(inputs: [{ email: "b@example.com" }, { email: "b@example.com" }]) { id } }"#;
    assert_eq!(broken(&app.owner(), both, json!({})).await, ["one_per_email"]);
}

#[tokio::test]
async fn a_rule_queries_only_when_it_gets_as_far_as_another_record() {
    let app = start().await;
    let queries = async |input: Json| {
        let reply = app.owner().send(CREATE, json!({ "input": input })).await;
        reply.sql.iter().filter(|sql| sql.contains("EXISTS (SELECT 1 FROM \"app_quote\"")).count()
    };
    assert_eq!(queries(json!({ "amount": 1 })).await, 0);
    assert_eq!(queries(json!({ "email": "a@example.com" })).await, 1);
}

#[tokio::test]
async fn in_a_role_a_null_user_value_matches_nothing() {
    let app = start().await;
    let owner = app.owner();
    for (name, region) in [("east", json!("east")), ("west", json!("west")), ("none", json!(null))] {
        create(&owner, "Quote", json!({ "name": name, "region": region })).await;
    }
    let cases = [
        ("near", json!(["east"])),
        ("far", json!(["west", "none"])),
        ("listed", json!(["east", "west", "none"])),
    ];
    for (role, once_placed) in cases {
        let user = app.user(&format!("{role}@example.com"), &[role]).await;
        assert_eq!(column(&user, "quotes", "name").await, json!([]), "{role}");
        let place = r#"mutation($id: ID!) { updateUser(id: $id, input: { region: "east" }) { id } }"#;
        owner.data(place, json!({ "id": user.id })).await;
        assert_eq!(column(&user, "quotes", "name").await, once_placed, "{role}");
    }
}

#[tokio::test]
async fn a_roles_condition_is_plain_sql_that_an_index_can_serve() {
    let app = start().await;
    let (rep, heir) =
        (app.user("rep@example.com", &["own"]).await, app.user("rep@example.com", &["inherited"]).await);
    let parent = create(&app.owner(), "Quote", json!({ "name": "top", "ownerId": rep.id })).await;
    create(&app.owner(), "Quote", json!({ "name": "child", "parentId": parent })).await;
    create(&app.owner(), "Quote", json!({ "name": "other" })).await;
    assert_eq!(column(&heir, "quotes", "name").await, json!(["top", "child"]));

    let sql = rep.send("{ quotes { nodes { name } } }", json!({})).await.sql.concat().replace('?', "$");
    assert!(
        sql.contains("t1.\"owner_id\" = $") && !sql.contains("CASE") && !sql.contains("DISTINCT"),
        "{sql}"
    );
}
