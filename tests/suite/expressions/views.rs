//! Every operator of a view's filters, and relative dates across a daylight-saving change.

use super::{column, create, in_new_york};
use crate::support::{App, Json, TestClock, json};

/// An object with one view for each filter, named `v0`, `v1` and so on.
async fn start(filters: &[&Json], clock: &TestClock) -> App {
    let views = filters
        .iter()
        .enumerate()
        .map(|(index, filter)| json!({ "name": format!("v{index}"), "filters": [filter] }));
    let object = json!({
        "name": "item",
        "fields": {
            "name": { "type": "text" },
            "size": { "type": "currency" },
            "done": { "type": "boolean" },
            "stage": { "type": "select", "options": ["new", "won", "lost"] },
            "labels": { "type": "tags" },
            "owner_id": { "type": "lookup", "referenceTo": "user" },
            "day": { "type": "date" },
            "at": { "type": "datetime" },
        },
        "listViews": views.collect::<Vec<_>>(),
    });
    in_new_york(&[("item.object.json", &object.to_string())], clock).await
}

/// Each case is a filter and the names that it leaves, separated by spaces.
async fn assert_views(app: &App, cases: &[(Json, &str)]) {
    for (index, (filter, expected)) in cases.iter().enumerate() {
        let names = column(&app.owner(), &format!("items(view: \"v{index}\")"), "name").await;
        assert_eq!(names, json!(expected.split_whitespace().collect::<Vec<_>>()), "{filter}");
    }
}

#[tokio::test]
async fn every_operator_filters() {
    let cases = [
        (json!(["stage", "=", "won"]), "Béta"),
        (json!({ "field": "Stage", "operator": "not_equals", "value": "Won" }), "alpha 50%"),
        (json!(["size", ">", 1.5]), "Béta"),
        (json!(["size", "greaterThan", "1.49"]), "alpha Béta"),
        (json!(["size", ">=", 1.5]), "alpha Béta"),
        (json!(["size", "lessThan", 2]), "alpha"),
        (json!(["size", "<=", -1]), ""),
        (json!(["size", "between", [1, 2]]), "alpha"),
        (json!(["stage", "in", ["new", "lost"]]), "alpha"),
        (json!(["stage", "not in", ["new", "lost"]]), "Béta 50%"),
        (json!(["stage", "is null"]), "50%"),
        (json!(["stage", "IS_NOT_NULL"]), "alpha Béta"),
        (json!(["stage", "!=", null]), "alpha Béta"),
        (json!(["name", "like", "_é%"]), "Béta"),
        (json!(["name", "contains", "%"]), "50%"),
        (json!(["name", "contains", "BÉ"]), "Béta"),
        (json!(["name", "=", "\") OR true OR (\""]), ""),
        (json!(["labels", "contains", "hot"]), "alpha"),
        (json!(["labels", "not in", ["hot", "cold"]]), "Béta 50%"),
        (json!(["done", "equals", true]), "Béta"),
        (json!(["done", "=", "false"]), "alpha 50%"),
        (json!(["owner", "=", "$currentUser"]), "alpha"),
        (json!(["OwnerId", "!=", "$CurrentUser.Id"]), "Béta 50%"),
        (json!(["owner.email", "contains", "owner@"]), "alpha"),
    ];
    let app =
        start(&cases.each_ref().map(|(filter, _)| filter), &TestClock::at("2026-03-08T12:00:00Z")).await;
    let owner = app.owner();
    let alpha =
        json!({ "name": "alpha", "size": "1.5", "stage": "NEW", "labels": ["hot"], "ownerId": owner.id });
    for item in
        [alpha, json!({ "name": "Béta", "size": 20, "stage": "WON", "done": true }), json!({ "name": "50%" })]
    {
        create(&owner, "Item", item).await;
    }
    assert_views(&app, &cases).await;
}

/// In New York, 8 March 2026 lasts 23 hours: from 05:00 UTC until 04:00 UTC the next day.
#[tokio::test]
async fn relative_dates_follow_the_tenants_days_when_the_clocks_change() {
    let cases = [
        (json!(["at", "today"]), "first last"),
        (json!(["day", "today"]), "first last"),
        (json!(["at", "=", "$today"]), "first last"),
        (json!(["at", ">=", "$today"]), "first last monday april 2027"),
        (json!(["at", "past_due"]), "feb eve first"),
        (json!(["day", "past_due"]), "feb eve"),
        (json!(["at", "this_week"]), "eve first last"),
        (json!(["at", "this_month"]), "eve first last monday"),
        (json!(["at", "this_quarter"]), "feb eve first last monday"),
        (json!(["day", "THIS_YEAR"]), "feb eve first last monday april"),
        (json!(["at", "last_n_days", 1]), "eve first last"),
        (json!(["at", "=", "LAST_N_DAYS:8"]), "feb eve first last"),
        (json!(["at", "<", "LAST_N_DAYS:7"]), "feb"),
        (json!(["at", "next_n_days", "1"]), "first last monday"),
        (json!(["day", "next_90_days"]), "first last monday april"),
        (json!(["at", "last_7_days"]), "eve first last"),
    ];
    let clock = TestClock::at("2026-03-08T12:00:00Z");
    let app = start(&cases.each_ref().map(|(filter, _)| filter), &clock).await;
    let items = [
        ("feb", "2026-02-28", "2026-03-01T04:59:59Z"),
        ("eve", "2026-03-07", "2026-03-08T04:59:59Z"),
        ("first", "2026-03-08", "2026-03-08T05:00:00Z"),
        ("last", "2026-03-08", "2026-03-09T03:59:59Z"),
        ("monday", "2026-03-09", "2026-03-09T04:00:00Z"),
        ("april", "2026-04-01", "2026-04-01T04:00:00Z"),
        ("2027", "2027-01-01", "2027-01-01T05:00:00Z"),
    ];
    for (name, day, at) in items {
        create(&app.owner(), "Item", json!({ "name": name, "day": day, "at": at })).await;
    }
    assert_views(&app, &cases).await;

    clock.set("2026-03-09T04:00:00Z");
    assert_views(&app, &cases[..1].iter().map(|(filter, _)| (filter.clone(), "monday")).collect::<Vec<_>>())
        .await;
}
