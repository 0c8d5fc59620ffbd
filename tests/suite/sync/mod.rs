//! What happens to the database, and to tenants' own metadata, when the declared schema changes.

mod additions;
mod clashes;
mod gateways;
mod interruptions;
mod migrations;
mod reload;
mod removals;

use crate::extend::{DELETE, SAVE_VIEW, add, add_role, column, create, delete, has_field, naming, update};
use crate::support::{App, AppBuilder, Client, Json, Process, Site, eventually, json, on_postgres};

/// The object `item`, with a name and these fields. `rest` is more of its keys.
fn item(fields: &[&str], rest: &str) -> String {
    let fields: String = fields.iter().map(|field| format!("  - {{ {field} }}\n")).collect();
    format!("name: item\nfields:\n  - {{ name: name, type: text }}\n{fields}{rest}\n")
}

/// The key `migrations`, with one migration of these steps.
fn migration(version: u32, steps: &[&str]) -> String {
    format!("migrations: [{{ version: {version}, steps: [{{ {} }}] }}]", steps.join(" }, { "))
}

async fn start(fields: &[&str]) -> App {
    App::start(&[("item.object.yml", &item(fields, ""))]).await
}

async fn redeclare(app: App, fields: &[&str], rest: &str) -> App {
    app.restart(&[("item.object.yml", &item(fields, rest))]).await
}

/// Why a gateway with these files does not start beside `app`.
async fn refused(app: &App, fields: &[&str], rest: &str) -> String {
    app.again().files(&[("item.object.yml", &item(fields, rest))]).refusal().await
}

fn destructive(builder: AppBuilder) -> AppBuilder {
    builder.settings(|settings| settings.allow_destructive_sync = true)
}

/// Whether each attribute of an object is protected, by its name.
async fn protection(client: &Client, object: &str) -> Json {
    let query = "query($name: String!) { sys { object(name: $name) { attributes { name system } } } }";
    let data = client.data(query, json!({ "name": object })).await;
    let attributes = data["sys"]["object"]["attributes"].as_array().unwrap().iter();
    attributes.map(|it| (it["name"].as_str().unwrap(), it["system"].clone())).collect()
}

/// The sync log, oldest first, as `KIND object: message`.
async fn log(client: &Client) -> Vec<String> {
    let data =
        client.data("{ sys { syncLog(first: 100) { nodes { kind object message } } } }", json!({})).await;
    let text = |entry: &Json, key: &str| entry[key].as_str().unwrap_or_default().to_owned();
    let entries = data["sys"]["syncLog"]["nodes"].as_array().unwrap().iter().rev();
    entries
        .map(|it| format!("{} {}: {}", text(it, "kind"), text(it, "object"), text(it, "message")))
        .collect()
}

async fn assert_logged(client: &Client, line: &str) {
    let log = log(client).await;
    assert!(log.iter().any(|logged| logged.starts_with(line)), "no {line:?} in {log:#?}");
}

/// The columns of `item`'s table beyond those that every table has.
async fn columns(site: &Site) -> Vec<String> {
    let query = match on_postgres() {
        true => {
            "SELECT column_name FROM information_schema.columns WHERE table_name = 'app_item' ORDER BY ordinal_position"
        }
        false => "SELECT name FROM pragma_table_info('app_item')",
    };
    site.sql(query).await.into_iter().flatten().flatten().skip(8).collect()
}
