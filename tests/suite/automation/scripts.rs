//! Triggers and handlers in JavaScript, and the limits that they run under.

use super::*;

fn with_trigger(event: &str, script: &str) -> AppBuilder {
    let object = format!("{}triggers: [{{ name: hook, handler: hook, event: '{event}' }}]", DEAL.1);
    eager(App::builder()).files(&[("deal.object.yml", &object), ("deal.hook.js", script)])
}

#[tokio::test]
async fn a_before_trigger_sees_the_write_and_may_edit_or_reject_it() {
    let script = r#"export function hook({ record, previous, user, operation, reject }) {
        if (record.name === "bad") reject("Not that name", "owner");
        if (operation === "delete") return record.stage === "lost" || reject("Lose it first");
        record.log = [operation, previous?.name, record.stage, record.amount, record.double, user.email, user.roles].join();
        record.notes = undefined;
    }"#;
    let app = with_trigger("beforeInsert, beforeUpdate, before_delete", script).start().await;
    let owner = app.owner();
    let deal = create(
        &owner,
        "deal",
        json!({ "name": "a", "amount": "90071992547409.93", "discount": 2, "notes": "x" }),
    )
    .await;
    assert_eq!(deal["log"], "insert,,open,90071992547409.93,4,owner@example.com,owner");
    assert_eq!((&deal["amount"], &deal["notes"]), (&json!("90071992547409.93"), &Json::Null));

    let refused = try_update(&owner, "deal", &deal, json!({ "name": "bad" })).await;
    let violations = json!([{ "field": "ownerId", "rule": "rejected", "message": "Not that name" }]);
    assert_eq!(
        (refused.code(), &refused.body["errors"][0]["extensions"]["violations"]),
        ("VALIDATION_FAILED", &violations)
    );

    let (delete, id) = ("mutation($id: ID!) { deleteDeal(id: $id) }", json!({ "id": deal["id"] }));
    assert_eq!(owner.error(delete, id.clone()).await["message"], "Lose it first");
    let deal = update(&owner, "deal", &deal, json!({ "name": "b", "stage": "LOST" })).await;
    assert!(deal["log"].as_str().unwrap().starts_with("update,a,lost,"));
    owner.data(delete, id).await;
}

#[tokio::test]
async fn graphql_runs_in_the_same_transaction_and_its_failure_cannot_be_swallowed() {
    let script = r#"export async function hook({ record, graphql }) {
        if (record.name === "copy") return;
        const { deals } = await graphql("{ deals { totalCount } }");
        await graphql(`mutation($n: Int) { createDeal(input: { name: "copy", count: $n, log: "readonly" }) { id } }`, { n: deals.totalCount });
        if (record.name === "throw") throw new Error("Changed my mind");
        if (record.name === "swallow") await graphql(`mutation { createDeal(input: { name: " " }) { id } }`).catch(() => {});
    }"#;
    let app = with_trigger("afterInsert", script).start().await;
    let owner = app.owner();
    assert_eq!(
        message(&try_create(&owner, "deal", json!({ "name": "throw" })).await),
        "The handler hook failed: Changed my mind"
    );
    assert_eq!(try_create(&owner, "deal", json!({ "name": "swallow" })).await.code(), "VALIDATION_FAILED");
    assert!(all(&owner, "deals").await.is_empty());

    create(&owner, "deal", json!({ "name": "a" })).await;
    let copy = &all(&owner, "deals").await[1];
    assert_eq!((&copy["count"], &copy["log"]), (&json!(1), &json!("readonly")));
}

#[tokio::test]
async fn a_script_that_goes_wrong_fails_only_its_own_transaction() {
    let script = r#"export async function hook({ record }) {
        const kept = [];
        const deeper = (n) => deeper(n + 1) + 1;
        switch (record.name) {
            case "throw": throw "plain text";
            case "type": return record.nothing.here;
            case "large": return "x".repeat(100e6);
            case "arrays": for (;;) kept.push(new Array(10000).fill(1));
            case "objects": for (let o = {}; ; ) o = { o, kept };
            case "stack": return deeper(0);
            case "waits": return new Promise(() => {});
            case "cycle": kept.push(kept); return kept;
            case "nested": return JSON.parse("[".repeat(500) + "]".repeat(500));
            case "typo": record.amuont = 1; return;
            case "wrong": record.count = "many"; return;
            case "formula": record.double = 1; return;
            case "files": return require("fs");
            case "import": return import("os");
            case "fetch": return fetch("x");
        }
    }"#;
    let limits = |settings: &mut plinth::Settings| settings.limits.script_bytes = 4 << 20;
    let app = with_trigger("beforeInsert", script).settings(limits).start().await;
    for (name, code, expected) in [
        ("throw", "INTERNAL", "The handler hook failed: plain text"),
        ("type", "INTERNAL", "cannot read property 'here'"),
        ("large", "LIMIT_EXCEEDED", "limits.script_bytes"),
        ("arrays", "LIMIT_EXCEEDED", "limits.script_bytes"),
        ("objects", "LIMIT_EXCEEDED", "limits.script_bytes"),
        ("stack", "INTERNAL", "stack"),
        ("waits", "INTERNAL", "a promise that nothing will settle"),
        ("cycle", "INTERNAL", "circular"),
        ("nested", "INTERNAL", "an unusable value"),
        ("typo", "INTERNAL", "did you mean `amount`?"),
        ("wrong", "INTERNAL", "expected a whole number"),
        ("formula", "INTERNAL", "works out itself"),
        ("files", "INTERNAL", "require is not defined"),
        ("import", "INTERNAL", "could not load module"),
        ("fetch", "INTERNAL", "fetch is not defined"),
    ] {
        let reply = try_create(&app.owner(), "deal", json!({ "name": name })).await;
        assert!(reply.code() == code && message(&reply).contains(expected), "{name}: {}", reply.text);
    }
    create(&app.owner(), "deal", json!({ "name": "fine" })).await;
    assert_eq!(all(&app.owner(), "deals").await.len(), 1);
}

#[tokio::test]
async fn a_script_that_never_ends_is_stopped() {
    let script = r#"export async function hook({ record, graphql }) {
        switch (record.name) {
            case "loop": for (;;);
            case "catch": for (;;) try { for (;;); } catch {}
            case "await": for (;;) await null;
            case "graphql": for (;;) await graphql("{ __typename }");
            case "regex": return /(a+)+$/.test("a".repeat(60) + "b");
        }
    }"#;
    let app = with_trigger("beforeInsert", script)
        .settings(|settings| settings.limits.script_ms = 100)
        .start()
        .await;
    for name in ["loop", "catch", "await", "graphql", "regex"] {
        let reply = try_create(&app.owner(), "deal", json!({ "name": name })).await;
        assert_eq!(message(&reply), "The handler hook ran for more than 100 ms (limits.script_ms)", "{name}");
    }
    assert!(all(&app.owner(), "deals").await.is_empty());
}

#[tokio::test]
async fn nothing_is_kept_between_calls() {
    let script = r#"let calls = 0;
        console.log("loading");
        export function hook({ record }) {
            globalThis.seen = (globalThis.seen ?? 0) + 1;
            record.count = ++calls + seen + (Object.prototype.marked ?? 0);
            Object.prototype.marked = 10;
        }"#;
    let app = with_trigger("beforeInsert", script).start().await;
    for _ in 0..2 {
        assert_eq!(create(&app.owner(), "deal", json!({ "name": "a" })).await["count"], 2);
    }
}

#[tokio::test]
async fn a_trigger_that_sets_itself_off_stops_at_the_limit() {
    let script = r#"export const hook = ({ graphql }) => graphql(`mutation { createDeal(input: { name: "more" }) { id } }`);"#;
    let app = with_trigger("afterInsert", script).start().await;
    let reply = try_create(&app.owner(), "deal", json!({ "name": "a" })).await;
    assert!(message(&reply).contains("16 levels deep: deal.hook → deal.hook"), "{}", reply.text);
}

#[tokio::test]
async fn an_after_trigger_is_told_that_it_cannot_edit() {
    let app =
        with_trigger("afterInsert", "export function hook({ record }) { record.count = 1; }").start().await;
    assert!(
        message(&try_create(&app.owner(), "deal", json!({ "name": "a" })).await)
            .contains("only before-triggers")
    );
}

#[tokio::test]
async fn a_formula_calls_a_handler_with_its_arguments_and_then_the_context() {
    let workflow = r#"
name: call
object: deal
triggerType: onCreate
condition: isLarge(discount)
actions:
  - { type: fieldUpdate, field: log, value: "describe(stage, discount + 1)" }
  - { type: fieldUpdate, field: notes, value: "It is ${describe(stage, 0)}" }
  - { type: fieldUpdate, field: owner_id, formula: pick() }
"#;
    let script = r#"export const isLarge = (n) => n > 10;
        export const describe = (stage, n, { record }) => `${record.name} ${stage} ${n}`;
        export const pick = () => "other@example.com";"#;
    let app = builder(&[("a.workflow.yml", workflow), ("a.hook.js", script)]).start().await;
    let other = app.user("other@example.com", &[]).await;
    assert_eq!(create(&app.owner(), "deal", json!({ "name": "a", "discount": 1 })).await["log"], Json::Null);
    let deal = create(&app.owner(), "deal", json!({ "name": "b", "discount": 11 })).await;
    assert_eq!(
        json!([deal["log"], deal["notes"], deal["owner_id"]]),
        json!(["b open 12", "It is b open 0", other.id])
    );
}
