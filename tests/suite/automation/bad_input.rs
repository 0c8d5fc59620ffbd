//! Automation that cannot run stops the start, at its place in the file.

use super::*;
use crate::support::Site;

const EMAIL: (&str, &str) = (
    "a.email.yml",
    "- { name: welcome, subject: Hi, text: Hello }\n- { name: typo, subject: Hi, text: '${nmae}' }",
);
const SCRIPT: (&str, &str) = ("a.hook.js", "export function score() {}\nexport const notAFunction = 1;");

/// Checks a file with one fault on each line, all at once.
async fn assert_reported(file: &str, cases: &[(String, &str)]) {
    let text: String = cases.iter().map(|(line, _)| format!("- {line}\n")).collect();
    let report = Site::new(&[DEAL, EMAIL, SCRIPT, (file, &text)]).await.cli(&["check"]).await.failure();
    for (index, (line, expected)) in cases.iter().enumerate() {
        let place = format!("{file}:{}:", index + 1);
        let found =
            report.split("error:\n").any(|problem| problem.contains(&place) && problem.contains(expected));
        assert!(found, "{line}\nshould say {expected:?} at {place}\n{report}");
    }
}

#[tokio::test]
async fn every_fault_in_a_workflow_is_reported_at_its_line() {
    let cases = [
        ("object: dael, triggerType: onCreate", "did you mean `deal`?"),
        ("object: deal", "needs a `triggerType`"),
        ("object: deal, triggerType: onCraete", "did you mean `onCreate`?"),
        ("object: deal, triggerType: onCreate, condition: amuont > 1", "did you mean `amount`?"),
        ("object: deal, triggerType: onCreate, condition: 'env.X = name'", "env"),
        ("object: deal, triggerType: onFieldChange", "needs a `field`"),
        ("object: deal, triggerType: onFieldChange, field: stgae", "did you mean `stage`?"),
        (
            "object: deal, triggerType: onDelete, actions: { type: fieldUpdate, field: log, value: x }",
            "a deleted record",
        ),
        ("object: deal, triggerType: scheduled", "either a `frequency` or a `cron`"),
        ("object: deal, schedule: { cron: 'every day' }", "is not a cron pattern"),
        ("object: deal, schedule: { cron: '0 0 30 2 *' }", "never comes"),
        ("object: deal, schedule: { frequency: daily, time: '25:00' }", "is not a time"),
        ("object: deal, schedule: { frequency: daily, timezone: Mars/Base }", "is not a time zone"),
        ("object: deal, schedule: { frequency: weekly, day: someday }", "day of the week"),
        ("object: deal, schedule: { frequency: monthly, dayOfMonth: 32 }", "from 1 to 31"),
        ("object: deal, steps: [{ approverType: role, approver: membr }]", "did you mean `member`?"),
        ("object: deal, steps: [{ approver: amount }]", "expected a user"),
        ("object: deal, steps: [{ name: A }]", "needs an `approver`"),
        (
            "object: deal, steps: [{ name: A, approver: owner }, { name: A, approver: owner }]",
            "two steps are named",
        ),
    ];
    let cases: Vec<_> = cases
        .iter()
        .enumerate()
        .map(|(n, (keys, says))| (format!("{{ name: w{n}, {keys} }}"), *says))
        .collect();
    assert_reported("a.workflow.yml", &cases).await;
}

#[tokio::test]
async fn every_fault_in_a_workflows_action_is_reported_at_its_line() {
    let cases = [
        ("field: log", "needs a `type`"),
        ("type: fieldUpdate, field: amuont, value: 1", "did you mean `amount`?"),
        ("type: fieldUpdate, field: double, value: 1", "cannot be set"),
        ("type: fieldUpdate, field: log", "either a `value` or a `formula`"),
        ("type: fieldUpdate, field: stage, value: lots", "did you mean \"lost\"?"),
        ("type: fieldUpdate, field: due, value: TODAI() + 1", "did you mean `TODAY`?"),
        ("type: fieldUpdate, field: due, value: '${amount}'", "takes a date"),
        ("type: fieldUpdate, field: log, formula: 'scoer(name)'", "did you mean `score`?"),
        ("type: fieldUpdate, field: log, value: '${submitter.email}'", "submitter"),
        ("type: taskCreation", "needs a `subject`"),
        ("type: emailAlert, template: welcom, recipients: owner", "did you mean `welcome`?"),
        ("type: emailAlert, template: welcome", "needs `recipients`"),
        ("type: customHandler, handler: scoer", "did you mean `score`?"),
        ("type: customHandler, handler: notAFunction", "does not exist"),
        ("type: httpCall", "needs a `url`"),
        ("type: httpCall, url: 'ftp://example.com'", "http or https"),
        ("type: httpCall, url: '${notes}'", "cannot choose a URL's host"),
        ("type: httpCall, url: 'https://${name}.example.com/'", "cannot choose a URL's host"),
        ("type: httpCall, url: '${env.BASE}${name}'", "cannot choose a URL's host"),
        ("type: httpCall, url: '${env.BASE || notes}/x'", "cannot choose a URL's host"),
        ("type: httpCall, url: '${env.BASE}', method: SEND", "the method is one of"),
        ("type: httpCall, url: '${env.BASE}', headers: { 'a b': c }", "name of a header"),
        ("type: httpCall, url: '${env.BASE}', body: { a: ['${nmae}'] }", "did you mean `name`?"),
    ];
    let workflow =
        |n, keys| format!("{{ name: w{n}, object: deal, triggerType: onCreate, actions: [{{ {keys} }}] }}");
    let cases: Vec<_> =
        cases.iter().enumerate().map(|(n, (keys, says))| (workflow(n, keys), *says)).collect();
    assert_reported("a.workflow.yml", &cases).await;
}

#[tokio::test]
async fn faults_in_custom_actions_and_triggers_are_reported_at_their_lines() {
    let actions = [
        ("{ name: unhandled }", "does not exist"),
        ("{ name: create_deal, handler: score }", "both need the root field `createDeal`"),
        ("{ name: sys_thing, handler: score }", "invalid name"),
        ("{ name: a, handler: score, roles: [membr] }", "did you mean `member`?"),
        ("{ name: b, handler: score, input: [{ name: x, formula: '1' }] }", "cannot be computed"),
        (
            "{ name: c, handler: score, output: [{ name: x_y, type: text }, { name: xY, type: text }] }",
            "name of another",
        ),
    ];
    assert_reported("a.action.yml", &actions.map(|(line, says)| (line.to_owned(), says))).await;
    let triggers = [
        ("{ name: a, triggers: [{ handler: scoer, event: beforeInsert }] }", "did you mean `score`?"),
        ("{ name: b, triggers: [{ handler: score, event: duringInsert }] }", "cannot run on `duringInsert`"),
        ("{ name: c, triggers: [{ handler: score }] }", "needs a `when`"),
    ];
    assert_reported("a.object.yml", &triggers.map(|(line, says)| (line.to_owned(), says))).await;
}

#[tokio::test]
async fn a_broken_template_or_script_stops_the_start_in_its_own_file() {
    let workflow = "{ name: a, object: deal, triggerType: onCreate, actions: { type: emailAlert, template: typo, recipients: owner } }";
    let files = [
        EMAIL,
        SCRIPT,
        ("a.workflow.yml", workflow),
        ("b.hook.js", "export function fine() {}\nexport function broken( {\n"),
        ("c.hook.js", "\nthrow new Error('At load');"),
        ("d.action.js", "export function score() {}"),
    ];
    let report = builder(&files).refusal().await;
    for expected in [
        "a.email.yml:2:",
        "b.hook.js cannot be loaded",
        "c.hook.js:2:",
        "At load",
        "d.action.js:1:",
        "have the same name",
    ] {
        assert!(report.contains(expected), "{expected}\n{report}");
    }
}

#[tokio::test]
async fn lenient_turns_a_broken_workflow_off_as_a_whole_and_a_trigger_with_no_handler_is_only_a_warning() {
    let workflows = r#"
- name: broken
  object: deal
  triggerType: onCreate
  actions: [{ type: fieldUpdate, field: log, value: half }, { type: fieldUpdate, field: missing, value: 1 }]
- { name: sound, object: deal, triggerType: onCreate, actions: [{ type: fieldUpdate, field: count, value: 1 }] }
"#;
    let app =
        builder(&[("a.workflow.yml", workflows)]).settings(|settings| settings.lenient = true).start().await;
    let deal = create(&app.owner(), "deal", json!({ "name": "a" })).await;
    assert_eq!((&deal["log"], &deal["count"]), (&Json::Null, &json!(1)));

    let site =
        Site::new(&[("a.object.yml", "{ name: a, triggers: [{ name: idle, event: beforeInsert }] }")]).await;
    let checked = site.cli(&["check"]).await;
    assert!(checked.status.success() && checked.stderr.contains("names no `handler`"), "{checked:?}");
}

#[tokio::test]
async fn mail_settings_that_cannot_be_used_stop_the_start_without_being_quoted() {
    let refusal =
        builder(&[]).settings(|settings| settings.smtp_url = Some("hunter2".into())).refusal().await;
    assert!(refusal.contains("smtp_url") && !refusal.contains("hunter2"), "{refusal}");
    assert!(
        builder(&[])
            .settings(|settings| settings.automation.mail_from = "nobody".into())
            .refusal()
            .await
            .contains("mail_from")
    );
}
