//! The places where stock executors depart from the GraphQL specification, and Plinth must not.

use super::{acme, crm};
use crate::support::{Client, Json, json};

/// Asserts that nothing ran, and returns the first message.
async fn refused(client: &Client, query: &str, variables: Json, code: &str) -> String {
    let reply = client.send(query, variables).await;
    assert_eq!((reply.code(), reply.body.get("data")), (code, None), "{query}\n{}", reply.text);
    reply.body["errors"][0]["message"].as_str().unwrap().to_owned()
}

async fn invalid(client: &Client, query: &str) -> String {
    refused(client, query, json!({}), "GRAPHQL_VALIDATION_FAILED").await
}

#[tokio::test]
async fn an_unsupplied_variable_leaves_its_key_absent_and_null_clears() {
    let app = crm().start().await;
    let (owner, id) = (app.owner(), acme(&app.owner()).await);
    let update =
        "mutation($id: ID!, $n: Int) { updateAccount(id: $id, input: {employees: $n}) { employees } }";
    assert_eq!(owner.data(update, json!({ "id": id })).await["updateAccount"]["employees"], 12);
    assert_eq!(
        owner.data(update, json!({ "id": id, "n": null })).await["updateAccount"]["employees"],
        Json::Null
    );
}

#[tokio::test]
async fn an_argument_that_mentions_an_unsupplied_variable_is_still_checked() {
    let app = crm().start().await;
    for rest in ["nmae: {eq: \"x\"}", "name: {eq: 1}", "industry: {eq: FARMING}"] {
        let query = format!(
            "query($n: Int) {{ accounts(filter: {{employees: {{eq: $n}}, {rest}}}) {{ totalCount }} }}"
        );
        invalid(&app.owner(), &query).await;
    }
}

#[tokio::test]
async fn a_failed_field_is_null_with_its_path_up_to_the_nearest_nullable_parent() {
    let app = crm().start().await;
    let id = acme(&app.owner()).await;
    let query = "query($id: ID!) {\n  good: account(id: $id) { name }\n  bad: nodes(ids: [$id]) {\n    ... on Account { name contacts(first: -1) { totalCount } } } }";
    let reply = app.owner().send(query, json!({ "id": id })).await;
    assert_eq!(reply.body["data"], json!({ "good": { "name": "Acme" }, "bad": [null] }));
    let error = json!({
        "message": "`first` cannot be negative",
        "locations": [{ "line": 4, "column": 27 }],
        "path": ["bad", 0, "contacts"],
        "extensions": { "code": "BAD_USER_INPUT" },
    });
    assert_eq!(reply.body["errors"], json!([error]));

    let reply =
        app.owner().send("{ contacts { totalCount } accounts(first: -1) { totalCount } }", json!({})).await;
    assert_eq!(
        (reply.body.get("data"), &reply.body["errors"][0]["path"]),
        (Some(&Json::Null), &json!(["accounts"]))
    );
}

#[tokio::test]
async fn a_repeated_response_key_is_merged_and_run_once() {
    let app = crm().start().await;
    let owner = app.owner();
    let mutation = r#"
        mutation { createAccount(input: {name: "Once"}) { name } ...A ...B }
        fragment A on Mutation { createAccount(input: {name: "Once"}) { employees } }
        fragment B on Mutation { createAccount(input: {name: "Once"}) { name industry } }"#;
    let reply = owner.send(mutation, json!({})).await;
    assert_eq!(reply.text, r#"{"data":{"createAccount":{"name":"Once","employees":null,"industry":null}}}"#);
    assert_eq!(owner.data("{ accounts { totalCount } }", json!({})).await["accounts"]["totalCount"], 1);
}

#[tokio::test]
async fn response_keys_that_conflict_are_refused() {
    let app = crm().start().await;
    invalid(&app.owner(), "{ accounts { nodes { x: name x: employees } } }").await;
    invalid(&app.owner(), "{ accounts(first: 1) { totalCount } ...F } fragment F on Query { accounts(first: 2) { totalCount } }").await;
}

#[tokio::test]
async fn keys_come_in_the_order_of_the_query() {
    let app = crm().start().await;
    acme(&app.owner()).await;
    let query = r#"{ z: accounts { nodes { employees contacts { totalCount } ... { name } } } __type(name: "Note") { name kind } __typename }"#;
    assert_eq!(
        app.owner().send(query, json!({})).await.text,
        r#"{"data":{"z":{"nodes":[{"employees":12,"contacts":{"totalCount":2},"name":"Acme"}]},"__type":{"name":"Note","kind":"OBJECT"},"__typename":"Query"}}"#
    );
}

#[tokio::test]
async fn include_takes_its_variables_default_and_an_object_may_be_left_empty() {
    let app = crm().start().await;
    let (owner, id) = (app.owner(), acme(&app.owner()).await);
    let query = "query($id: ID!, $b: Boolean = true, $s: Boolean = false) {
        account(id: $id) { name @include(if: $b) ... @include(if: $b) { employees @skip(if: $s) } } }";
    // Twice, so that the second round is answered from cached plans.
    for _ in 0..2 {
        assert_eq!(owner.data(query, json!({ "id": id, "b": false })).await, json!({ "account": {} }));
        assert_eq!(
            owner.data(query, json!({ "id": id })).await,
            json!({ "account": { "name": "Acme", "employees": 12 } })
        );
        assert_eq!(
            owner.data(query, json!({ "id": id, "s": true })).await,
            json!({ "account": { "name": "Acme" } })
        );
    }
    refused(&owner, query, json!({ "id": id, "b": null }), "BAD_USER_INPUT").await;
}

#[tokio::test]
async fn a_fragment_on_a_union_or_an_interface_matches_its_members() {
    let app = crm().start().await;
    let (owner, id) = (app.owner(), acme(&app.owner()).await);
    owner.data("mutation($id: ID) { createNote(input: {aboutId: $id}) { id } }", json!({ "id": id })).await;
    let union = owner.data(r#"{ __type(name: "Note") { fields { name type { name } } } }"#, json!({})).await;
    let about =
        union["__type"]["fields"].as_array().unwrap().iter().find(|field| field["name"] == "about").unwrap();
    let query = format!(
        "{{ notes {{ nodes {{ about {{ ...U }} }} }} }}
        fragment U on {} {{ __typename ... on Account {{ employees }} ... on Contact {{ name }} ... on Node {{ id }} }}",
        about["type"]["name"].as_str().unwrap()
    );
    let data = owner.data(&query, json!({})).await;
    assert_eq!(
        data["notes"]["nodes"][0]["about"],
        json!({ "__typename": "Account", "employees": 12, "id": id })
    );
}

#[tokio::test]
async fn a_missing_item_in_a_list_of_objects_is_null() {
    let app = crm().start().await;
    let id = acme(&app.owner()).await;
    let query = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }";
    let data = app.owner().data(query, json!({ "ids": [id, "nothing", id] })).await;
    assert_eq!(data["nodes"], json!([{ "id": id }, null, { "id": id }]));
}

#[tokio::test]
async fn one_value_is_wrapped_into_a_list_and_defaults_are_filled_in() {
    let app = crm().start().await;
    let owner = app.owner();
    acme(&owner).await;
    let names = json!({ "contacts": { "nodes": [{ "name": "Bob" }] } });
    let literal = r#"{ contacts(orderBy: {name: DESC}, filter: {name: {in: "Bob"}}) { nodes { name } } }"#;
    assert_eq!(owner.data(literal, json!({})).await, names);
    let variable = "query($o: [ContactOrderBy!]) { contacts(orderBy: $o, first: 1) { nodes { name } } }";
    assert_eq!(owner.data(variable, json!({ "o": { "name": "DESC" } })).await, names);

    let delete = "mutation($n: Int) { deleteContacts(filter: {id: {isNull: false}}, atMost: $n) { count } }";
    assert!(owner.send(delete, json!({})).await.body["data"].is_null(), "atMost is 1 unless given");
    assert_eq!(owner.code(delete, json!({ "n": null })).await, "BAD_USER_INPUT");
    assert_eq!(owner.data(delete, json!({ "n": 2 })).await["deleteContacts"]["count"], 2);
}

#[tokio::test]
async fn a_variable_of_the_wrong_type_for_its_position_is_refused() {
    let app = crm().start().await;
    for query in [
        "query($v: String) { accounts(first: $v) { totalCount } }",
        "query($v: ID) { account(id: $v) { id } }",
        "query($v: [String]) { accounts(filter: {name: {eq: $v}}) { totalCount } }",
        "query($v: String) { accounts(filter: {name: {in: $v}}) { totalCount } }",
        "query($v: String) { accounts(filter: {name: {in: [$v]}}) { totalCount } }",
        "mutation($v: String) { createAccount(input: {name: $v}) { id } }",
        r#"mutation { createAccount(input: {name: "x", details: {a: $undeclared}}) { id } }"#,
    ] {
        invalid(&app.owner(), query).await;
    }
}

#[tokio::test]
async fn a_variable_that_is_missing_or_has_a_wrong_value_is_refused() {
    let app = crm().start().await;
    let query = "query($f: AccountFilter!) { accounts(filter: $f) { totalCount } }";
    for (variables, hint) in [
        (json!({}), "was not provided"),
        (json!({ "f": null }), "found null"),
        (json!({ "f": 3 }), "expected AccountFilter!"),
        (json!({ "f": { "nmae": {} } }), "has no field \"nmae\""),
        (json!({ "f": { "employees": { "eq": 2_147_483_648_u32 } } }), "employees: eq: expected Int"),
        (json!({ "f": { "employees": { "eq": 1.5 } } }), "expected Int"),
        (json!({ "f": { "industry": { "eq": "Finance" } } }), "expected AccountIndustryEnum"),
    ] {
        let message = refused(&app.owner(), query, variables, "BAD_USER_INPUT").await;
        assert!(message.contains(hint), "{message}");
    }
}

#[tokio::test]
async fn literals_of_the_wrong_kind_are_refused() {
    let app = crm().start().await;
    for filter in [
        "{employees: {eq: 2147483648}}",
        r#"{industry: {eq: "FINANCE"}}"#,
        "3",
        r#"{name: "Acme"}"#,
        r#"{name: {eq: "a"}, name: {eq: "b"}}"#,
        r#"{_and: [{name: {eq: "a", eq: "b"}}]}"#,
    ] {
        invalid(&app.owner(), &format!("{{ accounts(filter: {filter}) {{ totalCount }} }}")).await;
    }
}

#[tokio::test]
async fn a_subscription_with_two_root_fields_is_refused() {
    let app = crm().start().await;
    invalid(&app.owner(), "subscription { accountChanged { id } contactChanged { id } }").await;
    invalid(
        &app.owner(),
        "subscription { accountChanged { id } ...F } fragment F on Subscription { sysSchemaChanged }",
    )
    .await;
}

#[tokio::test]
async fn a_subscription_may_repeat_its_one_root_field() {
    let app = crm().start().await;
    let repeated = "subscription { accountChanged { id } accountChanged { kind } }";
    let message = refused(&app.owner(), repeated, json!({}), "BAD_USER_INPUT").await;
    assert!(message.contains("needs a WebSocket"), "{message}");
}

#[tokio::test]
async fn fragments_that_double_are_refused_before_they_are_expanded() {
    let app = crm().start().await;
    let mut query = "{ accounts { nodes { ...F0 } } } fragment F60 on Account { name }".to_owned();
    for level in 0..60 {
        query += &format!(" fragment F{level} on Account {{ ...F{0} ...F{0} }}", level + 1);
    }
    let message = refused(&app.owner(), &query, json!({}), "LIMIT_EXCEEDED").await;
    assert!(message.contains("limits.fields"), "{message}");
}

#[tokio::test]
async fn a_mistake_is_named_with_its_place_and_a_suggestion() {
    let app = crm().start().await;
    let error = app.owner().error("{ accounts {\n nodes { emploees } } }", json!({})).await;
    assert_eq!(
        error["message"],
        r#"Cannot query field "emploees" on type "Account". Did you mean "employees"?"#
    );
    assert_eq!(error["locations"], json!([{ "line": 2, "column": 10 }]));
    refused(&app.owner(), "{ accounts {", json!({}), "GRAPHQL_PARSE_FAILED").await;
    invalid(&app.owner(), "{ ...A } fragment A on Query { ...B } fragment B on Query { ...A }").await;
}

#[tokio::test]
async fn numbers_keep_every_digit_as_literals_and_as_variables() {
    let app = crm().start().await;
    let create = r#"mutation($r: Decimal) {
        a: createAccount(input: {name: "a", revenue: 90071992547409.93, details: {n: [1.50, 12345678901234567890]}}) { revenue details }
        b: createAccount(input: {name: "b", revenue: $r}) { revenue } }"#;
    let reply = app.owner().send(create, serde_json::from_str(r#"{"r": 90071992547409.93}"#).unwrap()).await;
    assert_eq!(
        reply.text,
        r#"{"data":{"a":{"revenue":"90071992547409.93","details":{"n":[1.50,12345678901234567890]}},"b":{"revenue":"90071992547409.93"}}}"#
    );
}
