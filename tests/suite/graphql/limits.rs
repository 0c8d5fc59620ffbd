//! The limits on an operation's size, each of which names its setting.

use futures_util::FutureExt;

use super::{acme, crm};
use crate::support::{Client, Json, json};

async fn limit_of(client: &Client, query: &str, variables: Json) -> Json {
    let error = client.error(query, variables).await;
    assert_eq!(error["extensions"]["code"], "LIMIT_EXCEEDED", "{error}");
    error["extensions"]["limit"].clone()
}

/// A query whose selections nest `2 + 3 * rounds + 1` deep.
fn ping_pong(rounds: usize) -> String {
    let (open, close) = ("contacts { nodes { account { ".repeat(rounds), "} } } ".repeat(rounds));
    format!("{{ accounts {{ nodes {{ {open} id {close} }} }} }}")
}

fn nested_filter(depth: usize) -> String {
    format!(
        "{{ accounts(filter: {}{{}}{}) {{ totalCount }} }}",
        "{_not: ".repeat(depth - 1),
        "}".repeat(depth - 1)
    )
}

#[tokio::test]
async fn selections_and_values_may_nest_up_to_their_limits() {
    let app = crm().start().await;
    let owner = app.owner();
    acme(&owner).await;
    owner.data(&ping_pong(5), json!({})).await;
    assert_eq!(limit_of(&owner, &ping_pong(6), json!({})).await, "selection_depth");
    assert_eq!(limit_of(&owner, &ping_pong(20_000), json!({})).await, "selection_depth");

    owner.data(&nested_filter(64), json!({})).await;
    assert_eq!(limit_of(&owner, &nested_filter(65), json!({})).await, "value_depth");
    assert_eq!(limit_of(&owner, &nested_filter(20_000), json!({})).await, "value_depth");
    let filter = (0..64).fold(json!({}), |inner, _| json!({ "_not": inner }));
    let query = "query($f: AccountFilter) { accounts(filter: $f) { totalCount } }";
    assert_eq!(limit_of(&owner, query, json!({ "f": filter })).await, "value_depth");
}

#[tokio::test]
async fn a_long_chain_of_fragments_is_refused() {
    let app = crm().start().await;
    let chain: String = (0..5_000).map(|n| format!("fragment F{n} on Query {{ ...F{} }}\n", n + 1)).collect();
    let query = format!("{{ ...F0 }} {chain} fragment F5000 on Query {{ __typename }}");
    assert_eq!(limit_of(&app.owner(), &query, json!({})).await, "selection_depth");
}

#[tokio::test]
async fn pages_lists_and_fields_are_bounded_by_their_settings() {
    let settings = |settings: &mut plinth::Settings| {
        (settings.limits.page_size, settings.limits.list_items, settings.limits.fields) = (1, 3, 5);
    };
    let app = crm().settings(settings).start().await;
    let owner = app.owner();
    acme(&owner).await;
    assert_eq!(
        owner.data("{ contacts { nodes { name } } }", json!({})).await["contacts"]["nodes"],
        json!([{ "name": "Ann" }])
    );
    assert_eq!(limit_of(&owner, "{ contacts(last: 2) { totalCount } }", json!({})).await, "page_size");
    assert_eq!(limit_of(&owner, "{ contacts { groups(by: name) { count } } }", json!({})).await, "page_size");
    assert_eq!(limit_of(&owner, "{ nodes(ids: [1, 2, 3, 4]) { id } }", json!({})).await, "list_items");
    let query = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }";
    assert_eq!(limit_of(&owner, query, json!({ "ids": [1, 2, 3, 4] })).await, "list_items");
    assert_eq!(
        limit_of(&owner, "{ accounts { nodes { id name industry employees } } }", json!({})).await,
        "fields"
    );
}

#[tokio::test]
async fn a_record_counts_each_time_that_it_is_shown() {
    let app = crm().settings(|settings| settings.limits.response_records = 30).start().await;
    let owner = app.owner();
    acme(&owner).await;
    // Three records in all, but each round doubles the result: 29 of them after three rounds.
    owner.data(&ping_pong(3), json!({})).await;
    assert_eq!(limit_of(&owner, &ping_pong(4), json!({})).await, "response_records");
}

#[tokio::test]
async fn a_variable_or_a_literal_counts_each_time_that_it_is_used() {
    let app = crm().settings(|settings| settings.limits.input_bytes = 100_000).start().await;
    let (owner, text) = (app.owner(), "x".repeat(10_000));
    let listed = |uses| format!("query($id: ID!) {{ nodes(ids: [{}]) {{ id }} }}", "$id ".repeat(uses));
    let spread = |uses| {
        let fields: String = (0..uses).map(|n| format!("s{n}: sys {{ ...F }} ")).collect();
        format!(
            r#"query($id: ID!) {{ node(id: $id) {{ id }} {fields} }} fragment F on SysQuery {{ object(name: "{text}") {{ id }} }}"#
        )
    };
    for (few, many) in [(listed(9), listed(10)), (spread(9), spread(10))] {
        owner.data(&few, json!({ "id": text })).await;
        assert_eq!(limit_of(&owner, &many, json!({ "id": text })).await, "input_bytes");
    }
}

#[tokio::test]
async fn what_would_be_slow_to_validate_is_refused_first() {
    let app = crm().start().await;
    let variables: String = (0..10_001).map(|n| format!("$v{n}: ID ")).collect();
    let uses = format!("nodes(ids: [{}]) {{ id }}", "$v ".repeat(6_000));
    let operations: String = (0..100).map(|n| format!("query Q{n} {{ ...F }} ")).collect();
    for (query, limit) in [
        (format!("query({variables}) {{ __typename }}"), "fields"),
        (format!("query($v: ID!) {{ a: {uses} b: {uses} }}"), "fields"),
        (format!("{operations} fragment F on Query {{ {} }}", uses.replace("$v", "1")), "input_bytes"),
    ] {
        assert_eq!(limit_of(&app.owner(), &query, json!({})).await, limit);
    }
}

#[tokio::test]
async fn an_operation_that_needs_no_database_still_gives_way_to_its_time_limit() {
    let app = crm().start().await;
    // With no background work, nothing makes the gateway load its tenant again.
    app.gateway.shutdown().await;
    let key = app.owner().key;
    for (aliases, gives_way) in [(1, false), (1_000, true)] {
        let fields: String = (0..aliases).map(|n| format!("v{n}: schemaVersion ")).collect();
        let query = format!("{{ sys {{ {fields} }} }}");
        let run = || app.gateway.execute(&key, &query, json!({}));
        assert!(run().await["data"]["sys"]["v0"].is_string());
        tokio::task::yield_now().await;
        assert_eq!(run().now_or_never().is_none(), gives_way);
    }
}

#[tokio::test]
async fn a_response_that_is_too_large_is_refused_and_its_mutation_undone() {
    let app = crm().settings(|settings| settings.limits.response_bytes = 1_000).start().await;
    let (owner, alias) = (app.owner(), "x".repeat(600));
    acme(&owner).await;
    owner.data(&format!("{{ accounts {{ nodes {{ {alias}: name }} }} }}"), json!({})).await;
    let query = format!("{{ contacts {{ nodes {{ {alias}: name }} }} }}");
    assert_eq!(limit_of(&owner, &query, json!({})).await, "response_bytes");
    let create = format!(
        r#"mutation {{ createContacts(inputs: [{{ name: "a" }}, {{ name: "b" }}]) {{ {alias}: id }} }}"#
    );
    assert_eq!(limit_of(&owner, &create, json!({})).await, "response_bytes");
    assert_eq!(owner.data("{ contacts { totalCount } }", json!({})).await["contacts"]["totalCount"], 2);
}

#[tokio::test]
async fn limits_set_as_high_as_they_go_still_protect_the_stack() {
    let settings = |settings: &mut plinth::Settings| {
        let limits = &mut settings.limits;
        (limits.fields, limits.list_items, limits.value_depth) = (usize::MAX, usize::MAX, 100);
    };
    let app = crm().settings(settings).start().await;
    app.owner().data(&nested_filter(100), json!({})).await;
    assert_eq!(limit_of(&app.owner(), &nested_filter(20_000), json!({})).await, "value_depth");
}

#[tokio::test]
async fn introspection_fits_any_limits_and_can_be_turned_off() {
    let type_ref = format!("kind name {} name {}", "ofType { kind ".repeat(9), "}".repeat(9));
    let query =
        format!("{{ __schema {{ types {{ name fields {{ name args {{ type {{ {type_ref} }} }} }} }} }} }}");
    let app = crm()
        .settings(|settings| (settings.limits.selection_depth, settings.limits.fields) = (2, 2))
        .start()
        .await;
    assert!(app.owner().data(&query, json!({})).await["__schema"]["types"].as_array().unwrap().len() > 50);
    let bomb = "{ __schema { types { fields { type { fields { type { fields { type { fields { name } } } } } } } } } }";
    assert_eq!(limit_of(&app.owner(), bomb, json!({})).await, "selection_depth");

    let closed = app.again().settings(|settings| settings.introspection = false).start().await;
    assert_eq!(closed.owner().code(&query, json!({})).await, "GRAPHQL_VALIDATION_FAILED");
    assert_eq!(closed.owner().data("{ __typename }", json!({})).await["__typename"], "Query");
    let error = closed.owner().error("{ acounts { totalCount } }", json!({})).await;
    assert_eq!(error["message"], r#"Cannot query field "acounts" on type "Query"."#);
}
