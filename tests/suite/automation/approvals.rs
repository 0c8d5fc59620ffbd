//! Approval processes, from submission to the last decision.

use super::*;

const ROLES: &str = r#"
- { name: staff, permissions: [{ object: deal, actions: ["*"] }, { object: user, actions: [read] }] }
- { name: director, permissions: [{ object: deal, actions: [read] }] }
"#;

const PROCESS: &str = r#"
name: discount
object: deal
condition: discount > 15
initialSubmissionActions: [{ type: fieldUpdate, field: log, value: "${log}submitted by ${submitter.email};" }]
steps:
  - stepNumber: 2
    name: Director
    approverType: role
    approver: director
    skipCondition: discount <= 20
    rejectionActions: [{ type: fieldUpdate, field: log, value: "${log}vetoed;" }]
  - stepNumber: 1
    name: Manager
    approverType: user
    approver: ${owner.manager_email}
    skipCondition: stage = "lost"
    approvalActions: [{ type: fieldUpdate, field: log, value: "${log}passed by ${approver.email};" }]
finalApprovalActions: [{ type: fieldUpdate, field: log, value: "${log}approved;" }, { type: fieldUpdate, field: count, formula: count + 1 }]
finalRejectionActions: [{ type: fieldUpdate, field: log, value: "${log}rejected;" }, { type: fieldUpdate, field: discount, value: 16 }]
recallActions: [{ type: fieldUpdate, field: log, value: "${log}recalled;" }]
"#;

struct Office {
    app: App,
    rep: Client,
    manager: Client,
    director: Client,
}

impl Office {
    async fn open(more_keys: &str, more_files: Files<'_>) -> Self {
        let process = format!("{PROCESS}{more_keys}");
        let app =
            builder(&[("a.role.yml", ROLES), ("a.workflow.yml", &process)]).files(more_files).start().await;
        let (rep, manager) =
            (app.user("rep@example.com", &["staff"]).await, app.user("boss@example.com", &["staff"]).await);
        set_manager(&app, &rep, &manager).await;
        Self { director: app.user("director@example.com", &["director"]).await, app, rep, manager }
    }

    async fn offer(&self, discount: u32) -> Json {
        create(&self.rep, "deal", json!({ "name": "a", "discount": discount })).await
    }

    async fn statuses(&self) -> Json {
        sys(&self.app.owner(), "approvals(all: true)", "status")
            .await
            .iter()
            .rev()
            .map(|one| one["status"].clone())
            .collect()
    }
}

async fn decide_next(client: &Client, decision: &str) -> Json {
    let waiting = inbox(client).await;
    assert_eq!(waiting.len(), 1, "{waiting:?}");
    let reply = decide(client, &waiting[0], decision).await;
    assert_eq!(reply.code(), "", "{}", reply.text);
    reply.body["data"]["request"].clone()
}

#[tokio::test]
async fn a_request_passes_its_steps_in_order_and_only_their_approvers_decide() {
    let office = Office::open("", &[]).await;
    office.offer(15).await;
    let deal = office.offer(25).await;
    let request = inbox(&office.manager).await.remove(0);
    assert_eq!((&request["step"], &request["record"]["id"]), (&json!("Manager"), &deal["id"]));
    assert_eq!(decide(&office.rep, &request, "APPROVE").await.code(), "FORBIDDEN");
    assert_eq!(decide(&office.app.owner(), &request, "APPROVE").await.code(), "FORBIDDEN");
    assert_eq!(decide(&office.director, &request, "APPROVE").await.code(), "NOT_FOUND");

    assert_eq!(
        decide_next(&office.manager, "APPROVE").await,
        json!({ "status": "PENDING", "step": "Director" })
    );
    assert_eq!(decide(&office.manager, &request, "APPROVE").await.code(), "FORBIDDEN");
    let stale =
        r#"mutation($id: ID!) { sysDecideApproval(id: $id, decision: APPROVE, step: "Manager") { id } }"#;
    assert_eq!(office.director.code(stale, json!({ "id": request["id"] })).await, "CONFLICT");
    assert_eq!(decide_next(&office.director, "APPROVE").await["status"], "APPROVED");

    assert_eq!(
        reread(&office.rep, &deal).await["log"],
        "submitted by rep@example.com;passed by boss@example.com;approved;"
    );
    let history = sys(
        &office.rep,
        "approvals",
        "process submitter { email } decisions { step decision comment approver { email } }",
    )
    .await;
    let made = |step, email| json!({ "step": step, "decision": "APPROVE", "comment": "Noted", "approver": { "email": email } });
    let decisions = [made("Manager", "boss@example.com"), made("Director", "director@example.com")];
    assert_eq!(
        history,
        [
            json!({ "process": "discount", "submitter": { "email": "rep@example.com" }, "decisions": decisions })
        ]
    );
}

#[tokio::test]
async fn steps_are_skipped_and_with_none_left_the_request_is_approved() {
    let office = Office::open("", &[]).await;
    office.offer(18).await;
    assert_eq!(decide_next(&office.manager, "APPROVE").await["status"], "APPROVED");
    let deal = create(&office.rep, "deal", json!({ "name": "b", "discount": 18, "stage": "LOST" })).await;
    assert_eq!(deal["log"], "submitted by rep@example.com;approved;");
    assert_eq!(office.statuses().await, json!(["APPROVED", "APPROVED"]));
}

#[tokio::test]
async fn a_rejection_ends_the_request_and_the_process_does_not_resubmit_its_own_change() {
    let office = Office::open("", &[]).await;
    let deal = office.offer(25).await;
    decide_next(&office.manager, "APPROVE").await;
    assert_eq!(decide_next(&office.director, "REJECT").await["status"], "REJECTED");
    let deal = reread(&office.rep, &deal).await;
    assert!(deal["log"].as_str().unwrap().ends_with("vetoed;rejected;") && deal["discount"] == 16, "{deal}");
    assert_eq!(office.statuses().await, json!(["REJECTED"]));
}

#[tokio::test]
async fn two_approvers_who_race_decide_once() {
    let office = Office::open("", &[]).await;
    let second_gateway = office.app.second().await;
    let rival = second_gateway.user("rival@example.com", &["director"]).await;
    for _ in 0..5 {
        let deal = create(&office.rep, "deal", json!({ "name": "a", "discount": 25, "stage": "LOST" })).await;
        let request = inbox(&rival).await.remove(0);
        let (one, other) =
            tokio::join!(decide(&office.director, &request, "APPROVE"), decide(&rival, &request, "APPROVE"));
        let mut codes = [one.code(), other.code()];
        codes.sort_unstable();
        assert_eq!(codes, ["", "CONFLICT"]);
        assert_eq!(reread(&office.rep, &deal).await["count"], 1);
    }
}

#[tokio::test]
async fn raising_a_discount_while_pending_or_after_approval_needs_approval_again() {
    let office = Office::open("", &[]).await;
    let deal = office.offer(16).await;
    let seen = inbox(&office.manager).await.remove(0);
    update(&office.rep, "deal", &deal, json!({ "name": "renamed" })).await;
    assert_eq!(office.statuses().await, json!(["PENDING"]));

    update(&office.rep, "deal", &deal, json!({ "discount": 19 })).await;
    assert_eq!(decide(&office.manager, &seen, "APPROVE").await.code(), "CONFLICT");
    decide_next(&office.manager, "APPROVE").await;
    update(&office.rep, "deal", &deal, json!({ "discount": 20 })).await;
    assert_eq!(office.statuses().await, json!(["RECALLED", "APPROVED", "PENDING"]));

    let deal = update(&office.rep, "deal", &deal, json!({ "discount": 5 })).await;
    assert!(deal["log"].as_str().unwrap().ends_with("recalled;"));
    assert_eq!(office.statuses().await, json!(["RECALLED", "APPROVED", "RECALLED"]));
}

#[tokio::test]
async fn raising_a_discount_later_in_the_same_operation_needs_approval_again() {
    let greedy = r#"{ name: greedy, object: deal, triggerType: onFieldChange, field: count, condition: 'name = "greedy"',
                      actions: [{ type: fieldUpdate, field: discount, value: 90 }] }"#;
    let office = Office::open("", &[("b.workflow.yml", greedy)]).await;
    let deal = office.offer(16).await;
    let both = "mutation($request: ID!, $deal: ID!) {
        sysDecideApproval(id: $request, decision: APPROVE) { status }
        updateDeal(id: $deal, input: { discount: 50 }) { id }
    }";
    let request = inbox(&office.manager).await.remove(0);
    office.manager.data(both, json!({ "request": request["id"], "deal": deal["id"] })).await;
    assert_eq!(office.statuses().await, json!(["APPROVED", "PENDING"]));

    // Approved at once, since every step is skipped; a workflow then raises it within the same root field.
    create(&office.rep, "deal", json!({ "name": "greedy", "discount": 16, "stage": "LOST" })).await;
    assert_eq!(office.statuses().await, json!(["APPROVED", "PENDING", "APPROVED", "PENDING"]));
}

#[tokio::test]
async fn a_step_with_nobody_to_approve_waits_to_be_reassigned() {
    let office = Office::open("", &[]).await;
    let owner = office.app.owner();
    create(
        &office.manager,
        "deal",
        json!({ "name": "for my rep", "discount": 18, "ownerId": office.rep.id }),
    )
    .await;
    let request = sys(&owner, "approvals(all: true)", "id unassigned").await.remove(0);
    assert_eq!(request["unassigned"], true);
    assert_eq!(decide(&office.manager, &request, "APPROVE").await.code(), "FORBIDDEN");

    let reassign = "mutation($id: ID!, $user: ID, $role: String) { sysReassignApproval(id: $id, userId: $user, role: $role) { unassigned } }";
    let id = &request["id"];
    assert_eq!(
        office.manager.code(reassign, json!({ "id": id, "user": office.rep.id })).await,
        "GRAPHQL_VALIDATION_FAILED"
    );
    for (variables, code) in [
        (json!({ "id": id, "user": office.manager.id }), "BAD_USER_INPUT"),
        (json!({ "id": id }), "BAD_USER_INPUT"),
        (json!({ "id": id, "user": "nobody" }), "NOT_FOUND"),
        (json!({ "id": id, "role": "nothing" }), "NOT_FOUND"),
    ] {
        assert_eq!(owner.code(reassign, variables).await, code);
    }
    owner.data(reassign, json!({ "id": id, "role": "staff" })).await;
    assert!(message(&decide(&office.manager, &request, "APPROVE").await).contains("you submitted"));
    owner.data(reassign, json!({ "id": id, "user": office.director.id })).await;
    assert!(inbox(&office.rep).await.is_empty());
    assert_eq!(decide_next(&office.director, "APPROVE").await["status"], "APPROVED");
}

#[tokio::test]
async fn self_approval_can_be_allowed() {
    let office = Office::open("allowSelfApproval: true", &[]).await;
    create(&office.manager, "deal", json!({ "name": "a", "discount": 18, "ownerId": office.rep.id })).await;
    assert_eq!(decide_next(&office.manager, "APPROVE").await["status"], "APPROVED");
}

#[tokio::test]
async fn a_locked_record_waits_until_it_is_recalled_and_can_be_submitted_again() {
    let office = Office::open("lockRecord: true", &[]).await;
    let deal = office.offer(18).await;
    let id = json!({ "id": deal["id"] });
    assert_eq!(
        try_update(&office.app.owner(), "deal", &deal, json!({ "name": "b" })).await.code(),
        "CONFLICT"
    );
    assert_eq!(office.rep.code("mutation($id: ID!) { deleteDeal(id: $id) }", id.clone()).await, "CONFLICT");
    let submit = "mutation($id: ID!) { sysSubmitApproval(recordId: $id) { status step } }";
    assert_eq!(office.rep.code(submit, id.clone()).await, "CONFLICT");

    let (recall, request) = (
        "mutation($id: ID!) { sysRecallApproval(id: $id) { status } }",
        inbox(&office.manager).await.remove(0),
    );
    assert_eq!(office.manager.code(recall, json!({ "id": request["id"] })).await, "FORBIDDEN");
    assert_eq!(
        office.rep.data(recall, json!({ "id": request["id"] })).await["sysRecallApproval"]["status"],
        "RECALLED"
    );
    update(&office.rep, "deal", &deal, json!({ "name": "b" })).await;

    assert_eq!(office.director.code(submit, id.clone()).await, "FORBIDDEN");
    assert_eq!(
        office.rep.data(submit, id).await["sysSubmitApproval"],
        json!({ "status": "PENDING", "step": "Manager" })
    );
    decide_next(&office.manager, "APPROVE").await;
    update(&office.rep, "deal", &deal, json!({ "name": "c" })).await;
    assert_eq!(office.rep.code(submit, json!({ "id": office.offer(1).await["id"] })).await, "BAD_USER_INPUT");
}

#[tokio::test]
async fn deleting_a_record_recalls_its_request() {
    let office = Office::open("", &[]).await;
    let deal = office.offer(18).await;
    office.rep.data("mutation($id: ID!) { deleteDeal(id: $id) }", json!({ "id": deal["id"] })).await;
    assert_eq!(office.statuses().await, json!(["RECALLED"]));
}

#[tokio::test]
async fn nobody_picks_their_own_approver_by_editing_their_user_record() {
    let user = "{ name: user, fields: [{ name: mentor_id, type: lookup, referenceTo: user }, { name: motto, type: text }] }";
    let role = "{ name: self, permissions: [{ object: user, actions: [read, update] }] }";
    let process =
        "{ name: check, object: deal, condition: discount > 0, steps: [{ approver: owner.mentor_id }] }";
    let app = builder(&[("user.object.yml", user), ("a.role.yml", role), ("a.workflow.yml", process)])
        .start()
        .await;
    let me = app.user("me@example.com", &["self"]).await;
    let record = json!({ "id": me.id });
    update(&me, "user", &record, json!({ "motto": "Onward" })).await;
    assert_ne!(try_update(&me, "user", &record, json!({ "mentorId": me.id })).await.code(), "");
}

#[tokio::test]
async fn the_rows_under_a_rollup_submit_and_recall_their_parent() {
    let objects = r#"
- name: basket
  fields: [{ name: name, type: text }, { name: total, formula: SUM(item.cost WHERE basket_id = _id) }]
- name: item
  fields:
    - { name: name, type: text }
    - { name: price, type: integer }
    - { name: cost, formula: price * 2 }
    - { name: basket_id, type: masterDetail, referenceTo: basket }
"#;
    let process =
        "{ name: large, object: basket, condition: total > 100, steps: [{ approver: boss@example.com }] }";
    let app = App::start(&[("a.object.yml", objects), ("a.workflow.yml", process)]).await;
    let (owner, boss) = (app.owner(), app.user("boss@example.com", &["member"]).await);
    let statuses = async || -> Json {
        sys(&owner, "approvals", "status").await.iter().rev().map(|one| one["status"].clone()).collect()
    };
    let basket = create(&owner, "basket", json!({ "items": { "create": [{ "price": 30 }] } })).await;
    let item = create(&owner, "item", json!({ "price": 30, "basketId": basket["id"] })).await;
    update(&owner, "item", &item, json!({ "name": "unread" })).await;
    assert_eq!(statuses().await, json!(["PENDING"]));

    decide_next(&boss, "APPROVE").await;
    update(&owner, "item", &item, json!({ "price": 300 })).await;
    let other = create(&owner, "basket", json!({})).await;
    update(&owner, "item", &item, json!({ "basketId": other["id"] })).await;
    assert_eq!(statuses().await, json!(["APPROVED", "RECALLED", "PENDING"]));
    assert_eq!(inbox(&boss).await[0]["record"]["id"], other["id"]);

    create(&owner, "item", json!({ "price": 300, "basketId": other["id"] })).await;
    owner.data("mutation($id: ID!) { deleteBasket(id: $id) }", json!({ "id": other["id"] })).await;
    assert_eq!(statuses().await, json!(["APPROVED", "RECALLED", "RECALLED", "RECALLED"]));
}
