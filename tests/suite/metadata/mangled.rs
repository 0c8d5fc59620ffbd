//! Whatever a file holds, it is refused with its problems or it gives a schema. Nothing panics.

use plinth::{ErrorCode, GatewayBuilder};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::builder;
use crate::support::{Json, json};

const FILES: &[(&str, &str)] = &[
    ("project.object.yml", include_str!("../../../src/cli/starter/project.object.yml")),
    ("ticket.object.yml", include_str!("../../../src/cli/starter/ticket.object.yml")),
    ("contributor.role.yml", include_str!("../../../src/cli/starter/contributor.role.yml")),
    (
        "a.dashboard.json",
        r#"{"name": "é", "widgets": [{"object": "ticket", "groupBy": ["status"], "measure": ["min", "title"]}]}"#,
    ),
    ("a.page.yml", "name: p\nobject: project\ncomponents:\n  - { type: relatedList, name: tickets }\n"),
];

const SCRAPS: &[&str] = &[
    "{",
    "}",
    "[",
    "]",
    ": ",
    "- ",
    ", ",
    "\n",
    "\n  ",
    "\t",
    "\"",
    "'",
    "#",
    "&a ",
    "*a",
    "<<: ",
    "!!str ",
    "? ",
    "|",
    ">",
    "---\n",
    "%",
    "\\",
    "{{",
    "}}",
    "null",
    "~",
    "-1",
    "1e999",
    "99999999999999999999",
    "é",
    "🚀",
    "\u{feff}",
    "\u{2028}",
    "$currentUser",
    "user",
    "id",
    "_",
    "type: lookup",
    "type: autonumber",
    "formula: id",
    "multiple: true",
    "runtime: true\n",
];

/// Refusals must come from checking the definitions, not from the net under the schema generator.
fn is_accepted(gateway: &GatewayBuilder, input: &str) -> bool {
    let outcome = gateway.check();
    if let Err(error) = &outcome {
        assert!(
            error.code() == ErrorCode::BadUserInput && error.to_string().contains("error:"),
            "{error}\n{input}"
        );
    }
    outcome.is_ok()
}

#[test]
fn mangled_files_never_panic() {
    let mut random = StdRng::seed_from_u64(7);
    let mut accepted = 0;
    for _ in 0..400 {
        let mut files = FILES.to_vec();
        let (path, text) = files.remove(random.random_range(0..FILES.len()));
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let start = random.random_range(0..=bytes.len());
            let end = (start + random.random_range(0..12)).min(bytes.len());
            let scrap = match random.random_range(0..8) {
                0 => vec![random.random()],
                1 => bytes[start..end].repeat(2),
                2 => Vec::new(),
                _ => SCRAPS.choose(&mut random).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(start..end, scrap);
        }
        let input = String::from_utf8_lossy(&bytes).into_owned();
        accepted += usize::from(is_accepted(&builder(&files).file(path, bytes), &input));
    }
    assert!((20..380).contains(&accepted), "{accepted} of 400 were accepted");
}

const NAMES: &[&str] = &[
    "a",
    "as",
    "a_id",
    "aId",
    "a_b",
    "b",
    "a_filter",
    "a_list",
    "a_edge",
    "a_a_enum",
    "a_a_union",
    "node",
    "nodes",
    "query",
    "me",
    "page_info",
    "string",
    "date_time",
    "user",
    "users",
    "user_kind_enum",
    "and",
    "not",
    "create",
    "true",
    "true_id",
    "on",
    "é",
    "e",
    "news",
    "created_by",
    "id_id",
    "node_record",
    "search_record",
    "int_list",
    "upload",
];

const TYPES: &[&str] =
    &["text", "select", "multiselect", "lookup", "masterDetail", "json", "tags", "integer", "autonumber"];

#[test]
fn names_that_pass_the_checks_always_give_a_schema() {
    let mut random = StdRng::seed_from_u64(11);
    let mut accepted = 0;
    for _ in 0..200 {
        let names: Vec<_> = NAMES.sample(&mut random, 2).collect();
        let mut field = || {
            json!({
                "name": NAMES.choose(&mut random),
                "type": TYPES.choose(&mut random),
                "options": NAMES.sample(&mut random, 2).collect::<Vec<_>>(),
                "referenceTo": names[..random.random_range(1..=2)],
            })
        };
        let objects: Json =
            names.iter().map(|name| json!({ "name": name, "fields": [field(), field()] })).collect();
        let input = objects.to_string();
        accepted += usize::from(is_accepted(&builder(&[("a.object.json", &input)]), &input));
    }
    assert!((20..190).contains(&accepted), "{accepted} of 200 were accepted");
}
