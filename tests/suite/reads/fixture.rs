//! Teams and their items, with a field of each type, stored in any of the three ways.

use crate::support::{App, Client, Json, json};

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// Columns of the object's own table.
    Declared,
    /// Added to declared objects while the gateway runs.
    RuntimeAttributes,
    /// Fields of the tenant's own objects.
    RuntimeObjects,
}

/// Not in alphabetical order, so that sorting by option shows.
pub const STAGES: [&str; 3] = ["NEW", "ACTIVE", "DONE"];

pub async fn start(origin: Origin) -> App {
    let name = json!({ "name": "name", "type": "text", "required": true, "indexed": true });
    let team = [json!({ "name": "region", "type": "text" }), json!({ "name": "size", "type": "integer" })];
    let options = ["New", "Active", "Done"].map(|value| json!({ "value": value }));
    let item = [
        json!({ "name": "note", "type": "text" }),
        json!({ "name": "code", "type": "text", "indexed": true }),
        json!({ "name": "rank", "type": "integer", "indexed": true }),
        json!({ "name": "quantity", "type": "integer" }),
        json!({ "name": "price", "type": "currency", "indexed": true }),
        json!({ "name": "weight", "type": "number", "indexed": true }),
        json!({ "name": "stage", "type": "select", "options": options, "indexed": true }),
        json!({ "name": "due", "type": "date", "indexed": true }),
        json!({ "name": "seen", "type": "datetime", "indexed": true }),
        json!({ "name": "opens", "type": "time", "indexed": true }),
        json!({ "name": "done", "type": "boolean" }),
        json!({ "name": "tags", "type": "tags" }),
        json!({ "name": "team_id", "type": "lookup", "referenceTo": ["team"] }),
        json!({ "name": "total", "type": "formula", "formula": "price * quantity" }),
    ];
    let objects = [("team", team.as_slice()), ("item", item.as_slice())];

    let mut files = objects.map(|(object, fields)| {
        let fields = if origin == Origin::RuntimeAttributes { &[] } else { fields };
        let fields: Vec<_> = std::iter::once(&name).chain(fields).collect();
        json!({ "name": object, "runtime": origin == Origin::RuntimeObjects, "fields": fields })
    });
    if origin == Origin::Declared {
        files[1]["indexes"] = json!([{ "fields": ["team_id", "price"] }, { "fields": ["code", "rank"] }]);
    }
    let app = App::start(&[("shop.object.json", &json!(files).to_string())]).await;
    for (object, fields) in objects.into_iter().filter(|_| origin == Origin::RuntimeAttributes) {
        for mut field in fields.iter().cloned() {
            field["label"] = field["name"].clone();
            let add = "mutation($object: String!, $field: SysAttributeInput!) {
                sysAddAttribute(object: $object, input: $field) { id }
            }";
            app.owner().data(add, json!({ "object": object, "field": field })).await;
        }
    }
    app
}

/// Creates records of the type `ty`, such as `Item`, and gives their ids.
pub async fn create(client: &Client, ty: &str, inputs: impl Into<Json>) -> Vec<String> {
    let mutation =
        format!("mutation($inputs: [{ty}CreateInput!]!) {{ made: create{ty}s(inputs: $inputs) {{ id }} }}");
    texts(&client.data(&mutation, json!({ "inputs": inputs.into() })).await["made"], "id")
}

/// One key of each object in a list.
pub fn texts(list: &Json, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

/// The names in a root list, such as `items(first: 2)`.
pub async fn names(client: &Client, list: &str) -> Vec<String> {
    let data = client.data(&format!("{{ list: {list} {{ nodes {{ name }} }} }}"), json!({})).await;
    texts(&data["list"]["nodes"], "name")
}
