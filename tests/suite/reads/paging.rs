//! Orders and cursors.

use rand::prelude::*;

use super::fixture::{Origin, create, names, start, texts};
use super::model::{ITEM_FIELDS, Model, TEAM_FIELDS};
use crate::support::{Json, json};

for_each_origin!(paging_meets_each_row_once_in_both_directions, any_window_is_that_slice_of_the_order);

const PAGE: &str = "query($order: [ItemOrderBy!], $first: Int, $last: Int, $after: String, $before: String) {
    items(orderBy: $order, first: $first, last: $last, after: $after, before: $before) {
        edges { cursor node { id } }
        pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
    }
}";

fn order(rng: &mut StdRng) -> Vec<Json> {
    let key = |rng: &mut StdRng| {
        let sort = *["ASC", "DESC", "ASC_NULLS_FIRST", "DESC_NULLS_FIRST"].choose(rng).unwrap();
        match rng.random_range(0..10) {
            0 => json!({ "team": { *TEAM_FIELDS.choose(rng).unwrap(): sort } }),
            1 => json!({ *["total", "id"].choose(rng).unwrap(): sort }),
            _ => json!({ *ITEM_FIELDS.choose(rng).unwrap(): sort }),
        }
    };
    (0..*[0, 1, 1, 1, 2, 2, 3].choose(rng).unwrap()).map(|_| key(rng)).collect()
}

fn ids(records: &[&Json]) -> Vec<String> {
    texts(&json!(records), "id")
}

fn edge_ids(connection: &Json) -> Vec<String> {
    texts(&connection["edges"].as_array().unwrap().iter().map(|edge| edge["node"].clone()).collect(), "id")
}

async fn paging_meets_each_row_once_in_both_directions(origin: Origin) {
    let app = start(origin).await;
    let rng = &mut StdRng::seed_from_u64(11);
    let model = Model::fill(&app.owner(), rng, 20).await;
    for _ in 0..40 {
        let (order, size) = (order(rng), rng.random_range(3..9));
        for (count, cursor, next, ahead, behind) in [
            ("first", "after", "endCursor", "hasNextPage", "hasPreviousPage"),
            ("last", "before", "startCursor", "hasPreviousPage", "hasNextPage"),
        ] {
            let mut variables = json!({ "order": order, count: size });
            let mut met = Vec::new();
            loop {
                let page = app.owner().data(PAGE, variables.clone()).await["items"].take();
                assert_eq!(page["pageInfo"][behind], !met.is_empty(), "{variables}");
                let ids = edge_ids(&page);
                assert!(!ids.is_empty() && met.len() < model.items.len(), "{variables}");
                met = if count == "first" { [met, ids] } else { [ids, met] }.concat();
                if page["pageInfo"][ahead] == false {
                    break;
                }
                variables[cursor] = page["pageInfo"][next].clone();
            }
            assert_eq!(met, ids(&model.sorted(&order)), "{variables}");
        }
    }
}

async fn any_window_is_that_slice_of_the_order(origin: Origin) {
    let app = start(origin).await;
    let rng = &mut StdRng::seed_from_u64(13);
    let model = Model::fill(&app.owner(), rng, 24).await;
    let window = "items(orderBy: $order, first: $first, last: $last, after: $after, before: $before, offset: $offset) {
        edges { node { id } } pageInfo { hasNextPage hasPreviousPage }
    }";
    let query = format!(
        "query($order: [ItemOrderBy!], $first: Int, $last: Int, $after: String, $before: String, $offset: Int) {{
            {window} teams {{ nodes {{ id {window} }} }}
        }}"
    );
    for _ in 0..30 {
        let order = order(rng);
        let sorted = model.sorted(&order);
        let cursors =
            texts(&app.owner().data(PAGE, json!({ "order": order })).await["items"]["edges"], "cursor");
        for _ in 0..4 {
            let (from_end, size) = (rng.random_bool(0.5), rng.random_range(0..5));
            let after = rng.random_bool(0.6).then(|| rng.random_range(0..sorted.len()));
            let before = rng.random_bool(0.5).then(|| rng.random_range(after.unwrap_or(0)..sorted.len()));
            let offset = (!from_end && rng.random_bool(0.3)).then(|| rng.random_range(1..4));
            let variables = json!({
                "order": order, if from_end { "last" } else { "first" }: size, "offset": offset,
                "after": after.map(|at| &cursors[at]), "before": before.map(|at| &cursors[at]),
            });
            let check = |connection: &Json, team: Option<&Json>| {
                let mut places: Vec<usize> = (0..sorted.len())
                    .filter(|at| team.is_none_or(|team| sorted[*at]["teamId"] == team["id"]))
                    .collect();
                let early = |at: usize| after >= Some(at);
                let late = |at: usize| before.is_some_and(|before| before <= at);
                if from_end {
                    places.reverse();
                }
                places.retain(|at| !if from_end { early(*at) } else { late(*at) });
                let passed = places.iter().filter(|at| if from_end { late(**at) } else { early(**at) });
                let skipped = passed.count() + offset.unwrap_or(0);
                let (behind, ahead) = (skipped > 0 && !places.is_empty(), places.len() > skipped + size);
                let mut page: Vec<&Json> =
                    places.iter().skip(skipped).take(size).map(|at| sorted[*at]).collect();
                let (mut previous, mut next) = (behind, ahead);
                if from_end {
                    page.reverse();
                    (previous, next) = (ahead, behind);
                }
                assert_eq!(edge_ids(connection), ids(&page), "{variables}");
                assert_eq!(
                    connection["pageInfo"],
                    json!({ "hasNextPage": next, "hasPreviousPage": previous }),
                    "{variables}"
                );
            };
            let data = app.owner().data(&query, variables.clone()).await;
            check(&data["items"], None);
            data["teams"]["nodes"]
                .as_array()
                .unwrap()
                .iter()
                .for_each(|team| check(&team["items"], Some(team)));
        }
    }
}

#[tokio::test]
async fn each_neighbour_is_found_when_it_alone_is_asked_for() {
    let app = start(Origin::Declared).await;
    create(&app.owner(), "Item", vec![json!({ "name": "a" }); 3]).await;
    let cursors = texts(&app.owner().data(PAGE, json!({})).await["items"]["edges"], "cursor");
    for window in [format!("first: 1, after: {:?}", cursors[0]), format!("last: 1, before: {:?}", cursors[2])]
    {
        for flag in ["hasNextPage", "hasPreviousPage"] {
            let query = format!("{{ items({window}) {{ pageInfo {{ {flag} }} }} }}");
            assert_eq!(app.owner().data(&query, json!({})).await["items"]["pageInfo"][flag], true, "{query}");
        }
    }
}

#[tokio::test]
async fn a_cursor_outlives_its_record() {
    let app = start(Origin::Declared).await;
    let owner = app.owner();
    let ids = create(&owner, "Item", json!([{ "name": "a" }, { "name": "b" }])).await;
    let mut variables = json!({ "order": [{ "name": "ASC" }], "first": 1 });
    variables["after"] = owner.data(PAGE, variables.clone()).await["items"]["pageInfo"]["endCursor"].take();
    owner.data("mutation($id: ID!) { deleteItem(id: $id) }", json!({ "id": ids[0] })).await;

    let page = owner.data(PAGE, variables).await["items"].take();
    assert_eq!(edge_ids(&page), ids[1..]);
    assert_eq!(page["pageInfo"]["hasPreviousPage"], false);
}

#[tokio::test]
async fn a_mangled_cursor_or_one_of_another_order_is_refused() {
    let app = start(Origin::Declared).await;
    let owner = app.owner();
    create(&owner, "Item", json!([{ "name": "a", "note": "x" }, { "name": "b" }])).await;
    create(&owner, "Team", json!([{ "name": "a" }])).await;
    let order = json!([{ "name": "ASC" }]);
    let cursor =
        texts(&owner.data(PAGE, json!({ "order": order })).await["items"]["edges"], "cursor").remove(0);

    let teams = owner.data("{ teams(orderBy: {name: ASC}) { edges { cursor } } }", json!({})).await;
    let mut bad = texts(&teams["teams"]["edges"], "cursor");
    bad.extend(["", "é", "AAAA", "' OR 1=1 --"].map(String::from));
    for at in 0..cursor.len() {
        let other = if &cursor[at..=at] == "A" { "Q" } else { "A" };
        bad.extend([cursor[..at].to_owned(), format!("{}{other}{}", &cursor[..at], &cursor[at + 1..])]);
    }
    for cursor in bad {
        assert_eq!(owner.code(PAGE, json!({ "order": order, "after": cursor })).await, "BAD_USER_INPUT");
    }
    for order in [json!([]), json!([{ "name": "DESC" }]), json!([{ "note": "ASC" }])] {
        let error = owner.error(PAGE, json!({ "order": order, "before": cursor })).await;
        assert_eq!(error["message"], "`before` is not a cursor of this list in this order");
    }
}

#[tokio::test]
async fn text_sorts_ignoring_case_and_nulls_come_last_both_ways() {
    let app = start(Origin::Declared).await;
    let items = json!([{ "name": "b", "rank": 1 }, { "name": "É" }, { "name": "C", "rank": 2 }, { "name": "A", "rank": 3 }]);
    create(&app.owner(), "Item", items).await;
    assert_eq!(names(&app.owner(), "items(orderBy: {name: ASC})").await, ["A", "b", "C", "É"]);
    assert_eq!(names(&app.owner(), "items(orderBy: {rank: ASC})").await, ["b", "C", "A", "É"]);
    assert_eq!(names(&app.owner(), "items(orderBy: {rank: DESC})").await, ["A", "C", "b", "É"]);
}
