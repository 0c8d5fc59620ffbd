//! Records that were matched through a parent, when that parent is deleted.

use super::*;

const OBJECTS: &str = r#"
- name: project
  fields: [{ name: name, type: text }, { name: owner_id, type: lookup, referenceTo: user }]
- name: board
  fields: [{ name: project_id, type: masterDetail, referenceTo: project }]
- name: card
  fields:
    - { name: name, type: text }
    - { name: board_id, type: masterDetail, referenceTo: board }
    - { name: project_name, formula: board.project.name }
- name: pin
  fields: [{ name: name, type: text }, { name: project_id, type: lookup, referenceTo: project }]
"#;

const ROLES: &str = r#"
- name: lead
  permissions: [{ object: card, actions: [read], where: board.project.owner_id = $currentUser }]
- name: guest
  permissions:
    - { object: card, actions: [read] }
    - { object: board, actions: [read] }
    - { object: project, actions: [read], where: owner_id = $currentUser }
"#;

async fn start() -> App {
    App::start(&[("work.object.yml", OBJECTS), ("work.role.yml", ROLES)]).await
}

async fn listen(client: &Client, object: &str, filter: &str) -> Socket {
    let query = format!("subscription {{ event: {object}Changed(filter: {filter}) {{ kind id }} }}");
    Socket::listen(client, &query, json!({})).await
}

/// The ids of a new project and of its one card.
async fn project(app: &App, name: &str, owner: &Client) -> (String, String) {
    let project = create(&app.owner(), "Project", json!({ "name": name, "ownerId": owner.id })).await;
    let board = create(&app.owner(), "Board", json!({ "projectId": project })).await;
    (project, create(&app.owner(), "Card", json!({ "boardId": board })).await)
}

#[tokio::test]
async fn a_filter_or_a_role_that_reads_through_deleted_parents_still_gets_its_deleted() {
    let app = start().await;
    let (owner, lead) = (app.owner(), app.user("lead@example.com", &["lead"]).await);
    let ((other, _), (ours, card)) = (project(&app, "b", &owner).await, project(&app, "a", &lead).await);
    let sockets = [
        listen(&owner, "card", r#"{ board: { project: { name: { eq: "a" } } } }"#).await,
        listen(&owner, "card", r#"{ projectName: { eq: "a" } }"#).await,
        listen(&lead, "card", "{}").await,
    ];
    delete(&owner, "Project", &other).await;
    delete(&owner, "Project", &ours).await;
    let (_, later) = project(&app, "a", &lead).await;
    for mut socket in sockets {
        assert_eq!(socket.event().await, json!({ "kind": "DELETED", "id": card }));
        assert_eq!(socket.event().await, json!({ "kind": "CREATED", "id": later }));
    }
}

#[tokio::test]
async fn a_deleted_parent_that_was_hidden_matches_no_filter() {
    let app = start().await;
    let guest = app.user("guest@example.com", &["guest"]).await;
    let (hidden, _) = project(&app, "a", &app.owner()).await;
    let sockets = [
        listen(&guest, "card", r#"{ board: { project: { name: { eq: "a" } } } }"#).await,
        listen(&guest, "card", r#"{ projectName: { eq: "a" } }"#).await,
    ];
    delete(&app.owner(), "Project", &hidden).await;
    let (_, later) = project(&app, "a", &guest).await;
    for mut socket in sockets {
        assert_eq!(socket.event().await, json!({ "kind": "CREATED", "id": later }));
    }
}

#[tokio::test]
async fn a_record_whose_lookup_is_cleared_by_the_delete_leaves() {
    let app = start().await;
    let owner = app.owner();
    let (parent, _) = project(&app, "a", &owner).await;
    let pin = create(&owner, "Pin", json!({ "projectId": parent })).await;
    let mut socket = listen(&owner, "pin", r#"{ project: { name: { eq: "a" } } }"#).await;
    delete(&owner, "Project", &parent).await;
    create(&owner, "Pin", json!({ "projectId": project(&app, "a", &owner).await.0 })).await;
    assert_eq!(socket.event().await, json!({ "kind": "LEFT", "id": pin }));
}
