//! What a delete does to the records that point at the deleted one.

use super::*;
use crate::support::code;

const PROJECTS: &str = r#"
- name: project
  fields:
    - { name: name, type: text }
    - { name: flagship_id, type: lookup, referenceTo: phase, onDelete: cascade }
- name: phase
  fields:
    - { name: name, type: text }
    - { name: project_id, type: masterDetail, referenceTo: project }
    - { name: after_id, type: lookup, referenceTo: phase, onDelete: restrict }
- name: invoice
  fields:
    - { name: name, type: text }
    - { name: phase_id, type: lookup, referenceTo: phase, required: true }
- name: memo
  fields:
    - { name: name, type: text }
    - { name: about_id, type: lookup, referenceTo: [project, phase] }
  validationRules:
    - { name: anchored, errorMessage: Pinned memos need a subject, formula: 'name = "pinned" AND ISBLANK(about_id)' }
    - { name: frozen, errorMessage: Frozen, formula: 'name = "frozen" AND NOT(ISNEW())' }
"#;

const ROLE: &str = "{ name: planner, permissions: [{ object: project, actions: [read, delete] }] }";

/// An application with a project and its phase.
async fn projects() -> (App, String, String) {
    let app = App::start(&[("p.object.yml", PROJECTS), ("p.role.yml", ROLE)]).await;
    let project = create(&app.owner(), "Project", json!({ "name": "p" })).await;
    let phase = create(&app.owner(), "Phase", json!({ "name": "one", "projectId": project })).await;
    (app, project, phase)
}

#[tokio::test]
async fn a_cascade_reaches_records_that_the_caller_cannot_see_and_clears_polymorphic_lookups() {
    let (app, project, phase) = projects().await;
    let owner = app.owner();
    let other =
        create(&owner, "Project", json!({ "name": "other", "phases": { "create": [{ "name": "kept" }] } }))
            .await;
    let mut memos = Vec::new();
    for about in [&project, &phase, &other] {
        memos.push(create(&owner, "Memo", json!({ "name": "frozen", "aboutId": about })).await);
    }
    delete(&app.user("planner@example.com", &["planner"]).await, "Project", &project).await;
    assert_eq!(names(&owner, "phases").await, ["kept"]);
    for (memo, about, version) in [(0, Json::Null, 2), (1, Json::Null, 2), (2, json!(other), 1)] {
        let found = get(&owner, "Memo", &memos[memo], "aboutId _version").await;
        assert_eq!(found, json!({ "aboutId": about, "_version": version }));
    }
}

#[tokio::test]
async fn a_restriction_below_a_cascade_stops_it_and_tells_nothing() {
    let (app, project, phase) = projects().await;
    let planner = app.user("planner@example.com", &["planner"]).await;
    let invoice = create(&app.owner(), "Invoice", json!({ "name": "i", "phaseId": phase })).await;
    let restricted = delete_error(&planner, "Project", &project).await;
    assert_eq!(code(&restricted), "CONFLICT");
    assert!(!restricted.to_string().to_lowercase().contains("invoice"));
    assert_eq!(names(&app.owner(), "phases").await, ["one"]);

    delete(&app.owner(), "Invoice", &invoice).await;
    create(&app.owner(), "Memo", json!({ "name": "pinned", "aboutId": phase })).await;
    assert_eq!(
        delete_error(&planner, "Project", &project).await,
        restricted,
        "a hidden record's rule leaked"
    );
}

#[tokio::test]
async fn records_that_go_together_do_not_restrict_each_other() {
    let (app, project, phase) = projects().await;
    create(&app.owner(), "Phase", json!({ "name": "two", "projectId": project, "afterId": phase })).await;
    assert_eq!(code(&delete_error(&app.owner(), "Phase", &phase).await), "CONFLICT");
    delete(&app.owner(), "Project", &project).await;
    assert!(names(&app.owner(), "phases").await.is_empty());
}

#[tokio::test]
async fn a_cycle_of_cascades_ends() {
    let (app, project, phase) = projects().await;
    update(&app.owner(), "Project", &project, json!({ "flagshipId": phase })).await;
    delete(&app.owner(), "Phase", &phase).await;
    assert!(names(&app.owner(), "projects").await.is_empty());
}

#[tokio::test]
async fn a_lookup_refuses_a_record_of_another_object() {
    let (app, project, _) = projects().await;
    let error = create_error(&app.owner(), "Invoice", json!({ "phaseId": project })).await;
    assert_eq!(violations(&error), ["phaseId:lookup"]);
}
