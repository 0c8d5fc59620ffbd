//! Random records, and a plain in-memory account of how they filter and sort.

use std::cmp::Ordering;

use rand::prelude::*;

use super::fixture::{STAGES, create};
use crate::support::{Client, Json, json};

pub const ITEM_FIELDS: [&str; 12] =
    ["name", "note", "code", "rank", "quantity", "price", "weight", "stage", "due", "seen", "opens", "done"];
pub const TEAM_FIELDS: [&str; 3] = ["name", "region", "size"];

/// Few values for each field, so that ties are common.
pub fn value(rng: &mut StdRng, field: &str) -> Json {
    let values = match field {
        "name" | "note" | "code" | "region" => json!(["ab", "AB", "a_b", "b", "Éa", "éa", "50%", "Zed"]),
        "rank" | "quantity" | "size" => json!([-3, 0, 2, 10]),
        "price" | "total" => json!(["-1.50", "0.00", "9.99", "10.00"]),
        "weight" => json!([-0.5, 0.1, 0.30000000000000004, 1e21]),
        "stage" => json!(STAGES),
        "due" => json!(["1969-12-31", "2026-02-28", "2026-10-01"]),
        "seen" => json!(["1969-12-31T23:59:59.5Z", "2026-03-08T07:00:00Z", "2026-03-08T07:00:00.000001Z"]),
        "opens" => json!(["00:00:00", "09:30:00", "09:30:00.5", "23:59:59"]),
        "done" => json!([true, false]),
        other => panic!("no field {other}"),
    };
    values.as_array().unwrap().choose(rng).unwrap().clone()
}

/// Records as GraphQL shows them.
pub struct Model {
    pub teams: Vec<Json>,
    pub items: Vec<Json>,
}

impl Model {
    pub async fn fill(client: &Client, rng: &mut StdRng, items: usize) -> Self {
        let mut teams: Vec<_> = (0..5).map(|_| record(rng, &TEAM_FIELDS)).collect();
        let team_ids = create(client, "Team", teams.clone()).await;
        let mut items: Vec<_> = (0..items).map(|_| record(rng, &ITEM_FIELDS)).collect();
        for item in &mut items {
            // The first team stays empty.
            item["teamId"] = json!(team_ids[1..].choose(rng).filter(|_| rng.random_bool(0.8)));
        }
        let item_ids = create(client, "Item", items.clone()).await;
        for (record, id) in teams.iter_mut().zip(team_ids).chain(items.iter_mut().zip(item_ids)) {
            record["id"] = id.into();
        }
        for item in &mut items {
            let total =
                number(&item["price"]).zip(number(&item["quantity"])).map(|(a, b)| format!("{:.2}", a * b));
            item["total"] = json!(total);
        }
        Self { teams, items }
    }

    fn team_of(&self, item: &Json) -> Option<&Json> {
        self.teams.iter().find(|team| team["id"] == item["teamId"])
    }

    pub fn matches(&self, record: &Json, filter: &Json) -> bool {
        let list = |value: &Json| value.as_array().unwrap().clone();
        filter.as_object().unwrap().iter().all(|(key, inner)| match key.as_str() {
            "_and" => list(inner).iter().all(|filter| self.matches(record, filter)),
            "_or" => list(inner).iter().any(|filter| self.matches(record, filter)),
            "_not" => !self.matches(record, inner),
            "team" if says_nothing(inner) => true,
            "team" => self.team_of(record).is_some_and(|team| self.matches(team, inner)),
            "items" => inner.as_object().unwrap().iter().all(|(quantifier, filter)| {
                let items = self.items.iter().filter(|item| item["teamId"] == record["id"]);
                let mut results = items.map(|item| self.matches(item, filter));
                match quantifier.as_str() {
                    "some" => results.any(|matched| matched),
                    "none" => !results.any(|matched| matched),
                    _ => results.all(|matched| matched),
                }
            }),
            field => {
                let mut tests = inner.as_object().unwrap().iter();
                tests.all(|(operator, operand)| passes(field, &record[field], operator, operand))
            }
        })
    }

    /// Ties go by id, in the direction of the last key.
    pub fn sorted(&self, order: &[Json]) -> Vec<&Json> {
        let mut items: Vec<&Json> = self.items.iter().collect();
        items.sort_by(|a, b| {
            let (mut ordering, mut descending) = (Ordering::Equal, false);
            for key in order {
                let (a, b, key) = match key.get("team") {
                    Some(key) => (self.team_of(a), self.team_of(b), key),
                    None => (Some(*a), Some(*b), key),
                };
                let (field, sort) = key.as_object().unwrap().iter().next().unwrap();
                let sort = sort.as_str().unwrap();
                descending = sort.starts_with("DESC");
                let cell = |record: Option<&Json>| {
                    record.map(|record| record[field].clone()).filter(|v| !v.is_null())
                };
                ordering = ordering.then(match (cell(a), cell(b)) {
                    (Some(a), Some(b)) if descending => compare(field, &b, &a),
                    (Some(a), Some(b)) => compare(field, &a, &b),
                    (a, b) if sort.ends_with("FIRST") => a.is_some().cmp(&b.is_some()),
                    (a, b) => b.is_some().cmp(&a.is_some()),
                });
            }
            let by_id = a["id"].as_str().cmp(&b["id"].as_str());
            ordering.then(if descending { by_id.reverse() } else { by_id })
        });
        items
    }
}

/// A filter on a lookup that has no condition is left out, as one whose variables were not supplied must be.
fn says_nothing(filter: &Json) -> bool {
    filter["_and"].as_array().is_some_and(|filters| filters.iter().all(says_nothing))
}

fn record(rng: &mut StdRng, fields: &[&str]) -> Json {
    let cell = |field: &&str| {
        let present = ["name", "done"].contains(field) || rng.random_bool(0.7);
        (field.to_string(), if present { value(rng, field) } else { Json::Null })
    };
    Json::Object(fields.iter().map(cell).collect())
}

fn number(value: &Json) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

fn compare(field: &str, a: &Json, b: &Json) -> Ordering {
    let text = |value: &Json| value.as_str().map_or(value.to_string(), str::to_lowercase);
    match (field, number(a).zip(number(b))) {
        (_, Some((a, b))) => a.partial_cmp(&b).unwrap(),
        ("stage", _) => STAGES.iter().position(|s| a == s).cmp(&STAGES.iter().position(|s| b == s)),
        ("seen", _) => text(a).parse::<jiff::Timestamp>().unwrap().cmp(&text(b).parse().unwrap()),
        _ => text(a).cmp(&text(b)),
    }
}

fn passes(field: &str, value: &Json, operator: &str, operand: &Json) -> bool {
    let equals = |other: &Json| value == other || number(value).is_some_and(|n| Some(n) == number(other));
    let lower = |json: &Json| json.as_str().unwrap().to_lowercase();
    match operator {
        "isNull" => *operand == value.is_null(),
        "eq" => equals(operand),
        "neq" => !equals(operand),
        "in" => operand.as_array().unwrap().iter().any(equals),
        "notIn" => !operand.as_array().unwrap().iter().any(equals),
        _ if value.is_null() => false,
        "lt" => compare(field, value, operand).is_lt(),
        "lte" => compare(field, value, operand).is_le(),
        "gt" => compare(field, value, operand).is_gt(),
        "gte" => compare(field, value, operand).is_ge(),
        "contains" => lower(value).contains(&lower(operand)),
        "startsWith" => lower(value).starts_with(&lower(operand)),
        "endsWith" => lower(value).ends_with(&lower(operand)),
        "like" => {
            let pattern = regex::escape(&lower(operand)).replace('%', ".*").replace('_', ".");
            regex::Regex::new(&format!("^{pattern}$")).unwrap().is_match(&lower(value))
        }
        other => panic!("no operator {other}"),
    }
}
