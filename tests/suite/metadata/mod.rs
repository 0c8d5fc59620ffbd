//! What an application declares: reading it, checking it, and serving it under `sys`.

mod builders;
mod commands;
mod fields;
mod mangled;
mod names;
mod presentation;
mod problems;
mod reading;
mod relations;

use plinth::{Gateway, GatewayBuilder, Settings};

use crate::support::{Client, Files, Json, json};

fn builder(files: Files<'_>) -> GatewayBuilder {
    let empty = Gateway::builder().settings(Settings::default());
    files.iter().fold(empty, |builder, (path, text)| builder.file(path, *text))
}

/// The report on files that must be refused.
#[track_caller]
fn refusal(files: Files<'_>) -> String {
    builder(files).check().expect_err("the files were accepted").to_string()
}

/// The warnings about files that must be accepted.
#[track_caller]
fn warnings(files: Files<'_>) -> Vec<String> {
    builder(files).check().unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_mentions(report: &str, parts: &[&str]) {
    for part in parts {
        assert!(report.contains(part), "{part:?} is not in:\n{report}");
    }
}

/// A selection from one object's `SysObject`.
async fn described(client: &Client, object: &str, selection: &str) -> Json {
    let query = format!("query($name: String!) {{ sys {{ object(name: $name) {{ {selection} }} }} }}");
    client.data(&query, json!({ "name": object })).await["sys"]["object"].take()
}

/// One key of each item in a list.
fn each(list: &Json, key: &str) -> Json {
    list.as_array()
        .unwrap_or_else(|| panic!("{list} is no list"))
        .iter()
        .map(|item| item[key].clone())
        .collect()
}
