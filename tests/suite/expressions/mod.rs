//! The expression language: formulas, rollups, validation rules and the filters of views.

mod agreement;
mod depth;
mod errors;
mod formulas;
mod generator;
mod harness;
mod rollups;
mod rules;
mod values;
mod views;

use plinth::TenantOptions;

use crate::support::{App, Client, Files, Json, TestClock, json};

/// A gateway whose tenant is in New York, at a time that the test chooses.
async fn in_new_york(files: Files<'_>, clock: &TestClock) -> App {
    let app = App::builder().files(files).clock(clock).start().await;
    app.gateway
        .update_tenant("default", TenantOptions::default().time_zone("America/New_York"))
        .await
        .unwrap();
    app
}

/// Creates a record of the GraphQL type `ty`, and gives its id.
async fn create(client: &Client, ty: &str, input: Json) -> String {
    let query = format!("mutation($input: {ty}CreateInput!) {{ made: create{ty}(input: $input) {{ id }} }}");
    client.data(&query, json!({ "input": input })).await["made"]["id"].as_str().unwrap().to_owned()
}

/// One field of each record in a list such as `deals(first: 2)`.
async fn column(client: &Client, list: &str, field: &str) -> Json {
    let data = client.data(&format!("{{ list: {list} {{ nodes {{ value: {field} }} }} }}"), json!({})).await;
    data["list"]["nodes"].as_array().unwrap().iter().map(|node| node["value"].clone()).collect()
}
