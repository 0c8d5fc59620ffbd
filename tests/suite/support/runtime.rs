//! A switch that runs any test with its fields made at run time instead of declared.

use saphyr_parser::{Event, Parser, ScalarStyle};

use super::{Client, Json, json};

/// `objects` marks every object `runtime: true`. `attributes` adds fields through the API, all but those that
/// a declared role, relationship, index or rule needs from the start.
pub const RUNTIME_FIELDS: &str = "PLINTH_TEST_RUNTIME_FIELDS";

/// Fields to add once the gateway runs, each with its object.
pub struct Deferred(Vec<(Json, Json)>);

pub fn rewrite(files: &mut [(String, String)]) -> Deferred {
    let mut deferred = Vec::new();
    let Ok(mode) = std::env::var(RUNTIME_FIELDS) else { return Deferred(deferred) };
    let (objects, others): (Vec<_>, Vec<_>) =
        files.iter_mut().partition(|(name, _)| name.ends_with(".object.yml"));
    for (_, text) in objects {
        let mut objects = match parse(&mut Parser::new_from_str(text).map(|event| event.unwrap().0)).unwrap()
        {
            Json::Array(objects) => objects,
            object => vec![object],
        };
        let mut needs: String = others.iter().map(|(_, text)| text.as_str()).collect();
        for object in &objects {
            needs.extend(
                ["relationships", "indexes", "validationRules", "labelExpression"]
                    .map(|key| object[key].to_string()),
            );
        }
        for object in &mut objects {
            let name = object["name"].clone();
            if mode == "objects" {
                object["runtime"] = true.into();
            } else if let Some(fields) = object["fields"].as_array_mut() {
                let is_junction = needs.contains(&format!("\"through\":{name}"));
                let is_needed = |field: &Json| is_junction || needs.contains(field["name"].as_str().unwrap());
                deferred.extend(
                    fields.extract_if(.., |field| !is_needed(field)).map(|field| (name.clone(), field)),
                );
            }
        }
        *text = Json::from(objects).to_string();
    }
    Deferred(deferred)
}

impl Deferred {
    pub async fn add(&self, owner: &Client) {
        for (object, mut field) in self.0.clone() {
            let keys = field.as_object_mut().unwrap();
            let name = keys["name"].clone();
            keys.entry("label").or_insert(name);
            keys.entry("type").or_insert("formula".into());
            for option in keys.get_mut("options").and_then(Json::as_array_mut).into_iter().flatten() {
                *option = if option.is_object() { option.take() } else { json!({ "value": option.take() }) };
            }
            let add = "mutation($object: String!, $field: SysAttributeInput!) {
                sysAddAttribute(object: $object, input: $field) { id }
            }";
            owner.data(add, json!({ "object": object, "field": field })).await;
        }
    }
}

/// The next YAML value; None at the end of a list or map.
fn parse(events: &mut dyn Iterator<Item = Event<'_>>) -> Option<Json> {
    Some(match events.next()? {
        Event::Scalar(text, ScalarStyle::Plain, ..) => text.parse().unwrap_or_else(|_| Json::from(&*text)),
        Event::Scalar(text, ..) => Json::from(&*text),
        Event::SequenceStart(..) => std::iter::from_fn(|| parse(events)).collect(),
        Event::MappingStart(..) => {
            std::iter::from_fn(|| Some((parse(events)?.as_str()?.to_owned(), parse(events)?))).collect()
        }
        Event::SequenceEnd | Event::MappingEnd => return None,
        _ => return parse(events),
    })
}
