//! Formula fields are never stale, and work wherever stored fields do.

use super::{column, create, in_new_york};
use crate::support::{App, Client, TestClock, json};

const OBJECTS: &str = r#"
- name: account
  fields:
    name: { type: text }
    tier: { type: select, options: [gold, silver] }
- name: deal
  fields:
    name: { type: text }
    band: { type: select, options: [small, large], formula: 'IF(expected >= 100, "Large", "small")' }
    expected: { type: currency, formula: Amount * Probability / 100 }
    unrounded: { formula: Amount * Probability / 100 }
    third: { formula: amount / 3 }
    amount: { type: currency }
    probability: { type: integer }
    account_id: { type: lookup, referenceTo: account }
    tier: { formula: account.tier }
    heading: { formula: 'CONCAT(account_id.name, ": ", name)' }
    age: { formula: 'DATEDIFF(TODAY(), CreatedDate)' }
    resolved_at: { type: datetime }
    resolution_target: { type: datetime }
    hours: { formula: 'HOURS_DIFF(created_at, resolved_at)' }
    on_time: { formula: resolved_at <= resolution_target }
    squared: { formula: amount * amount }
    due: { formula: TODAY() + probability * 100000 }
"#;

async fn start(clock: &TestClock) -> (App, Client) {
    let app = in_new_york(&[("crm.object.yml", OBJECTS)], clock).await;
    let owner = app.owner();
    (app, owner)
}

async fn with_deals() -> (App, Client) {
    let (app, owner) = start(&TestClock::at("2026-03-01T12:00:00Z")).await;
    for (name, amount, probability) in
        [("a", "1000.00", 25), ("b", "33.33", 50), ("c", "500.00", 50), ("d", "80", 10)]
    {
        create(&owner, "Deal", json!({ "name": name, "amount": amount, "probability": probability })).await;
    }
    create(&owner, "Deal", json!({ "name": "e" })).await;
    (app, owner)
}

#[tokio::test]
async fn a_formula_has_its_declared_type_or_else_its_own() {
    let (_app, owner) = with_deals().await;
    let query = r#"{ deals(filter: { name: { eq: "b" } }) { nodes { expected unrounded third band } } }"#;
    assert_eq!(
        owner.data(query, json!({})).await["deals"]["nodes"][0],
        json!({ "expected": "16.67", "unrounded": "16.6650", "third": "11.110000", "band": "SMALL" })
    );
}

#[tokio::test]
async fn formulas_filter_sort_page_group_and_aggregate() {
    let (_app, owner) = with_deals().await;
    let names = async |arguments: &str| column(&owner, &format!("deals({arguments})"), "name").await;
    assert_eq!(names(r#"filter: { expected: { gt: "16.66", lte: 100 } }"#).await, json!(["b"]));
    assert_eq!(names("filter: { expected: { isNull: true } }").await, json!(["e"]));
    assert_eq!(names("filter: { band: { eq: LARGE } }").await, json!(["a", "c"]));

    let (mut after, mut seen) = (json!(null), Vec::new());
    let page = "query($after: String) {
        deals(orderBy: [{ expected: ASC }], first: 1, after: $after) { nodes { name } pageInfo { endCursor } } }";
    for _ in 0..5 {
        let deals = owner.data(page, json!({ "after": after })).await["deals"].take();
        seen.push(deals["nodes"][0]["name"].clone());
        after = deals["pageInfo"]["endCursor"].clone();
    }
    assert_eq!(seen, ["d", "b", "a", "c", "e"]);

    let figures = "{ deals { aggregate { sum { expected } max { unrounded } }
        groups(by: [band]) { key { band } count sum { expected } } } }";
    assert_eq!(
        owner.data(figures, json!({})).await["deals"],
        json!({
            "aggregate": { "sum": { "expected": "524.67" }, "max": { "unrounded": "250.0000" } },
            "groups": [
                { "key": { "band": "SMALL" }, "count": 3, "sum": { "expected": "24.67" } },
                { "key": { "band": "LARGE" }, "count": 2, "sum": { "expected": "500.00" } },
            ],
        })
    );
}

#[tokio::test]
async fn a_formula_follows_its_parent_and_the_clock() {
    let clock = TestClock::at("2026-03-07T20:00:00Z");
    let (_app, owner) = start(&clock).await;
    let account = create(&owner, "Account", json!({ "name": "Acme", "tier": "GOLD" })).await;
    let times = ("2026-03-08T00:15:00Z", "2026-03-08T00:00:00Z");
    let deal = json!({ "name": "Renewal", "accountId": account, "resolvedAt": times.0, "resolutionTarget": times.1 });
    create(&owner, "Deal", deal).await;
    let read = async || {
        owner.data("{ deals { nodes { heading tier age hours onTime } } }", json!({})).await["deals"]["nodes"]
            [0]
        .take()
    };
    assert_eq!(
        read().await,
        json!({ "heading": "Acme: Renewal", "tier": "GOLD", "age": 0, "hours": 4.25, "onTime": false })
    );

    let rename =
        r#"mutation($id: ID!) { updateAccount(id: $id, input: { name: "Apex", tier: SILVER }) { id } }"#;
    owner.data(rename, json!({ "id": account })).await;
    clock.set("2026-03-09T03:59:59Z");
    assert_eq!(
        read().await,
        json!({ "heading": "Apex: Renewal", "tier": "SILVER", "age": 1, "hours": 4.25, "onTime": false })
    );
    clock.set("2026-03-09T04:00:00Z");
    assert_eq!(read().await["age"], 2);
}

#[tokio::test]
async fn overflow_is_a_coded_error() {
    let (_app, owner) = start(&TestClock::at("2026-03-01T12:00:00Z")).await;
    create(&owner, "Deal", json!({ "name": "huge", "amount": "9007199254.99", "probability": 50 })).await;
    for field in ["squared", "due"] {
        let error = owner.error(&format!("{{ deals {{ nodes {{ {field} }} }} }}"), json!({})).await;
        assert_eq!(error["extensions"]["code"], "BAD_USER_INPUT", "{field}");
        assert_eq!(error["message"], "A calculated number or date is out of range");
    }
    assert_eq!(column(&owner, "deals", "expected").await, json!(["4503599627.50"]));
}

#[tokio::test]
async fn the_ends_of_the_calendar_and_of_numbers_are_errors_too() {
    let object = "
name: limit
fields:
  day: { type: date }
  size: { type: number }
  next: { formula: day + 1 }
  previous: { formula: day - 1 }
  square: { formula: size * size }
  whole: { type: number, formula: ROUND(size) }
";
    let app = App::start(&[("limit.object.yml", object)]).await;
    let cases = [
        (json!({ "day": "9999-12-31" }), "next"),
        (json!({ "day": "0001-01-01" }), "previous"),
        (json!({ "size": 1e300 }), "square"),
        (json!({ "size": 1e-300 }), "square"),
        (json!({ "size": 9.3e18 }), "whole"),
    ];
    for (input, field) in cases {
        let id = create(&app.owner(), "Limit", input).await;
        let error = app.owner().error(&format!("{{ limit(id: \"{id}\") {{ {field} }} }}"), json!({})).await;
        assert_eq!(error["message"], "A calculated number or date is out of range", "{field}");
    }
}

#[tokio::test]
async fn the_deepest_formulas_that_are_accepted_also_run() {
    let mut fields =
        json!({ "f0": { "type": "currency" }, "up": { "type": "lookup", "referenceTo": "deep" } });
    for level in 1..=50 {
        fields[format!("f{level}")] = json!({ "formula": format!("f{} + 1", level - 1) });
    }
    fields["nested"] = json!({ "formula": format!("{}f0{}", "IF(f0 < 0, 0, ".repeat(60), ")".repeat(60)) });
    fields["far"] = json!({ "formula": format!("{}f0", "up.".repeat(9)) });
    let counts =
        (0..8).fold("f0".to_owned(), |inner, _| format!("COUNT(deep WHERE id = _id AND {inner} > 0)"));
    fields["counts"] = json!({ "formula": counts });
    let rules = json!([{ "name": "deep", "expression": "f50 = 51 AND nested = 1" }]);
    let object = json!({ "name": "deep", "fields": fields, "validationRules": rules }).to_string();
    let app = App::start(&[("deep.object.json", &object)]).await;

    create(&app.owner(), "Deep", json!({ "f0": 1 })).await;
    let query = "{ deeps(filter: { f50: { gt: 1 } }, orderBy: [{ counts: ASC }]) { nodes { f50 nested far counts } } }";
    assert_eq!(
        app.owner().data(query, json!({})).await["deeps"]["nodes"],
        json!([{ "f50": "51.00", "nested": "1.00", "far": null, "counts": 1 }])
    );
}
