//! Constraints, rules and unique values.

use super::*;
use crate::support::code;

const DEALS: &str = r#"
- name: deal
  fields:
    - { name: name, type: text, required: true, maxLength: 5 }
    - { name: title, type: text }
    - { name: discount, type: integer, max: 50 }
    - { name: price, type: currency }
    - { name: parent_id, type: lookup, referenceTo: deal }
    - { name: region, type: text }
    - { name: year, type: integer }
  indexes: [{ fields: [region, year], unique: true }]
  validationRules:
    - { name: modest, errorMessage: Too generous, field: discount, formula: discount > 30 }
    - { name: rising, errorMessage: Prices only rise, formula: price < PRIORVALUE(price) }
- name: seat
  fields: [{ name: name, type: text }]
  validationRules:
    - name: free
      errorMessage: That seat is taken
      formula: EXISTS(SELECT Id FROM seat WHERE name = $name AND Id != $Id)
"#;

async fn deals() -> App {
    App::start(&[("deal.object.yml", DEALS)]).await
}

#[tokio::test]
async fn all_violations_are_reported_together() {
    let app = deals().await;
    let input = json!({ "name": "too long", "discount": 60, "parentId": "nothing" });
    let error = create_error(&app.owner(), "Deal", input).await;
    assert_eq!(code(&error), "VALIDATION_FAILED");
    assert_eq!(violations(&error), ["discount:max", "discount:modest", "name:maxLength", "parentId:lookup"]);
}

#[tokio::test]
async fn an_update_is_judged_with_the_prior_record() {
    let app = deals().await;
    let id = create(&app.owner(), "Deal", json!({ "name": "a", "price": "10" })).await;
    let error = update_error(&app.owner(), "Deal", &id, json!({ "name": null, "price": "9" })).await;
    assert_eq!(violations(&error), [":rising", "name:required"]);
    assert_eq!(update(&app.owner(), "Deal", &id, json!({ "price": "11", "parentId": id })).await, 2);
}

#[tokio::test]
async fn a_number_too_large_to_store_is_a_violation() {
    let app = deals().await;
    let error = create_error(&app.owner(), "Deal", json!({ "name": "a", "price": "9".repeat(25) })).await;
    assert_eq!(error["extensions"]["violations"][0]["field"], "price", "{error}");
}

#[tokio::test]
async fn a_list_reports_the_violations_of_each_input() {
    let app = deals().await;
    let query =
        r#"mutation { createDeals(inputs: [{name: "a"}, {name: " "}, {name: "c", discount: 40}]) { id } }"#;
    let error = app.owner().error(query, json!({})).await;
    let found = error["extensions"]["violations"].as_array().unwrap();
    let found: Vec<Json> = found.iter().map(|one| json!([one["index"], one["rule"]])).collect();
    assert_eq!(found, [json!([1, "required"]), json!([2, "modest"])]);
    assert!(names(&app.owner(), "deals").await.is_empty());
}

#[tokio::test]
async fn a_rule_sees_the_earlier_inputs_of_its_list() {
    let app = deals().await;
    let query = r#"mutation { createSeats(inputs: [{name: "1A"}, {name: "1A"}]) { id } }"#;
    assert_eq!(violations(&app.owner().error(query, json!({})).await), [":free"]);
}

#[tokio::test]
async fn a_unique_value_has_one_holder_per_tenant_until_it_is_freed() {
    let app = crm().await;
    let owner = app.owner();
    let first = create(&owner, "Account", json!({ "name": "a", "code": "X" })).await;
    let second = create(&owner, "Account", json!({ "name": "b", "code": "x" })).await;
    create(&app.tenant("other").await.owner(), "Account", json!({ "name": "a", "code": "X" })).await;

    let error = create_error(&owner, "Account", json!({ "name": "c", "code": "X" })).await;
    assert_eq!((code(&error), violations(&error)), ("CONFLICT", vec!["code:unique".to_owned()]));
    assert_eq!(code(&update_error(&owner, "Account", &second, json!({ "code": "X" })).await), "CONFLICT");

    update(&owner, "Account", &first, json!({ "code": null })).await;
    update(&owner, "Account", &second, json!({ "code": "X" })).await;
    delete(&owner, "Account", &second).await;
    create(&owner, "Account", json!({ "name": "d", "code": "X" })).await;
}

#[tokio::test]
async fn unique_emails_ignore_case_within_a_list_too() {
    let app = crm().await;
    let query = "mutation($inputs: [ContactCreateInput!]!) { createContacts(inputs: $inputs) { id } }";
    let contacts =
        |a: &str, b: &str| json!({ "inputs": [{ "name": "a", "email": a }, { "name": "b", "email": b }] });
    for _ in 0..2 {
        let error = app.owner().error(query, contacts("a@example.com", "A@Example.com")).await;
        assert_eq!((code(&error), &error["extensions"]["index"]), ("CONFLICT", &json!(1)));
    }
    app.owner().data(query, contacts("a@example.com", "b@example.com")).await;
    assert_eq!(app.owner().code(query, contacts("c@example.com", "B@example.com")).await, "CONFLICT");
}

#[tokio::test]
async fn a_unique_index_compares_its_fields_together_and_nulls_never() {
    let app = deals().await;
    let deal = |region: Json, year: i32| json!({ "name": "d", "region": region, "year": year });
    for input in [deal(json!("EU"), 1), deal(json!("EU"), 2), deal(Json::Null, 1), deal(Json::Null, 1)] {
        create(&app.owner(), "Deal", input).await;
    }
    let error = create_error(&app.owner(), "Deal", deal(json!("EU"), 2)).await;
    assert_eq!(violations(&error), ["region:unique", "year:unique"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rule_about_other_records_holds_between_concurrent_writers() {
    let app = deals().await;
    let (owner, query) = (app.owner(), create_query("Seat"));
    let book = |n: usize| owner.send(&query, json!({ "input": { "name": (n / 8).to_string() } }));
    futures_util::future::join_all((0..24).map(book)).await;
    assert_eq!(names(&owner, "seats").await, ["0", "1", "2"]);
}
