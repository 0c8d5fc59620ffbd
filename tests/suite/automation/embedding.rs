//! Automation that is declared and handled in Rust.

use plinth::declare::*;

use super::receivers::{Smtp, Web};
use super::*;
use crate::support::TestClock;

#[expect(dead_code, reason = "its `main` is not called")]
#[path = "../../../examples/embedded.rs"]
mod example;

#[tokio::test]
async fn the_example_works() {
    let app = App::builder().with(example::application).start().await;
    let (clerk, manager) =
        (app.user("clerk@example.com", &["member"]).await, app.user("boss@example.com", &["member"]).await);
    set_manager(&app, &clerk, &manager).await;
    let fine = try_create(&clerk, "claim", json!({ "purpose": "Parking fine", "amount": 30 })).await;
    assert_eq!((fine.code(), message(&fine)), ("VALIDATION_FAILED", "Fines cannot be claimed"));

    assert_eq!(create(&clerk, "claim", json!({ "purpose": "Train", "amount": 40 })).await["approved"], true);
    let flight = create(&clerk, "claim", json!({ "purpose": "Flight", "amount": 400 })).await;
    assert_eq!((&flight["category"], &flight["approved"]), (&json!("travel"), &json!(false)));
    decide(&manager, &inbox(&manager).await[0], "APPROVE").await;

    let total = clerk.data(r#"{ approvedTotal(input: { category: "travel" }) { total } }"#, json!({})).await;
    assert_eq!(total["approvedTotal"]["total"], "440.00");
    assert_eq!(all(&clerk, "tasks").await[1]["subject"], "Pay 400.00 for Flight");
}

#[tokio::test]
async fn builders_declare_schedules_mail_and_calls() {
    let (web, smtp, clock) =
        (Web::start(&[]).await, Smtp::start(&[]).await, TestClock::at("2026-03-14T08:00:00Z"));
    let url = web.url.clone();
    let app = smtp.serve(builder(&[])).clock(&clock).with(move |gateway| {
        let digest = workflow("digest", "deal")
            .scheduled(every(Frequency::Daily).time("09:00"))
            .action(custom_handler("stamp", json!({ "with": "${name}!" })))
            .action(field_formula("count", "twice(21)"))
            .action(field_update("notes", Json::Null))
            .action(email_alert("digest", &["owner"], &[]))
            .action(http_call("PATCH", &url).header("X-Log", "${log}").body(json!(["${count}", "${notes}"])));
        gateway
            .declare(digest)
            .declare(email_template("digest", "About ${name}").text("${log}"))
            .handler("twice", async |context| Ok(json!(context.arguments()[0].as_i64().map(|n| n * 2))))
            .handler("stamp", async |context| {
                context.set("log", context.parameters()["with"].clone());
                Ok(Json::Null)
            })
    });
    let app = app.start().await;
    create(&app.owner(), "deal", json!({ "name": "a", "notes": "x" })).await;
    due_at(&app.owner(), "digest", "2026-03-14T09:00:00Z").await;
    clock.set("2026-03-14T09:00:00Z");
    let hit = web.wait(1).await.remove(0);
    assert_eq!((hit.method.as_str(), hit.header("x-log"), hit.json()), ("PATCH", "a!", json!([42, null])));
    assert_eq!(smtp.wait(1).await[0].part("text/plain"), "a!");
}

#[tokio::test]
async fn a_handler_that_panics_or_ignores_a_failure_fails_only_its_own_transaction() {
    let app = builder(&[]).with(|gateway| {
        let check = workflow("check", "deal").on_create().action(custom_handler("check", json!({})));
        gateway.declare(check).handler("check", async |context| {
            assert_ne!(context.record()["name"], "panic");
            if context.record()["name"] == "ignore" {
                assert!(context.graphql("{ nothing }", Json::Null).await.is_err());
            }
            Ok(Json::Null)
        })
    });
    let app = app.start().await;
    assert_eq!(try_create(&app.owner(), "deal", json!({ "name": "panic" })).await.code(), "INTERNAL");
    assert_eq!(
        try_create(&app.owner(), "deal", json!({ "name": "ignore" })).await.code(),
        "GRAPHQL_VALIDATION_FAILED"
    );
    create(&app.owner(), "deal", json!({ "name": "fine" })).await;
    assert_eq!(all(&app.owner(), "deals").await.len(), 1);
}
