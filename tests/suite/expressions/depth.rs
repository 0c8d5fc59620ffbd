//! `limits.value_depth` bounds expressions wherever they are written, and its highest value is safe.

use plinth::{Gateway, Settings};

use super::{column, create};
use crate::extend::add;
use crate::support::{App, json};

const CEILING: usize = 100;

/// The number `n`, in an expression that nests `depth` deep.
fn nested(depth: usize) -> String {
    format!("{}n{}", "ABS(".repeat(depth - 1), ")".repeat(depth - 1))
}

fn object(formula: &str) -> String {
    format!("{{ name: item, fields: {{ n: {{ type: integer }}, deep: {{ formula: '{formula}' }} }} }}")
}

/// A file for each place that an expression can be written in, with one that nests `depth` deep.
fn places(depth: usize) -> [(&'static str, String); 5] {
    let (number, condition) = (nested(depth), format!("{} < 5", nested(depth - 1)));
    let rule = json!({ "name": "small", "expression": condition });
    let ruled = json!({ "name": "ruled", "fields": { "n": { "type": "integer" } }, "validationRules": rule });
    let grant = json!({ "object": "item", "actions": "read", "where": condition });
    let workflow = |name: &str, condition: &str, value: &str| {
        let action = json!({ "type": "fieldUpdate", "field": "n", "value": value });
        json!({ "name": name, "object": "item", "trigger": "onCreate", "condition": condition, "actions": action })
    };
    [
        ("item.object.yml", object(&number)),
        ("ruled.object.json", ruled.to_string()),
        ("deep.role.json", json!({ "name": "deep", "permissions": grant }).to_string()),
        ("condition.workflow.json", workflow("a", &condition, "${n}").to_string()),
        ("template.workflow.json", workflow("b", "n = -3", &format!("${{{number}}}")).to_string()),
    ]
}

#[test]
fn files_nest_as_deep_as_the_setting_and_no_deeper() {
    for (limit, lenient) in [(8, false), (8, true), (CEILING, false)] {
        let mut settings = Settings::default();
        (settings.limits.value_depth, settings.lenient) = (limit, lenient);
        let check = |depth| {
            let builder = Gateway::builder().settings(settings.clone());
            places(depth).into_iter().fold(builder, |builder, (path, text)| builder.file(path, text)).check()
        };
        assert_eq!(check(limit).unwrap(), [""; 0]);
        let error = check(limit + 1).unwrap_err();
        let report = error.message();
        let refusal = format!("nests more than {limit} levels deep");
        assert_eq!(report.matches(&refusal).count(), 5, "{report}");
        assert!(report.contains("limits.value_depth"), "{report}");
    }
}

#[tokio::test]
async fn the_deepest_expressions_and_values_run() {
    let files = places(CEILING);
    let files = files.each_ref().map(|(path, text)| (*path, text.as_str()));
    let app = App::builder().files(&files).settings(|it| it.limits.value_depth = CEILING).start().await;
    let owner = app.owner();
    let choices = format!("{}n{}", "IF(n = 0, 0, ".repeat(CEILING - 2), ")".repeat(CEILING - 2));
    add(&owner, "item", json!({ "name": "chosen", "type": "formula", "formula": choices })).await;
    create(&owner, "Ruled", json!({ "n": 1 })).await;
    for n in [-3, -7] {
        create(&owner, "Item", json!({ "n": n })).await;
    }
    assert_eq!(column(&owner, "items", "chosen").await, json!([3, -7]));

    let reader = app.user("reader@example.com", &["deep"]).await;
    let (open, close) = ("{_not: ".repeat(CEILING - 2), "}".repeat(CEILING - 2));
    let list = format!("items(filter: {open}{{deep: {{gt: 0}}}}{close})");
    assert_eq!(column(&reader, &list, "deep").await, json!([3]));
    let filter = (2..CEILING).fold(json!({ "deep": { "gt": 0 } }), |inner, _| json!({ "_not": inner }));
    let query = "query($f: ItemFilter) { items(filter: $f) { totalCount } }";
    assert_eq!(reader.data(query, json!({ "f": filter })).await["items"]["totalCount"], 1);
}

#[tokio::test]
async fn lowering_the_setting_keeps_what_a_tenant_has_stored() {
    let app = App::start(&[("item.object.yml", &object("n"))]).await;
    add(&app.owner(), "item", json!({ "name": "own", "type": "formula", "formula": nested(20) })).await;
    create(&app.owner(), "Item", json!({ "n": -1 })).await;
    let lowered = app.stop().await.settings(|it| it.limits.value_depth = 8);
    let app = lowered.files(&[("item.object.yml", &object("n + 1"))]).start().await;
    assert_eq!(column(&app.owner(), "items", "own").await, json!([1]));
}
