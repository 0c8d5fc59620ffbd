//! Saved list views.

use super::*;

const DELETE_VIEW: &str = r#"mutation($name: String!) { sysDeleteView(object: "account", name: $name) }"#;

fn saving(view: Json) -> Json {
    json!({ "object": "account", "input": view })
}

#[tokio::test]
async fn a_view_is_saved_replaced_and_deleted() {
    let app = crm().await;
    let owner = app.owner();
    create(
        &owner,
        "Account",
        json!([{ "name": "A", "revenue": 1 }, { "name": "B", "revenue": 5 }, { "name": "C", "revenue": 9 }]),
    )
    .await;
    let over = |amount: i32| {
        let filters = json!([{ "field": "revenue", "operator": ">", "value": amount }]);
        saving(
            json!({ "name": "big", "columns": ["name"], "filters": filters, "sort": [{ "field": "revenue", "direction": "DESC" }] }),
        )
    };
    assert_eq!(
        owner.data(SAVE_VIEW, over(2)).await["view"],
        json!({ "name": "big", "columns": ["name"], "system": false })
    );
    assert_eq!(column(&owner, r#"accounts(view: "big")"#, "name").await, json!(["C", "B"]));
    owner.data(SAVE_VIEW, over(6)).await;
    assert_eq!(column(&owner, r#"accounts(view: "big")"#, "name").await, json!(["C"]));

    owner.data(DELETE_VIEW, json!({ "name": "big" })).await;
    assert_eq!(owner.code(DELETE_VIEW, json!({ "name": "big" })).await, "NOT_FOUND");
}

#[tokio::test]
async fn a_view_must_be_valid_and_ones_own() {
    let app = crm().await;
    let (owner, builder) = (app.owner(), app.user("builder@example.com", &["builder"]).await);
    for view in [
        json!({ "name": "" }),
        json!({ "name": "v", "columns": ["nope"] }),
        json!({ "name": "v", "sort": [{ "field": "name.more" }] }),
        json!({ "name": "v", "filters": [{ "field": "name", "operator": "resembles", "value": "x" }] }),
    ] {
        assert_eq!(owner.code(SAVE_VIEW, saving(view)).await, "BAD_USER_INPUT");
    }
    assert_eq!(owner.code(SAVE_VIEW, saving(json!({ "name": "everything" }))).await, "PROTECTED");
    assert_eq!(owner.code(DELETE_VIEW, json!({ "name": "everything" })).await, "PROTECTED");
    owner.data(SAVE_VIEW, saving(json!({ "name": "mine" }))).await;
    assert_eq!(builder.code(SAVE_VIEW, saving(json!({ "name": "mine" }))).await, "FORBIDDEN");
    assert_eq!(builder.code(DELETE_VIEW, json!({ "name": "mine" })).await, "FORBIDDEN");
}
