//! Custom actions: their types, their roles, their rights and their transactions.

use super::receivers::{Answer, Web};
use super::*;

const ROLES: &str = r#"
- { name: seller, permissions: [{ object: deal, actions: [read, create], where: owner_id = $currentUser }] }
- { name: visitor, permissions: [{ object: deal, actions: [read] }] }
"#;

const ACTIONS: &str = r#"
- name: open_deal
  description: Opens a deal.
  roles: [seller]
  input:
    title: { type: text, required: true, maxLength: 5 }
    size: { type: select, options: [Very Small, large], defaultValue: large }
  output:
    deal_id: { type: lookup, referenceTo: deal, required: true }
    size: { type: select, options: [Very Small, large] }
    price: { type: currency }
- { name: count_mine, kind: query, roles: [seller], handler: count }
- { name: count_all, kind: query, roles: [seller], handler: count, runAs: system }
- { name: sneak, kind: query, handler: openDeal, input: [{ name: title, type: text }] }
- { name: sneak_outside, kind: query, transaction: false, handler: openDeal, input: [{ name: title, type: text }] }
- { name: inspect, kind: query, roles: [seller], runAs: system, input: [{ name: deal, type: lookup, referenceTo: deal }] }
- { name: broken, handler: count, output: [{ name: total, type: integer }] }
- { name: sync, transaction: false, input: [{ name: url, type: text }] }
"#;

const SCRIPT: &str = r#"
const OPEN = `mutation($name: String!) { createDeal(input: { name: $name }) { id } }`;
export async function openDeal({ input, graphql }) {
    const { createDeal } = await graphql(OPEN, { name: input.title });
    return { deal_id: createDeal.id, size: input.size, price: 1.005 };
}
export const count = async ({ graphql }) => (await graphql("{ deals { totalCount } }")).deals.totalCount;
export const inspect = ({ input }) => input.deal;
export async function sync({ input, graphql, fetch }) {
    await graphql(OPEN, { name: "before" });
    const refusal = await graphql(OPEN, { name: "" }).catch((error) => error.code);
    const response = await fetch(input.url, { method: "put", headers: { "X-Count": 1 }, body: "hello" });
    return { refusal, status: response.status, location: response.headers.get("Location"), ...(await response.json()) };
}
"#;

fn app() -> AppBuilder {
    builder(&[("a.role.yml", ROLES), ("a.action.yml", ACTIONS), ("a.action.js", SCRIPT)])
}

#[tokio::test]
async fn an_action_is_a_typed_field_whose_input_and_output_are_checked() {
    let app = app().start().await;
    let seller = app.user("seller@example.com", &["seller"]).await;
    let open = "mutation($input: OpenDealInput!) { openDeal(input: $input) { size price deal { name } } }";
    let opened = seller.data(open, json!({ "input": { "title": "a", "size": "VERY_SMALL" } })).await;
    assert_eq!(opened["openDeal"], json!({ "size": "VERY_SMALL", "price": "1.01", "deal": { "name": "a" } }));
    assert_eq!(seller.data(open, json!({ "input": { "title": "b" } })).await["openDeal"]["size"], "LARGE");

    for (title, rule) in [("too long", "maxLength"), (" ", "required")] {
        let error = seller.error(open, json!({ "input": { "title": title } })).await;
        assert_eq!(error["extensions"]["violations"][0]["rule"], rule);
    }
    let error = app.owner().error("mutation { broken { total } }", json!({})).await;
    assert_eq!(error["message"], "The handler count must return an object with the action's output");
}

#[tokio::test]
async fn only_its_roles_see_and_run_an_action() {
    let app = app().start().await;
    let visitor = app.user("visitor@example.com", &["visitor"]).await;
    assert_eq!(visitor.code("{ countAll }", json!({})).await, "GRAPHQL_VALIDATION_FAILED");
    let schema = visitor.send("{ __schema { types { name fields { name } } } }", json!({})).await.text;
    assert!(schema.contains("deals") && !schema.contains("OpenDeal") && !schema.contains("countAll"));
    assert_eq!(app.owner().data("{ countAll }", json!({})).await["countAll"], 0);
}

#[tokio::test]
async fn an_action_has_its_callers_rights_unless_it_runs_as_the_system() {
    let app = app().start().await;
    let seller = app.user("seller@example.com", &["seller"]).await;
    let hidden = create(&app.owner(), "deal", json!({ "name": "hidden" })).await;
    let own = create(&seller, "deal", json!({ "name": "own" })).await;
    create(&app.tenant("other").await.owner(), "deal", json!({ "name": "elsewhere" })).await;
    assert_eq!(
        seller.data("{ countMine countAll }", json!({})).await,
        json!({ "countMine": 1, "countAll": 2 })
    );

    let inspect = "query($id: ID) { inspect(input: { dealId: $id }) }";
    assert_eq!(seller.data(inspect, json!({ "id": own["id"] })).await["inspect"], own["id"]);
    let missing = seller.error(inspect, json!({ "id": "nothing" })).await;
    assert_eq!(seller.error(inspect, json!({ "id": hidden["id"] })).await, missing);
}

#[tokio::test]
async fn a_query_cannot_write_and_a_mutation_is_undone_with_its_operation() {
    let app = app().start().await;
    for query in [r#"{ sneak(input: { title: "a" }) }"#, r#"{ sneakOutside(input: { title: "a" }) }"#] {
        assert!(message(&app.owner().send(query, json!({})).await).contains("cannot run a mutation"));
    }
    let both =
        r#"mutation { openDeal(input: { title: "a" }) { dealId } createDeal(input: { name: "" }) { id } }"#;
    assert_eq!(app.owner().code(both, json!({})).await, "VALIDATION_FAILED");
    assert!(all(&app.owner(), "deals").await.is_empty());
}

#[tokio::test]
async fn without_a_transaction_each_call_commits_and_fetch_reaches_only_listed_hosts() {
    let unlisted = Web::start(&[]).await;
    let listed =
        Web::start(&[Answer::Status(200), Answer::WithHeader(307, "location", unlisted.url.clone())]).await;
    let hosts = vec![listed.host.clone()];
    let app = app().settings(move |settings| settings.automation.fetch_hosts = hosts.clone()).start().await;
    let (owner, sync) = (app.owner(), "mutation($url: String) { sync(input: { url: $url }) }");

    let result = owner.data(sync, json!({ "url": listed.url })).await;
    assert_eq!(
        result["sync"],
        json!({ "refusal": "VALIDATION_FAILED", "status": 200, "location": null, "rate": 2 })
    );
    let hit = &listed.hits()[0];
    assert_eq!((hit.method.as_str(), hit.header("x-count"), hit.body.as_str()), ("PUT", "1", "hello"));
    assert_eq!(owner.data(sync, json!({ "url": listed.url })).await["sync"]["status"], 307);

    for url in [unlisted.url.clone(), format!("http://{}@{}", listed.host, unlisted.host)] {
        assert!(message(&owner.send(sync, json!({ "url": url })).await).contains("automation.fetch_hosts"));
    }
    assert!(message(&owner.send(sync, json!({ "url": "data:,x" })).await).contains("http or https"));
    assert!(unlisted.hits().is_empty());
    assert_eq!(all(&owner, "deals").await.len(), 5, "what was written before a failure stays");

    let crowded = owner.send(r#"mutation { sync createDeal(input: { name: "a" }) { id } }"#, json!({})).await;
    assert!(message(&crowded).contains("only field"), "{}", crowded.text);
}
