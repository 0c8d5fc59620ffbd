//! Scheduled workflows, on a clock that the tests move.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::receivers::Web;
use super::*;
use crate::support::TestClock;

/// A workflow that adds one to `count`.
fn counting(name: &str, schedule: &str) -> String {
    format!(
        "- {{ name: {name}, object: deal, triggerType: scheduled, schedule: {schedule}, condition: 'stage = \"open\"', \
         actions: [{{ type: fieldUpdate, field: count, formula: count + 1 }}] }}\n"
    )
}

async fn counts(client: &Client) -> Json {
    all(client, "deals").await.iter().map(|deal| deal["count"].clone()).collect()
}

#[tokio::test]
async fn three_gateways_run_each_tick_once_in_every_tenant() {
    let clock = TestClock::at("2026-03-14T11:30:00Z");
    let app = builder(&[("a.workflow.yml", &counting("tick", "{ frequency: hourly }"))])
        .clock(&clock)
        .start()
        .await;
    let _others = (app.second().await, app.second().await);
    let (owner, other) = (app.owner(), app.tenant("other").await.owner());
    for (client, stage) in [(&owner, "OPEN"), (&owner, "LOST"), (&owner, "OPEN"), (&other, "OPEN")] {
        create(client, "deal", json!({ "name": "a", "stage": stage })).await;
    }
    for hour in 12..=15 {
        let tick = format!("2026-03-14T{hour}:00:00Z");
        due_at(&owner, "tick", &tick).await;
        due_at(&other, "tick", &tick).await;
        let done = hour - 12;
        assert_eq!((counts(&owner).await, counts(&other).await), (json!([done, 0, done]), json!([done])));
        clock.set(&tick);
    }
}

#[tokio::test]
async fn times_of_day_in_new_york_run_once_on_both_daylight_saving_days() {
    for (time, start, ticks) in [
        ("01:30", "2026-03-07T12:00:00Z", ["2026-03-08T06:30:00Z", "2026-03-09T05:30:00Z"]),
        ("02:30", "2026-03-07T12:00:00Z", ["2026-03-08T07:00:00Z", "2026-03-09T06:30:00Z"]),
        ("01:30", "2026-10-31T12:00:00Z", ["2026-11-01T05:30:00Z", "2026-11-02T06:30:00Z"]),
        ("02:30", "2026-10-31T12:00:00Z", ["2026-11-01T07:30:00Z", "2026-11-02T07:30:00Z"]),
    ] {
        let workflow =
            counting("tick", &format!("{{ frequency: daily, time: '{time}', timezone: America/New_York }}"));
        // A run that begins late, in the hour that is repeated, must not find its tick ahead of it again.
        let clock = TestClock::at(start);
        let app = builder(&[("a.workflow.yml", &workflow)]).clock(&clock).start().await;
        create(&app.owner(), "deal", json!({ "name": "a" })).await;
        due_at(&app.owner(), "tick", ticks[0]).await;
        clock.set(&(ticks[0].parse::<jiff::Timestamp>().unwrap() + Duration::from_mins(40)).to_string());
        due_at(&app.owner(), "tick", ticks[1]).await;
        assert_eq!(counts(&app.owner()).await, json!([1]), "{time} after {start}");
    }
}

#[tokio::test]
async fn every_form_of_schedule_has_its_next_tick_in_the_tenants_zone() {
    let cases = [
        ("hourly", "{ frequency: hourly, time: '00:15' }", "2026-02-10T12:15:00Z"),
        ("daily", "{ frequency: Daily, time: '9:00' }", "2026-02-11T00:00:00Z"),
        (
            "weekly",
            "{ frequency: weekly, dayOfWeek: Sunday, time: '10:00', timezone: UTC }",
            "2026-02-15T10:00:00Z",
        ),
        ("short", "{ frequency: weekly, day: fri, timezone: UTC }", "2026-02-13T00:00:00Z"),
        ("monthly", "{ frequency: monthly, day: 5, timezone: UTC }", "2026-03-05T00:00:00Z"),
        ("thirtieth", "{ frequency: monthly, dayOfMonth: 30, timezone: UTC }", "2026-02-28T00:00:00Z"),
        ("last", "{ frequency: quarterly, dayOfMonth: 31, timezone: UTC }", "2026-04-30T00:00:00Z"),
        ("quarterly", "{ frequency: quarterly }", "2026-03-31T15:00:00Z"),
        ("cron", "{ cron: '*/20 8-9 * * MON', timezone: UTC }", "2026-02-16T08:00:00Z"),
    ];
    let workflows: String = cases.iter().map(|(name, schedule, _)| counting(name, schedule)).collect();
    let app = builder(&[("a.workflow.yml", &workflows)])
        .clock(&TestClock::at("2026-02-10T12:00:00Z"))
        .start()
        .await;
    app.gateway.update_tenant("default", TenantOptions::default().time_zone("Asia/Tokyo")).await.unwrap();
    for (name, _, tick) in cases {
        due_at(&app.owner(), name, tick).await;
    }
}

#[tokio::test]
async fn any_length_of_downtime_costs_one_run() {
    let clock = TestClock::at("2026-03-14T11:30:00Z");
    let app = builder(&[("a.workflow.yml", &counting("tick", "{ frequency: hourly }"))])
        .clock(&clock)
        .start()
        .await;
    create(&app.owner(), "deal", json!({ "name": "a" })).await;
    due_at(&app.owner(), "tick", "2026-03-14T12:00:00Z").await;
    let stopped = app.stop().await;
    clock.set("2026-03-20T08:10:00Z");
    let app = stopped.start().await;
    due_at(&app.owner(), "tick", "2026-03-20T09:00:00Z").await;
    assert_eq!(counts(&app.owner()).await, json!([1]));
}

#[tokio::test]
async fn one_bad_record_does_not_stop_the_rest_and_its_run_can_be_retried() {
    let workflow = r#"
name: tick
object: deal
triggerType: schedule
schedule: { frequency: hourly }
actions: [{ type: fieldUpdate, field: count, formula: count + 1 }, { type: customHandler, handler: check }]
"#;
    let script =
        r#"export function check({ record }) { if (record.name === "bad") throw new Error("A bad one"); }"#;
    let clock = TestClock::at("2026-03-14T11:30:00Z");
    let app = builder(&[("a.workflow.yml", workflow), ("a.hook.js", script)]).clock(&clock).start().await;
    let owner = app.owner();
    for name in ["a", "bad", "c"] {
        create(&owner, "deal", json!({ "name": name })).await;
    }
    due_at(&owner, "tick", "2026-03-14T12:00:00Z").await;
    clock.set("2026-03-14T12:00:00Z");
    due_at(&owner, "tick", "2026-03-14T13:00:00Z").await;
    assert_eq!(counts(&owner).await, json!([1, 0, 1]));

    let failed = sys(&owner, "workflowRuns(status: FAILED)", "id error record { id }").await.remove(0);
    assert_eq!(failed["error"], "The handler check failed: A bad one");
    let (retry, id) =
        ("mutation($id: ID!) { sysRetryWorkflowRun(id: $id) { status } }", json!({ "id": failed["id"] }));
    assert_eq!(owner.code(retry, id.clone()).await, "INTERNAL");
    update(&owner, "deal", &failed["record"], json!({ "name": "mended" })).await;
    assert_eq!(owner.data(retry, id.clone()).await["sysRetryWorkflowRun"]["status"], "SUCCEEDED");
    assert_eq!(owner.code(retry, id).await, "CONFLICT");
    assert_eq!(counts(&owner).await, json!([1, 1, 1]));
}

#[tokio::test]
async fn a_run_that_is_cut_short_goes_on_from_where_it_was() {
    let workflow = r#"
name: tick
object: deal
schedule: { frequency: hourly }
actions: [{ type: fieldUpdate, field: count, formula: count + 1 }, { type: customHandler, handler: outage }]
"#;
    let (clock, struck) = (TestClock::at("2026-03-14T11:30:00Z"), Arc::new(AtomicBool::new(false)));
    let flag = struck.clone();
    let app = builder(&[("a.workflow.yml", workflow)]).clock(&clock).with(move |gateway| {
        let flag = flag.clone();
        gateway.handler("outage", move |context| {
            let strikes = context.record()["name"] == "b" && !flag.swap(true, Ordering::SeqCst);
            let outage = plinth::Error::new(plinth::ErrorCode::Unavailable, "Down");
            std::future::ready(if strikes { Err(outage) } else { Ok(Json::Null) })
        })
    });
    let app = app.start().await;
    for name in ["a", "b", "c"] {
        create(&app.owner(), "deal", json!({ "name": name })).await;
    }
    due_at(&app.owner(), "tick", "2026-03-14T12:00:00Z").await;
    clock.set("2026-03-14T12:00:00Z");
    eventually("the outage strikes", async || struck.load(Ordering::SeqCst).then_some(())).await;
    let stopped = app.stop().await;

    clock.advance(Duration::from_mins(2));
    let app = stopped.start().await;
    due_at(&app.owner(), "tick", "2026-03-14T13:00:00Z").await;
    assert_eq!(counts(&app.owner()).await, json!([1, 1, 1]));
}

#[tokio::test]
async fn the_command_runs_a_workflow_now_and_sends_what_it_queues() {
    let web = Web::start(&[]).await;
    let workflows = format!(
        "- {{ name: daily, object: deal, schedule: {{ cron: '0 0 1 1 *' }}, condition: 'name != \"skip\"', \
         actions: [{{ type: httpCall, url: '{}/${{name}}' }}] }}\n- {{ name: other, object: deal, triggerType: onCreate }}",
        web.url
    );
    let app = builder(&[("a.workflow.yml", &workflows)]).start().await;
    for name in ["a", "skip"] {
        create(&app.owner(), "deal", json!({ "name": name })).await;
    }
    let site = app.site.clone();
    app.stop().await;
    assert_eq!(site.cli(&["workflow", "run", "daily"]).await.ok().trim(), "daily: 1 succeeded, 0 failed");
    assert_eq!(web.hits().iter().map(|hit| hit.target.as_str()).collect::<Vec<_>>(), ["/a"]);
    assert!(site.cli(&["workflow", "run", "dialy"]).await.failure().contains("did you mean `daily`?"));
    assert!(site.cli(&["workflow", "run", "other"]).await.failure().contains("not on a schedule"));
}

#[tokio::test]
async fn a_failure_whose_message_no_database_could_store_does_not_stop_the_run() {
    let workflow = "{ name: sweep, object: deal, schedule: { cron: '0 0 1 1 *' }, actions: [{ type: customHandler, handler: complain }] }";
    let script = r"export function complain({ reject }) { reject('a\0b'); }";
    let app = builder(&[("a.workflow.yml", workflow), ("a.hook.js", script)]).start().await;
    for name in ["first", "second"] {
        create(&app.owner(), "deal", json!({ "name": name })).await;
    }
    app.cli(&["workflow", "run", "sweep"]).await.failure();
    assert_eq!(sys(&app.owner(), "workflowRuns", "error").await, vec![json!({ "error": "a\u{fffd}b" }); 2]);
}
