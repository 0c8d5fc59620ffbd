//! JSON Schemas of the kinds of file, with which editors complete and check them.

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::json;

use super::packages::PackageDef;
use crate::metadata::{
    CustomActionDef, DashboardDef, EmailDef, ObjectDef, PageDef, RoleDef, SHORT_FORMS, ViewDef, WorkflowDef,
};
use crate::value::Json;

/// The definitions that a list's owner may write as a map by name.
const BY_NAME: &[&str] = &["FieldDef", "RelationshipDef", "RuleDef", "TriggerDef", "ViewDef", "WidgetDef"];

/// Each kind of file, with its schema.
pub(crate) fn json_schemas() -> Vec<(&'static str, Json)> {
    vec![
        ("action", json_schema::<CustomActionDef>()),
        ("dashboard", json_schema::<DashboardDef>()),
        ("email", json_schema::<EmailDef>()),
        ("object", json_schema::<ObjectDef>()),
        ("package", json_schema::<PackageDef>()),
        ("page", json_schema::<PageDef>()),
        ("role", json_schema::<RoleDef>()),
        ("view", json_schema::<ViewDef>()),
        ("workflow", json_schema::<WorkflowDef>()),
    ]
}

/// The schema of a file that holds one `T` or a list of them.
pub(crate) fn json_schema<T: JsonSchema>() -> Json {
    let mut generator = SchemaSettings::draft07().into_generator();
    let one = generator.subschema_for::<T>().to_value();
    whole(one, generator)
}

/// Adds the shapes that the reader takes beyond serde's own.
fn whole(one: Json, mut generator: SchemaGenerator) -> Json {
    let mut definitions = generator.take_definitions(true);
    for (name, definition) in &mut definitions {
        if let Some(Json::Object(properties)) = definition.get_mut("properties") {
            properties.values_mut().for_each(loosen);
            // An option keeps the keys that Plinth does not know.
            definition["additionalProperties"] = (name == "OptionDef").into();
        }
        if BY_NAME.contains(&name.as_str())
            && let Some(Json::Array(required)) = definition.get_mut("required")
        {
            required.retain(|key| key != "name");
        }
        if let Some((_, keys)) = SHORT_FORMS.iter().find(|(short, _)| short == name) {
            let short = json!({ "type": ["string", "number", "boolean", "array"], "maxItems": keys.len() });
            *definition = json!({ "anyOf": [definition.take(), short] });
        }
    }
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "anyOf": [one, { "type": "array", "items": one }],
        "definitions": definitions,
    })
}

/// One value stands for a list of one, and some lists may be maps by name.
fn loosen(property: &mut Json) {
    let Some(keys) = property.as_object_mut() else { return };
    if keys.get("default").is_some_and(|default| default.is_null() || default.is_object()) {
        keys.shift_remove("default");
    }
    let Some(item) = keys.shift_remove("items") else { return };
    let mut forms = vec![json!({ "type": keys.shift_remove("type"), "items": item }), item.clone()];
    let name = item["$ref"].as_str().and_then(|path| path.rsplit('/').next());
    if name.is_some_and(|name| BY_NAME.contains(&name)) {
        forms.push(json!({ "type": "object", "additionalProperties": item }));
    }
    keys.insert("anyOf".to_owned(), forms.into());
}
