//! What is sent, when it is not, and how it survives failing receivers and killed gateways.

use std::time::Duration;

use hmac::{Hmac, KeyInit, Mac};

use super::receivers::{Answer, Smtp, Web};
use super::*;
use crate::support::{Site, TestClock};

const CALL: &str = r#"
name: call
object: deal
triggerType: onCreate
actions:
  - type: httpCall
    url: ${env.HOOK}/deals
    headers: { Authorization: 'Bearer ${env.TOKEN || "none"}' }
    body: { name: "${name}" }
"#;

const MAIL: Files<'static> = &[
    ("a.email.yml", "{ name: opened, subject: 'Opened ${name}', text: Hello }"),
    (
        "mail.workflow.yml",
        r#"
name: mail
object: deal
triggerType: onCreate
actions:
  - { type: emailAlert, template: opened, recipients: [owner_id, "${peer.owner.email}"], cc: "a@example.com, owner@example.com" }
"#,
    ),
];

async fn calling(web: &Web, builder: AppBuilder) -> App {
    let app = builder.files(&[("call.workflow.yml", CALL)]).start().await;
    set_env(&app, "HOOK", &web.url).await;
    app
}

async fn open(app: &App, name: &str) {
    create(&app.owner(), "deal", json!({ "name": name })).await;
}

#[tokio::test]
async fn a_write_that_is_rolled_back_sends_nothing() {
    let (web, smtp) = (Web::start(&[]).await, Smtp::start(&[]).await);
    let app = calling(&web, smtp.serve(builder(MAIL))).await;
    let failing = r#"mutation { a: createDeal(input: { name: "lost" }) { id } b: createDeal(input: { name: "" }) { id } }"#;
    assert_eq!(app.owner().code(failing, json!({})).await, "VALIDATION_FAILED");
    open(&app, "kept").await;

    deliveries(&app.owner(), "DELIVERED", 2).await;
    assert_eq!(sys(&app.owner(), "deliveries", "id").await.len(), 2);
    let (hits, mail) = (web.hits(), smtp.mail());
    assert_eq!((hits.len(), mail.len()), (1, 1));
    assert_eq!((hits[0].method.as_str(), hits[0].target.as_str()), ("POST", "/deals"));
    assert_eq!(
        (hits[0].header("content-type"), hits[0].json()),
        ("application/json", json!({ "name": "kept" }))
    );
    assert_eq!(mail[0].recipients, ["owner@example.com", "a@example.com"]);
    assert_eq!(
        (mail[0].header("Subject"), mail[0].header("Cc")),
        ("Opened kept".into(), "a@example.com".into())
    );
}

#[tokio::test]
async fn a_receiver_that_fails_hangs_and_recovers_sees_one_key_and_valid_signatures() {
    let web = Web::start(&[Answer::Status(500), Answer::Hang]).await;
    let signing = builder(&[]).settings(|settings| {
        (settings.automation.timeout_ms, settings.automation.signing_secret) = (1_000, Some("shh".into()));
    });
    let app = calling(&web, signing).await;
    open(&app, "a").await;
    let delivered = deliveries(&app.owner(), "DELIVERED", 1).await;
    assert!(web.hits().len() >= 3 && delivered[0]["error"].is_null());
    for hit in web.hits() {
        assert_eq!(hit.header("idempotency-key"), delivered[0]["id"]);
        let (time, signature) =
            hit.header("plinth-signature").strip_prefix("t=").unwrap().split_once(",v1=").unwrap();
        let mac = Hmac::<sha2::Sha256>::new_from_slice(b"shh")
            .unwrap()
            .chain_update(format!("{time}.{}", hit.body));
        assert_eq!(
            signature,
            mac.finalize().into_bytes().iter().map(|byte| format!("{byte:02x}")).collect::<String>()
        );
    }
}

#[tokio::test]
async fn waits_double_and_follow_retry_after() {
    let later = |value: &str| Answer::WithHeader(429, "retry-after", value.to_owned());
    let answers = [later("120"), later("Sat, 14 Mar 2026 13:00:00 GMT"), Answer::Status(503)];
    let (web, clock) = (Web::start(&answers).await, TestClock::at("2026-03-14T12:00:00Z"));
    let app = calling(
        &web,
        builder(&[]).clock(&clock).settings(|settings| settings.automation.backoff_ms = 10_000),
    )
    .await;
    open(&app, "a").await;
    // The third wait is four times the first, less up to a fifth.
    for (attempt, earliest, latest) in
        [(1, "12:02:00", "12:02:00"), (2, "13:00:00", "13:00:00"), (3, "13:00:32", "13:00:40")]
    {
        web.wait(attempt).await;
        let next = eventually("the next attempt is planned", async || {
            let next = sys(&app.owner(), "deliveries", "nextAttemptAt").await[0]["nextAttemptAt"]
                .as_str()?
                .to_owned();
            (earliest..=latest).contains(&&next[11..19]).then_some(next)
        });
        let next = next.await;
        assert_eq!(web.hits().len(), attempt);
        clock.set(&next);
    }
    assert_eq!(deliveries(&app.owner(), "DELIVERED", 1).await[0]["attempts"], 4);
}

#[tokio::test]
async fn what_fails_for_good_stays_visible_and_can_be_retried() {
    let elsewhere = Web::start(&[]).await;
    let redirect = Answer::WithHeader(307, "location", elsewhere.url.clone());
    let web = Web::start(&[Answer::Status(500), Answer::Status(502), redirect]).await;
    let app = calling(&web, builder(&[]).settings(|settings| settings.automation.attempts = 2)).await;
    let (owner, retry) = (app.owner(), "mutation($id: ID!) { sysRetryDelivery(id: $id) { status } }");
    open(&app, "a").await;

    for (attempts, error) in [(2, "HTTP 502 Bad Gateway"), (1, "HTTP 307 Temporary Redirect")] {
        let failed = deliveries(&owner, "FAILED", 1).await.remove(0);
        assert_eq!((&failed["attempts"], &failed["error"]), (&json!(attempts), &json!(error)));
        assert_eq!(
            owner.data(retry, json!({ "id": failed["id"] })).await["sysRetryDelivery"]["status"],
            "PENDING"
        );
    }
    let delivered = deliveries(&owner, "DELIVERED", 1).await.remove(0);
    assert_eq!(owner.code(retry, json!({ "id": delivered["id"] })).await, "CONFLICT");
    assert!(web.hits().iter().all(|hit| hit.header("idempotency-key") == delivered["id"]));
    assert!(elsewhere.hits().is_empty(), "redirects are not followed");
}

#[tokio::test]
async fn a_destination_that_hangs_holds_up_no_other() {
    let (slow, fast) = (Web::start(&vec![Answer::Hang; 100]).await, Web::start(&[]).await);
    let other = format!(
        "{{ name: other, object: deal, triggerType: onCreate, actions: [{{ type: httpCall, url: '{}' }}] }}",
        fast.url
    );
    let patient = builder(&[("other.workflow.yml", &other)])
        .settings(|settings| settings.automation.timeout_ms = 600_000);
    let app = calling(&slow, patient).await;
    let inputs: Json = (0..40).map(|n| json!({ "name": n.to_string() })).collect();
    let query = "mutation($inputs: [DealCreateInput!]!) { createDeals(inputs: $inputs) { id } }";
    app.owner().data(query, json!({ "inputs": inputs })).await;
    fast.wait(40).await;
    assert_eq!(slow.wait(4).await.len(), 4);
}

#[tokio::test]
async fn gateways_share_the_outbox_without_repeats() {
    let web = Web::start(&[]).await;
    let app = calling(&web, builder(&[])).await;
    let _others = (app.second().await, app.second().await);
    for n in 0..20 {
        open(&app, &n.to_string()).await;
    }
    assert!(deliveries(&app.owner(), "DELIVERED", 20).await.iter().all(|delivery| delivery["attempts"] == 1));
    assert_eq!(web.hits().len(), 20);
}

#[tokio::test]
async fn a_gateway_that_is_killed_mid_delivery_delivers_after_its_restart_and_logs_no_env() {
    let web = Web::start(&[Answer::Hang, Answer::Status(500)]).await;
    let settings = "[automation]\ntimeout_ms = 1000\nbackoff_ms = 10\npoll_ms = 20";
    let site = Site::new(&[DEAL, ("call.workflow.yml", CALL), ("plinth.toml", settings)]).await;
    let key = site.cli(&["key", "create", "--email", "owner@example.com", "--role", "owner"]).await.ok();
    let serve = || {
        let mut command = site.command(&["serve"]);
        command.env("HOOK", format!("{}/secret-path", web.url)).env("TOKEN", "secret-token");
        command.env("PLINTH_LOG_FILTER", "plinth=trace");
        crate::support::Process::spawn(command)
    };
    let first = serve();
    create(&first.client(&key).await, "deal", json!({ "name": "a" })).await;
    web.wait(1).await;
    first.kill();

    let second = serve();
    let owner = second.client(&key).await;
    let delivered = deliveries(&owner, "DELIVERED", 1).await;
    for hit in web.wait(3).await {
        assert_eq!(
            (hit.header("idempotency-key"), hit.header("authorization")),
            (delivered[0]["id"].as_str().unwrap(), "Bearer secret-token")
        );
    }
    let logs = first.stderr() + &second.stderr();
    assert!(logs.contains("HTTP 500") && !logs.contains("secret-") && !logs.contains(&web.host), "{logs}");
    assert_eq!(site.sql("SELECT payload FROM deliveries").await, [[Some(String::new())]]);
}

#[tokio::test]
async fn each_tenant_has_its_own_env_and_a_call_without_its_value_is_skipped() {
    let web = Web::start(&[]).await;
    let app = calling(&web, builder(&[])).await;
    let other = app.tenant("other").await.owner();
    create(&other, "deal", json!({ "name": "a" })).await;
    let notes = json!({ "notes": ["An HTTP call was skipped: env.HOOK is not set"], "status": "SUCCEEDED" });
    assert_eq!(sys(&other, "workflowRuns", "notes status").await, [notes]);
    assert!(sys(&other, "deliveries", "id").await.is_empty());
    open(&app, "b").await;
    assert_eq!(web.wait(1).await[0].header("authorization"), "Bearer none");
}

#[tokio::test]
async fn mail_is_retried_after_a_passing_refusal_but_not_after_a_lasting_one() {
    let smtp = Smtp::start(&[451, 250, 550]).await;
    let app = smtp.serve(builder(MAIL)).start().await;
    open(&app, "a").await;
    assert_eq!(deliveries(&app.owner(), "DELIVERED", 1).await[0]["attempts"], 2);
    let mail = smtp.mail();
    assert!(
        mail[0].header("Message-ID").len() > 30
            && mail[0].header("Message-ID") == mail[1].header("Message-ID")
    );

    open(&app, "b").await;
    let failed = deliveries(&app.owner(), "FAILED", 1).await.remove(0);
    assert_eq!((&failed["attempts"], &failed["error"]), (&json!(1), &json!("SMTP 550")));
}

#[tokio::test]
async fn without_a_mail_server_serve_keeps_mail_queued_and_dev_writes_files() {
    let site = Site::new(&[DEAL, MAIL[0], MAIL[1]]).await;
    let key = site.cli(&["key", "create", "--email", "owner@example.com", "--role", "owner"]).await.ok();
    let serve = site.spawn(&["serve"]);
    let owner = serve.client(&key).await;
    create(&owner, "deal", json!({ "name": "a" })).await;
    serve.expect("PLINTH_SMTP_URL").await;
    let queued = deliveries(&owner, "PENDING", 1).await.remove(0);
    assert_eq!(queued["attempts"], 0);
    serve.kill();

    let dev = site.spawn(&["dev"]);
    deliveries(&dev.client(&key).await, "DELIVERED", 1).await;
    let file = site.root().join(format!("data/mail/{}.eml", queued["id"].as_str().unwrap()));
    assert!(std::fs::read_to_string(file).unwrap().contains("Subject: Opened a"));
}

#[tokio::test]
async fn old_runs_and_deliveries_are_cleared_away_and_a_failed_delivery_stays_without_its_secrets() {
    let (web, clock) = (Web::start(&[Answer::Status(400)]).await, TestClock::at("2026-03-14T12:00:00Z"));
    let app = calling(&web, builder(&[]).clock(&clock)).await;
    for (name, status) in [("a", "FAILED"), ("b", "DELIVERED")] {
        open(&app, name).await;
        deliveries(&app.owner(), status, 1).await;
    }
    let holding = "SELECT status FROM deliveries WHERE payload <> ''";
    assert_eq!(app.site.sql(holding).await, [[Some("FAILED".to_owned())]]);

    clock.advance(Duration::from_hours(31 * 24));
    let app = app.restart(&[]).await;
    deliveries(&app.owner(), "DELIVERED", 0).await;
    let failed = deliveries(&app.owner(), "FAILED", 1).await.remove(0);
    assert!(app.site.sql(holding).await.is_empty());
    let retry = "mutation($id: ID!) { sysRetryDelivery(id: $id) { status } }";
    assert_eq!(app.owner().code(retry, json!({ "id": failed["id"] })).await, "CONFLICT");
    assert!(sys(&app.owner(), "workflowRuns", "id").await.is_empty());
}

#[tokio::test]
async fn metrics_count_each_outcome_from_zero_and_what_is_pending() {
    let patience = Answer::WithHeader(503, "retry-after", "3600".to_owned());
    let web = Web::start(&[Answer::Status(400), patience, Answer::Status(500)]).await;
    let settings = "metrics = true\n[automation]\nbackoff_ms = 10\npoll_ms = 20";
    let site = Site::new(&[DEAL, ("call.workflow.yml", CALL), ("plinth.toml", settings)]).await;
    let key = site.cli(&["key", "create", "--email", "owner@example.com", "--role", "owner"]).await.ok();
    site.cli(&["tenant", "set", "default", "--env", &format!("HOOK={}", web.url)]).await.ok();
    let gateway = site.spawn(&["serve"]);
    let owner = gateway.client(&key).await;
    let shows = async |[pending, delivered, retried, failed]: [u32; 4]| {
        let outcome = |name, count| format!("plinth_outbox_deliveries_total{{outcome=\"{name}\"}} {count}");
        let lines = [
            format!("plinth_outbox_pending {pending}"),
            outcome("delivered", delivered),
            outcome("retried", retried),
            outcome("failed", failed),
        ];
        eventually(&format!("the metrics have {lines:?}"), async || {
            let metrics = owner.get("/metrics").await.text;
            lines.iter().all(|wanted| metrics.lines().any(|line| line == wanted)).then_some(())
        })
        .await;
    };
    shows([0, 0, 0, 0]).await;
    for expected in [[0, 0, 0, 1], [1, 0, 1, 1], [1, 1, 2, 1]] {
        create(&owner, "deal", json!({ "name": "a" })).await;
        shows(expected).await;
    }
}
