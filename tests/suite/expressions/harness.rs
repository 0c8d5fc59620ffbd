//! Runs expressions both ways: as formula fields, which the database works out, and inside validation rules,
//! which run in memory and are broken by any other result.

use super::{create, in_new_york};
use crate::support::{Json, TestClock, json};

/// A Saturday evening in New York, hours before the clocks go forward. In UTC it is already Sunday.
const NOW: &str = "2026-03-08T03:30:00Z";

/// How a null result reads.
pub const NULL: &str = "∅";

fn shown(expression: &str) -> String {
    format!("CONCAT('[', COALESCE(TEXT({expression}), '{NULL}'), ']')")
}

fn sample(expressions: &[String], runtime: bool) -> String {
    let mut fields = json!({
        "count": { "type": "integer" },
        "other": { "type": "integer" },
        "price": { "type": "currency" },
        "rate": { "type": "number", "precision": 4 },
        "weight": { "type": "number" },
        "word": { "type": "text" },
        "note": { "type": "text" },
        "flag": { "type": "boolean" },
        "day": { "type": "date" },
        "moment": { "type": "datetime" },
        "opens": { "type": "time" },
        "stage": { "type": "select", "options": ["new", "In Progress", "done"] },
        "colours": { "type": "multiselect", "options": ["red", "green"] },
        "parent_id": { "type": "lookup", "referenceTo": "sample" },
    });
    let mut rules = Vec::new();
    for (index, expression) in expressions.iter().enumerate() {
        fields[format!("f{index}")] = json!({ "formula": shown(expression) });
        fields[format!("e{index}")] = json!({ "type": "textarea" });
        let broken = format!("NOT ISNEW() AND e{index} != {}", shown(expression));
        rules.push(json!({ "name": format!("r{index}"), "formula": broken, "errorMessage": expression }));
    }
    format!(
        "{:#}",
        json!({ "name": "sample", "runtime": runtime, "fields": fields, "validationRules": rules })
    )
}

/// The text of each expression's result on each row, once the database and the evaluator have agreed on it.
/// Every row after the first has the one before it as its parent.
pub async fn results(expressions: &[String], rows: &[Json], runtime: bool) -> Vec<Vec<String>> {
    let app =
        in_new_york(&[("sample.object.json", &sample(expressions, runtime))], &TestClock::at(NOW)).await;
    let owner = app.owner();
    let mut ids: Vec<String> = Vec::new();
    for row in rows {
        let mut input = row.clone();
        input["parentId"] = json!(ids.last());
        ids.push(create(&owner, "Sample", input).await);
    }

    let selection: String = (0..expressions.len()).map(|index| format!("e{index}: f{index} ")).collect();
    let read =
        owner.data(&format!("{{ samples(first: 1000) {{ nodes {{ {selection} }} }} }}"), json!({})).await;
    let mut results = Vec::new();
    for ((id, row), node) in ids.iter().zip(rows).zip(read["samples"]["nodes"].as_array().unwrap()) {
        let update =
            "mutation($id: ID!, $input: SampleUpdateInput!) { updateSample(id: $id, input: $input) { id } }";
        let reply = owner.send(update, json!({ "id": id, "input": node })).await;
        if let Some(violation) = reply.body["errors"][0]["extensions"]["violations"].get(0) {
            let found = &node[violation["rule"].as_str().unwrap().replace('r', "e")];
            panic!("{} is {found} in the database but not in memory, on {row}", violation["message"]);
        }
        assert!(reply.body.get("errors").is_none(), "{} on {row}", reply.text);
        let texts = node.as_object().unwrap().values().map(|text| text.as_str().unwrap());
        results.push(texts.map(|text| text[1..text.len() - 1].to_owned()).collect());
    }
    assert_eq!(results.len(), rows.len());
    results
}
