//! Counts, figures and groups.

use super::fixture::{Origin, create, start};
use crate::support::{App, Json, json};

for_each_origin!(
    figures_cover_the_whole_filtered_set,
    each_parent_gets_its_own_figures_and_groups,
    dates_fall_into_periods_of_the_given_time_zone,
    the_earliest_instant_has_a_week_west_of_utc,
);

async fn shop(origin: Origin) -> App {
    let app = start(origin).await;
    let teams =
        create(&app.owner(), "Team", ["one", "two", "empty"].map(|name| json!({ "name": name })).to_vec())
            .await;
    let items = json!([
        { "name": "b", "teamId": teams[0], "stage": "DONE", "price": "1.00", "quantity": 1, "weight": 0.1 },
        { "name": "C", "teamId": teams[0], "stage": "NEW", "price": "2.00", "quantity": 2, "weight": 0.2 },
        { "name": "a", "teamId": teams[0], "stage": "NEW", "price": "2.00", "quantity": 2, "done": true },
        { "name": "B", "teamId": teams[1] },
        { "name": "left out", "stage": "ACTIVE", "price": "100.00" },
    ]);
    create(&app.owner(), "Item", items).await;
    app
}

async fn figures_cover_the_whole_filtered_set(origin: Origin) {
    let app = shop(origin).await;
    let query = r#"{ items(first: 1, filter: {name: {neq: "left out"}}) {
        totalCount
        aggregate {
            count
            sum { price quantity total rank } avg { price quantity rank }
            min { name stage done due } max { name stage done price }
        }
        byStage: groups(by: [stage]) { key { stage } count sum { price } }
        byName: groups(by: [name, done], first: 3) { key { name done } }
    } }"#;
    let expected = json!({
        "totalCount": 4,
        "aggregate": {
            "count": 4,
            "sum": { "price": "5.00", "quantity": "5", "total": "9.00", "rank": null },
            "avg": { "price": "1.67", "quantity": "1.666667", "rank": null },
            "min": { "name": "a", "stage": "NEW", "done": false, "due": null },
            "max": { "name": "C", "stage": "DONE", "done": true, "price": "2.00" },
        },
        "byStage": [
            { "key": { "stage": "NEW" }, "count": 2, "sum": { "price": "4.00" } },
            { "key": { "stage": "DONE" }, "count": 1, "sum": { "price": "1.00" } },
            { "key": { "stage": null }, "count": 1, "sum": { "price": null } },
        ],
        "byName": [
            { "key": { "name": "a", "done": true } },
            { "key": { "name": "B", "done": false } },
            { "key": { "name": "b", "done": false } },
        ],
    });
    assert_eq!(app.owner().data(query, json!({})).await["items"], expected);

    let query = "{ items { aggregate { sum { weight } avg { weight } min { id } } nodes { id } } }";
    let items = app.owner().data(query, json!({})).await["items"].take();
    let weight = |figure: &str| items["aggregate"][figure]["weight"].to_string().replace('"', "");
    assert_eq!([weight("sum"), weight("avg")], ["0.3", "0.15"]);
    assert_eq!(items["aggregate"]["min"]["id"], items["nodes"][0]["id"]);
}

async fn each_parent_gets_its_own_figures_and_groups(origin: Origin) {
    let app = shop(origin).await;
    let query = "{ teams { nodes { items {
        totalCount aggregate { sum { price } } groups(by: [stage], first: 1) { key { stage } count }
    } } } }";
    let team = |count: i32, sum: Option<&str>, groups: Json| json!({ "items": { "totalCount": count, "aggregate": { "sum": { "price": sum } }, "groups": groups } });
    let expected = json!([
        team(3, Some("5.00"), json!([{ "key": { "stage": "NEW" }, "count": 2 }])),
        team(1, None, json!([{ "key": { "stage": null }, "count": 1 }])),
        team(0, None, json!([])),
    ]);
    assert_eq!(app.owner().data(query, json!({})).await["teams"]["nodes"], expected);
}

async fn dates_fall_into_periods_of_the_given_time_zone(origin: Origin) {
    let app = start(origin).await;
    // In New York the first is still in March, and summer time began on the 8th.
    let items = json!([
        { "name": "a", "seen": "2026-04-01T03:59:59Z", "due": "2026-03-29" },
        { "name": "b", "seen": "2026-04-01T04:00:00Z", "due": "2026-03-30" },
        { "name": "c", "seen": "2026-03-01T05:00:00Z", "due": "2026-12-31" },
    ]);
    create(&app.owner(), "Item", items).await;
    for (field, bucket, zone, expected) in [
        ("seen", "MONTH", "UTC", vec![("2026-03-01T00:00:00Z", 1), ("2026-04-01T00:00:00Z", 2)]),
        ("seen", "MONTH", "America/New_York", vec![("2026-03-01T05:00:00Z", 2), ("2026-04-01T04:00:00Z", 1)]),
        ("seen", "YEAR", "Asia/Kolkata", vec![("2025-12-31T18:30:00Z", 3)]),
        ("seen", "DAY", "CET", vec![("2026-02-28T23:00:00Z", 1), ("2026-03-31T22:00:00Z", 2)]),
        ("due", "WEEK", "Asia/Tokyo", vec![("2026-03-23", 1), ("2026-03-30", 1), ("2026-12-28", 1)]),
        ("due", "QUARTER", "America/New_York", vec![("2026-01-01", 2), ("2026-10-01", 1)]),
    ] {
        let query = format!(
            r#"{{ items {{ groups(by: [{field}], bucket: {bucket}, timeZone: "{zone}") {{ key {{ {field} }} count }} }} }}"#
        );
        let expected: Json =
            expected.iter().map(|(key, count)| json!({ "key": { field: key }, "count": count })).collect();
        assert_eq!(app.owner().data(&query, json!({})).await["items"]["groups"], expected, "{query}");
    }
}

async fn the_earliest_instant_has_a_week_west_of_utc(origin: Origin) {
    let app = start(origin).await;
    create(&app.owner(), "Item", json!([{ "name": "a", "seen": "0001-01-01T00:00:00Z" }])).await;
    let query = r#"{ items { groups(by: [seen], bucket: WEEK, timeZone: "Etc/GMT+5") { key { seen } } } }"#;
    let groups = app.owner().data(query, json!({})).await["items"]["groups"].take();
    assert_eq!(groups, json!([{ "key": { "seen": "0000-12-25T05:00:00Z" } }]));
}
