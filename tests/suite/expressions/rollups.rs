//! Rollups are figures over child rows, worked out inside the statement that reads their parent.

use super::{column, create};
use crate::support::{App, json};

const OBJECTS: &str = r#"
- name: competitor
  fields:
    name: { type: text }
    open: { formula: 'COUNT(opportunity WHERE competitor_id = _id AND stage != "closed_lost")' }
    total: { type: summary, summaryOperations: { object: opportunity, field: amount, function: sum } }
    mean: { type: currency, formula: AVG(opportunity.amount WHERE competitor = _id) }
    first_close: { formula: MIN(opportunity.close_date WHERE competitor = _id) }
    weighted: { formula: SUM(opportunity.half WHERE competitor = _id) }
    priced: { formula: COUNT(opportunity.amount WHERE competitor = _id) }
    has_cases: { formula: EXISTS(case WHERE competitor = _id) }
    has_huge: { formula: EXISTS(opportunity WHERE amount * amount * amount > 0 AND competitor = _id) }
- name: opportunity
  fields:
    competitor_id: { type: lookup, referenceTo: competitor }
    stage: { type: select, options: [open, closed_lost] }
    amount: { type: currency }
    half: { type: currency, formula: amount / 2 }
    close_date: { type: date }
    rival: { formula: competitor.name }
- name: case
  fields:
    competitor_id: { type: lookup, referenceTo: competitor }
"#;

const ROLES: &str = r#"
- name: open_only
  permissions:
    - { object: competitor, actions: [read], where: name != "Secret" }
    - { object: opportunity, actions: [read], where: LEN(TEXT(stage)) = 4 }
"#;

async fn start() -> App {
    let app = App::start(&[("crm.object.yml", OBJECTS), ("crm.role.yml", ROLES)]).await;
    let owner = app.owner();
    let acme = create(&owner, "Competitor", json!({ "name": "Acme" })).await;
    create(&owner, "Competitor", json!({ "name": "Idle" })).await;
    let secret = create(&owner, "Competitor", json!({ "name": "Secret" })).await;
    let opportunities = [
        json!({ "competitorId": acme, "stage": "OPEN", "amount": "10.01", "closeDate": "2026-05-01" }),
        json!({ "competitorId": acme, "stage": "CLOSED_LOST", "amount": "90071992547409.93", "closeDate": "2026-04-01" }),
        json!({ "competitorId": acme }),
        json!({ "competitorId": secret, "stage": "OPEN", "amount": "5" }),
    ];
    for opportunity in opportunities {
        create(&owner, "Opportunity", opportunity).await;
    }
    create(&owner, "Case", json!({ "competitorId": acme })).await;
    app
}

#[tokio::test]
async fn rollups_measure_child_rows_in_one_statement() {
    let app = start().await;
    let query = "{ competitors(first: 2) { nodes { open total mean firstClose weighted priced hasCases } } }";
    let reply = app.owner().send(query, json!({})).await;
    assert_eq!(
        reply.body["data"]["competitors"]["nodes"],
        json!([
            { "open": 2, "total": "90071992547419.94", "mean": "45035996273709.97", "firstClose": "2026-04-01",
              "weighted": "45035996273709.98", "priced": 2, "hasCases": true },
            { "open": 0, "total": "0.00", "mean": null, "firstClose": null,
              "weighted": "0.00", "priced": 0, "hasCases": false },
        ]),
        "{}",
        reply.text
    );
    assert_eq!(reply.sql.iter().filter(|sql| sql.contains("app_")).count(), 1, "{:#?}", reply.sql);
}

#[tokio::test]
async fn rollups_filter_sort_group_and_aggregate_and_follow_their_rows() {
    let app = start().await;
    let owner = app.owner();
    let ranked = "competitors(filter: { open: { gte: 1 } }, orderBy: [{ total: ASC }])";
    assert_eq!(column(&owner, ranked, "name").await, json!(["Secret", "Acme"]));
    let figures = "{ competitors { aggregate { sum { total open } } groups(by: [hasCases]) { key { hasCases } count } } }";
    assert_eq!(
        owner.data(figures, json!({})).await["competitors"],
        json!({
            "aggregate": { "sum": { "total": "90071992547424.94", "open": "3" } },
            "groups": [{ "key": { "hasCases": false }, "count": 2 }, { "key": { "hasCases": true }, "count": 1 }],
        })
    );

    let lose = "mutation { updateOpportunities(filter: { stage: { eq: OPEN } }, input: { stage: CLOSED_LOST }, atMost: 9) { count } }";
    owner.data(lose, json!({})).await;
    assert_eq!(column(&owner, "competitors", "open").await, json!([1, 0, 0]));
}

#[tokio::test]
async fn formulas_see_only_the_rows_that_their_reader_can() {
    let app = start().await;
    let reader = app.user("reader@example.com", &["open_only"]).await;
    assert_eq!(column(&reader, "competitors", "total").await, json!(["10.01", "0.00"]));
    assert_eq!(column(&reader, "opportunities", "rival").await, json!(["Acme", null]));
}

#[tokio::test]
async fn an_overflow_on_a_hidden_row_does_not_give_it_away() {
    let app = start().await;
    let reader = app.user("reader@example.com", &["open_only"]).await;
    assert_eq!(column(&reader, "competitors", "hasHuge").await, json!([true, false]));
}
