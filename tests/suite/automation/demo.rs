//! The demo's automation, end to end.

use super::receivers::{Smtp, Web};
use super::*;
use crate::support::TestClock;

async fn start() -> (App, Smtp, TestClock) {
    let (smtp, clock) = (Smtp::start(&[]).await, TestClock::at("2026-06-01T08:50:00Z"));
    (smtp.serve(eager(App::builder().folder("config"))).clock(&clock).start().await, smtp, clock)
}

#[tokio::test]
async fn a_lead_is_scored_assigned_followed_up_and_converted() {
    let (app, smtp, _) = start().await;
    let owner = app.owner();
    let reps = [
        app.user("one@example.com", &["sales_rep"]).await,
        app.user("two@example.com", &["sales_rep"]).await,
    ];
    for rep in &reps {
        update(&owner, "user", &json!({ "id": rep.id }), json!({ "territory": "EMEA" })).await;
    }
    let lead = |company| json!({ "lastName": "Doe", "company": company, "email": "doe@example.com", "territory": "EMEA", "source": "REFERRAL", "employees": 2000 });
    let (first, second) =
        (create(&owner, "lead", lead("A & B")).await, create(&owner, "lead", lead("C")).await);
    assert_eq!(
        json!([first["score"], first["owner_id"], second["owner_id"]]),
        json!([80, reps[0].id, reps[1].id])
    );
    assert_eq!(update(&owner, "lead", &second, json!({ "employees": 5 })).await["score"], 50);
    assert_ne!(try_update(&owner, "lead", &second, json!({ "score": 99 })).await.code(), "");

    let task = all(&reps[0], "tasks").await.remove(0);
    let got = json!([task["subject"], task["priority"], task["due_date"], task["what_id"]]);
    assert_eq!(got, json!(["Follow up with Doe of A & B", "high", "2026-06-02", first["id"]]));
    let mail = smtp.wait(2).await.into_iter().find(|mail| mail.recipients == ["one@example.com"]).unwrap();
    assert!(mail.header("Subject") == "New lead: A & B" && mail.part("text/html").contains("A &amp; B"));

    let convert =
        "mutation($id: ID!) { convertLead(input: { leadId: $id }) { account { name } contact { email } } }";
    let converted = reps[0].data(convert, json!({ "id": first["id"] })).await;
    assert_eq!(
        converted["convertLead"],
        json!({ "account": { "name": "A & B" }, "contact": { "email": "doe@example.com" } })
    );
    assert_eq!(reps[0].code(convert, json!({ "id": first["id"] })).await, "VALIDATION_FAILED");
    assert_eq!(reps[0].code(convert, json!({ "id": second["id"] })).await, "NOT_FOUND");
}

#[tokio::test]
async fn a_case_past_its_service_level_is_escalated_and_the_webhook_is_called_only_once_it_is_set() {
    let ((app, _, clock), web) = (start().await, Web::start(&[]).await);
    let owner = app.owner();
    let case =
        |priority, target| json!({ "subject": "Down", "priority": priority, "resolutionTarget": target });
    let early = create(&owner, "case", case("LOW", "2026-06-01T08:55:00Z")).await;
    let late = create(&owner, "case", case("HIGH", "2026-06-01T09:10:00Z")).await;
    due_at(&owner, "escalate_case", "2026-06-01T09:00:00Z").await;
    clock.set("2026-06-01T09:00:00Z");
    due_at(&owner, "escalate_case", "2026-06-01T09:15:00Z").await;
    let early = reread(&owner, &early).await;
    assert_eq!(
        json!([early["priority"], early["status"], early["escalated_at"]]),
        json!(["medium", "escalated", "2026-06-01T09:00:00Z"])
    );
    let skipped = json!({ "notes": ["An HTTP call was skipped: env.ESCALATION_WEBHOOK_URL is not set"] });
    assert_eq!(sys(&owner, "workflowRuns", "notes").await, [skipped]);

    set_env(&app, "ESCALATION_WEBHOOK_URL", &web.url).await;
    clock.set("2026-06-01T09:15:00Z");
    let sent =
        json!({ "id": late["id"], "number": late["number"], "subject": "Down", "priority": "critical" });
    assert_eq!(web.wait(1).await[0].json()["case"], sent);
    assert_eq!(sys(&owner, "deliveries", "id").await.len(), 1);
}

#[tokio::test]
async fn an_invoice_gets_a_reminder_seven_days_before_it_is_due() {
    let (app, smtp, clock) = start().await;
    let owner = app.owner();
    let account = create(&owner, "account", json!({ "name": "Acme" })).await;
    let contact = create(&owner, "contact", json!({ "lastName": "Doe", "email": "pay@example.com" })).await;
    for (due, status) in [("2026-06-08", "SENT"), ("2026-06-08", "PAID"), ("2026-06-09", "SENT")] {
        let invoice = json!({ "accountId": account["id"], "contactId": contact["id"], "amount": 120, "dueDate": due, "status": status });
        create(&owner, "invoice", invoice).await;
    }
    due_at(&owner, "invoice_reminder", "2026-06-01T09:00:00Z").await;
    clock.set("2026-06-01T09:00:00Z");
    due_at(&owner, "invoice_reminder", "2026-06-02T09:00:00Z").await;
    let mail = smtp.wait(1).await.remove(0);
    assert_eq!(mail.recipients, ["pay@example.com", "owner@example.com"]);
    assert_eq!(
        mail.part("text/plain"),
        "Invoice INV-2026-0001 for Acme is due on 2026-06-08. The balance is 120.00."
    );
    assert_eq!(sys(&owner, "deliveries", "id").await.len(), 1);
}

#[tokio::test]
async fn a_campaign_starts_on_the_hour_and_alerts_once_at_eighty_percent() {
    let (app, smtp, clock) = start().await;
    let owner = app.owner();
    let due =
        create(&owner, "campaign", json!({ "name": "Now", "startDate": "2026-06-01", "budget": 1000 })).await;
    let later = create(&owner, "campaign", json!({ "name": "Later", "startDate": "2026-06-02" })).await;
    due_at(&owner, "activate_campaign", "2026-06-01T09:00:00Z").await;
    clock.set("2026-06-01T09:00:00Z");
    due_at(&owner, "activate_campaign", "2026-06-01T10:00:00Z").await;
    assert_eq!(
        json!([reread(&owner, &due).await["status"], reread(&owner, &later).await["status"]]),
        json!(["active", "planned"])
    );

    for cost in [700, 800, 950] {
        update(&owner, "campaign", &due, json!({ "actualCost": cost })).await;
    }
    assert_eq!(smtp.wait(1).await[0].header("Subject"), "Now has used 80.0% of its budget");
    assert_eq!(sys(&owner, "deliveries", "id").await.len(), 1);
}

#[tokio::test]
async fn a_discount_needs_the_manager_above_15_and_a_director_above_20() {
    let (app, smtp, _) = start().await;
    let rep = app.user("rep@example.com", &["sales_rep"]).await;
    let manager = app.user("manager@example.com", &["sales_manager"]).await;
    let director = app.user("director@example.com", &["sales_director"]).await;
    set_manager(&app, &rep, &manager).await;
    let quote = create(&rep, "quote", json!({ "name": "Renewal", "discount": 15 })).await;
    assert_eq!(quote["approval_status"], "not_required");

    assert_eq!(update(&rep, "quote", &quote, json!({ "discount": 18 })).await["approval_status"], "pending");
    assert_eq!(smtp.wait(1).await[0].recipients, ["manager@example.com"]);
    decide(&manager, &inbox(&manager).await[0], "APPROVE").await;
    assert_eq!(reread(&rep, &quote).await["approval_status"], "approved");
    assert_eq!(smtp.wait(2).await[1].recipients, ["rep@example.com"]);

    let sneaky = try_update(&rep, "quote", &quote, json!({ "discount": 25, "status": "SENT" })).await;
    assert_eq!(sneaky.code(), "VALIDATION_FAILED");
    update(&rep, "quote", &quote, json!({ "discount": 25 })).await;
    decide(&manager, &inbox(&manager).await[0], "APPROVE").await;
    assert_eq!(reread(&rep, &quote).await["approval_status"], "pending");
    decide(&director, &inbox(&director).await[0], "APPROVE").await;
    assert_eq!(
        update(&rep, "quote", &quote, json!({ "status": "SENT" })).await["approval_status"],
        "approved"
    );
    assert_eq!(
        update(&rep, "quote", &quote, json!({ "discount": 5 })).await["approval_status"],
        "not_required"
    );
}

#[tokio::test]
async fn a_new_employee_brings_onboarding_tasks() {
    let (app, ..) = start().await;
    let employee = json!({ "firstName": "Sam", "lastName": "Doe", "email": "sam@example.com", "startDate": "2026-07-01" });
    let employee = create(&app.owner(), "employee", employee).await;
    let tasks = all(&app.owner(), "tasks").await;
    assert_eq!(
        tasks.iter().map(|task| task["due_date"].clone()).collect::<Json>(),
        json!(["2026-06-28", "2026-07-01", "2026-07-31"])
    );
    assert!(
        tasks.iter().all(|task| task["what_id"] == employee["id"] && task["assigned_to"] == app.owner().id)
    );
}
