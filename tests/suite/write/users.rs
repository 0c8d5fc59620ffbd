//! Writes to the records that are also actors.

use super::*;
use crate::support::code;

#[tokio::test]
async fn a_new_agent_gets_the_default_role() {
    let app = crm().await;
    let roles = "query($id: ID!) { sys { userRoles(userId: $id) { name } } }";
    for (kind, expected) in [("AGENT", json!([{ "name": "agent_default" }])), ("USER", json!([]))] {
        let id =
            create(&app.owner(), "User", json!({ "email": format!("{kind}@example.com"), "kind": kind }))
                .await;
        assert_eq!(app.owner().data(roles, json!({ "id": id })).await["sys"]["userRoles"], expected);
    }
}

#[tokio::test]
async fn a_user_who_is_deactivated_or_deleted_is_refused_at_once() {
    let app = crm().await;
    let (owner, rep) = (app.owner(), app.user("rep@example.com", &["rep"]).await);
    let account = create(&rep, "Account", json!({ "name": "a" })).await;
    let status = async || rep.send("{ me { tenant } }", json!({})).await.status;
    update(&owner, "User", &rep.id, json!({ "active": false })).await;
    assert_eq!(status().await, 401);
    update(&owner, "User", &rep.id, json!({ "active": true })).await;
    assert_eq!(status().await, 200);
    delete(&owner, "User", &rep.id).await;
    assert_eq!(status().await, 401);
    let found = get(&owner, "Account", &account, "ownerId createdBy { id }").await;
    assert_eq!(found, json!({ "ownerId": null, "createdBy": null }));
}

#[tokio::test]
async fn the_last_active_owner_stays() {
    let app = crm().await;
    let (first, second) = (app.owner(), app.user("second@example.com", &["owner"]).await);
    update(&first, "User", &second.id, json!({ "active": false })).await;
    let deactivated = update_error(&first, "User", &first.id, json!({ "active": false })).await;
    let deleted = delete_error(&first, "User", &first.id).await;
    for error in [deactivated, deleted] {
        assert!(
            code(&error) != "INTERNAL" && error["message"].as_str().unwrap().contains("owner"),
            "{error}"
        );
    }
}
