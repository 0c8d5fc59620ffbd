//! Random filters against the in-memory model, and the edges of the filter language.

use rand::prelude::*;

use super::fixture::{Origin, create, names, start, texts};
use super::model::{ITEM_FIELDS, Model, TEAM_FIELDS, value};
use crate::support::{Json, json, on_postgres};

for_each_origin!(random_filters_agree_with_the_model, lists_match_any_or_all_of_their_items);

fn field_test(rng: &mut StdRng, field: &str) -> Json {
    let operators: &[&str] = match field {
        "name" | "note" | "code" | "region" => {
            &["eq", "neq", "in", "notIn", "isNull", "contains", "startsWith", "endsWith", "like"]
        }
        "stage" => &["eq", "neq", "in", "notIn", "isNull"],
        "done" => &["eq", "neq"],
        "seen" => &["eq", "neq", "lt", "lte", "gt", "gte", "isNull"],
        _ => &["eq", "neq", "in", "notIn", "lt", "lte", "gt", "gte", "isNull"],
    };
    let operator = *operators.choose(rng).unwrap();
    let operand = match operator {
        "isNull" => json!(rng.random_bool(0.5)),
        "in" | "notIn" => (0..rng.random_range(0..4)).map(|_| value(rng, field)).collect(),
        "contains" | "startsWith" | "endsWith" | "like" => {
            json!(["", "a", "B", "É", "_", "%", "a_", "%B", "_a", "50%", "ze"].choose(rng))
        }
        _ if field == "price" && rng.random_bool(0.4) => {
            json!(["9.991", "9.989", "-1.505", "10.000", "1e25", "-1e25"].choose(rng))
        }
        _ => value(rng, field),
    };
    json!({ field: { operator: operand } })
}

fn filter(rng: &mut StdRng, of_items: bool, depth: usize) -> Json {
    let several = |rng: &mut StdRng| -> Json {
        (0..rng.random_range(0..4)).map(|_| filter(rng, of_items, depth - 1)).collect()
    };
    match if depth == 0 { 9 } else { rng.random_range(0..7) } {
        0 => json!({ "_and": several(rng) }),
        1 => json!({ "_or": several(rng) }),
        2 => json!({ "_not": filter(rng, of_items, depth - 1) }),
        3 if of_items => json!({ "team": filter(rng, false, depth - 1) }),
        3 | 4 if !of_items => {
            let quantifier = *["some", "none", "every"].choose(rng).unwrap();
            json!({ "items": { quantifier: filter(rng, true, depth - 1) } })
        }
        _ if of_items && rng.random_bool(0.08) => field_test(rng, "total"),
        _ => {
            let field = if of_items { ITEM_FIELDS.choose(rng) } else { TEAM_FIELDS.choose(rng) };
            field_test(rng, field.unwrap())
        }
    }
}

async fn random_filters_agree_with_the_model(origin: Origin) {
    let app = start(origin).await;
    let rng = &mut StdRng::seed_from_u64(7);
    let model = Model::fill(&app.owner(), rng, 40).await;
    let query = "query($items: ItemFilter, $teams: TeamFilter, $order: [ItemOrderBy!]) {
        sorted: items(filter: $items, orderBy: $order) { nodes { id } }
        items(filter: $items) { totalCount nodes { id } }
        teams(filter: $teams) { nodes { id items(filter: $items) { nodes { id } } } }
    }";
    for _ in 0..250 {
        let (mut items, teams) = (filter(rng, true, 3), filter(rng, false, 3));
        // An index that serves the order serves a test of the same field too.
        let sorted_by = *ITEM_FIELDS.choose(rng).unwrap();
        if rng.random_bool(0.3) {
            items = json!({ "_and": [field_test(rng, sorted_by), items] });
        }
        let order = [json!({ sorted_by: *["ASC", "DESC"].choose(rng).unwrap() })];
        let filters = json!({ "items": items, "teams": teams, "order": order });
        let data = app.owner().data(query, filters.clone()).await;
        let matching = |records: &[Json], filter: &Json| -> Vec<Json> {
            records.iter().filter(|record| model.matches(record, filter)).cloned().collect()
        };
        let items = matching(&model.items, &filters["items"]);
        assert_eq!(texts(&data["items"]["nodes"], "id"), texts(&json!(items), "id"), "{filters}");
        assert_eq!(data["items"]["totalCount"], items.len(), "{filters}");
        let sorted = model.sorted(&order).into_iter().filter(|item| items.contains(item)).cloned().collect();
        assert_eq!(texts(&data["sorted"]["nodes"], "id"), texts(&sorted, "id"), "{filters}");
        let teams = json!(matching(&model.teams, &filters["teams"]));
        assert_eq!(texts(&data["teams"]["nodes"], "id"), texts(&teams, "id"), "{filters}");
        for team in data["teams"]["nodes"].as_array().unwrap() {
            let own = items.iter().filter(|item| item["teamId"] == team["id"]).cloned().collect();
            assert_eq!(texts(&team["items"]["nodes"], "id"), texts(&own, "id"), "{filters}");
        }
    }
}

async fn lists_match_any_or_all_of_their_items(origin: Origin) {
    let app = start(origin).await;
    let owner = app.owner();
    let items =
        json!([{ "name": "both", "tags": ["a", "b"] }, { "name": "one", "tags": ["b"] }, { "name": "none" }]);
    create(&owner, "Item", items).await;
    for (filter, expected) in [
        (r#"{tags: {hasAny: ["a", "z"]}}"#, vec!["both"]),
        (r#"{tags: {hasAny: []}}"#, vec![]),
        (r#"{tags: {hasAll: ["b"]}}"#, vec!["both", "one"]),
        (r#"{tags: {hasAll: ["a", "b", "a"]}}"#, vec!["both"]),
        (r#"{_not: {tags: {hasAll: ["a", "b"]}}}"#, vec!["one", "none"]),
        (r#"{tags: {isNull: true}}"#, vec!["none"]),
    ] {
        assert_eq!(names(&owner, &format!("items(filter: {filter})")).await, expected, "{filter}");
    }
}

#[tokio::test]
async fn a_filter_may_have_thousands_of_conditions_but_not_any_number() {
    let app = start(Origin::Declared).await;
    create(
        &app.owner(),
        "Item",
        json!([{ "name": "a", "quantity": 1999 }, { "name": "b", "quantity": 2000 }]),
    )
    .await;
    let any = |count: i32| json!({ "_or": (0..count).map(|n| json!({ "quantity": { "eq": n } })).collect::<Json>() });
    let query = "query($filter: ItemFilter) { items(filter: $filter) { nodes { name } } }";
    let data = app.owner().data(query, json!({ "filter": any(2000) })).await;
    assert_eq!(texts(&data["items"]["nodes"], "name"), ["a"]);

    let too_many = json!({ "filter": { "_and": vec![any(9000); 4] } });
    assert_eq!(app.owner().code(query, too_many).await, "LIMIT_EXCEEDED");

    let through = json!({ "team": { "items": { "some": { "name": { "eq": "a" } } } } });
    let hops = |count: usize| json!({ "filter": { "_or": vec![&through; count / 2] } });
    assert_eq!(app.owner().data(query, hops(60)).await["items"]["nodes"], json!([]));
    assert_eq!(app.owner().code(query, hops(62)).await, "LIMIT_EXCEEDED");
    let all = json!({ "filter": { "_and": vec![&through; 30] } });
    assert_eq!(app.owner().data(query, all).await["items"]["nodes"], json!([]));
}

#[tokio::test]
async fn one_large_write_gives_sqlite_the_statistics_that_it_needs_to_choose_indexes() {
    if on_postgres() {
        return;
    }
    let app = start(Origin::Declared).await;
    create(&app.owner(), "Item", vec![json!({ "name": "a" }); 600]).await;
    let statistics = app.site.sql("SELECT stat FROM sqlite_stat1 WHERE idx = 'app_item'").await;
    assert_eq!(statistics, [[Some("600 600 1".to_owned())]]);
}
