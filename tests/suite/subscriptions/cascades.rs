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
- name: outsider
  capabilities: [readAudit]
  permissions: [{ object: card, actions: [read], where: board.project.name != "secret" }]
- name: titles
  permissions: [{ object: card, actions: [read], hiddenFields: [name] }]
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

/// Leaves a secret card and then an open one in the log, each made, named and deleted with its project. Gives the
/// ids of the secret project and of the two cards.
async fn lived_and_died(app: &App) -> [String; 3] {
    let (owner, mut made) = (app.owner(), Vec::new());
    for name in ["secret", "open"] {
        let (project, card) = project(app, name, &owner).await;
        update(&owner, "Card", &card, json!({ "name": name })).await;
        delete(&owner, "Project", &project).await;
        made.push((project, card));
    }
    [made[0].0.clone(), made[0].1.clone(), made[1].1.clone()]
}

/// The cursor of an event that the client can see, to replay what follows it.
async fn cursor(app: &App, client: &Client) -> Json {
    let mut socket =
        Socket::listen(client, "subscription { event: cardChanged { cursor } }", json!({})).await;
    project(app, "first", client).await;
    socket.event().await["cursor"].take()
}

async fn replay(client: &Client, after: &Json, count: usize) -> Vec<Json> {
    let query =
        "subscription($after: String) { event: cardChanged(after: $after) { kind id record { name } } }";
    let (mut socket, mut events) =
        (Socket::listen(client, query, json!({ "after": after })).await, Vec::new());
    for _ in 0..count {
        events.push(socket.event().await);
    }
    events
}

#[tokio::test]
async fn a_rule_that_a_missing_parent_would_pass_still_hides_its_children() {
    let app = start().await;
    let outsider = app.user("outsider@example.com", &["outsider"]).await;
    let after = cursor(&app, &outsider).await;
    let [project, _, open] = lived_and_died(&app).await;
    let expected = [
        json!({ "kind": "CREATED", "id": open, "record": { "name": null } }),
        json!({ "kind": "UPDATED", "id": open, "record": { "name": "open" } }),
        json!({ "kind": "DELETED", "id": open, "record": null }),
    ];
    let audit = "{ sys { auditLog { nodes { fields { to } } } } }";
    for is_erased in [false, true] {
        if is_erased {
            app.owner()
                .data("mutation($id: ID!) { sysEraseHistory(recordId: $id) }", json!({ "id": project }))
                .await;
        }
        // Another gateway has kept no events from the first replay.
        let other = app.second().await;
        assert_eq!(replay(&outsider.on(&other), &after, 3).await, expected);
        let log = outsider.data(audit, json!({})).await.to_string();
        assert!(log.contains(r#""open""#) && !log.contains(r#""secret""#), "{log}");
    }
}

#[tokio::test]
async fn a_cell_that_a_deleted_parent_hid_stays_hidden() {
    let app = start().await;
    let reader = app.user("reader@example.com", &["outsider", "titles"]).await;
    let after = cursor(&app, &reader).await;
    let [_, secret, _] = lived_and_died(&app).await;
    let events = replay(&reader, &after, 2).await;
    assert_eq!(events[1], json!({ "kind": "DELETED", "id": secret, "record": null }));
}
