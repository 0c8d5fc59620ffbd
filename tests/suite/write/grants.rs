//! What roles allow to be written, and that a refusal reveals nothing hidden.

use super::*;
use crate::support::code;

#[tokio::test]
async fn a_write_cannot_put_a_row_outside_its_where() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    let id = create(&rep, "Account", json!({ "name": "own" })).await;
    for owner in [json!(app.owner().id), Json::Null] {
        let input = json!({ "name": "moved", "ownerId": owner });
        assert_eq!(code(&create_error(&rep, "Account", input.clone()).await), "FORBIDDEN");
        assert_eq!(code(&update_error(&rep, "Account", &id, input).await), "FORBIDDEN");
    }
    assert_eq!(names(&app.owner(), "accounts").await, ["own"]);
}

#[tokio::test]
async fn a_write_cannot_take_a_row_into_its_where() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep", "viewer"]).await;
    let id = create(&app.owner(), "Account", json!({ "name": "theirs" })).await;
    assert_eq!(code(&update_error(&rep, "Account", &id, json!({ "ownerId": rep.id })).await), "FORBIDDEN");
    assert_eq!(code(&delete_error(&rep, "Account", &id).await), "FORBIDDEN");
}

#[tokio::test]
async fn grants_add_up_per_cell() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep", "counter"]).await;
    let own = create(&rep, "Account", json!({ "name": "own" })).await;
    let theirs = create(&app.owner(), "Account", json!({ "name": "theirs" })).await;
    update(&rep, "Account", &own, json!({ "name": "mine", "employees": 1 })).await;
    update(&rep, "Account", &theirs, json!({ "employees": 1 })).await;
    let right_guess = update_error(&rep, "Account", &theirs, json!({ "name": "theirs" })).await;
    assert_eq!(code(&right_guess), "FORBIDDEN");
    assert_eq!(update_error(&rep, "Account", &theirs, json!({ "name": "wrong" })).await, right_guess);
    let away = json!({ "ownerId": app.owner().id });
    assert_eq!(code(&update_error(&rep, "Account", &own, away).await), "FORBIDDEN");
}

#[tokio::test]
async fn hidden_missing_and_foreign_records_get_the_same_answers() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    let own = create(&rep, "Account", json!({ "name": "own" })).await;
    let mut cases = Vec::new();
    for owner in [app.owner(), app.tenant("other").await.owner()] {
        let account = create(&owner, "Account", json!({ "name": "hidden" })).await;
        cases.push((account, create(&owner, "Contact", json!({ "name": "hidden" })).await));
    }
    update(&app.owner(), "Contact", &cases[0].1, json!({ "accountId": own })).await;
    cases.push((missing(&cases[0].0), missing(&cases[0].1)));

    let stale = "mutation($id: ID!) { updateAccount(id: $id, input: {}, ifVersion: 99) { id } }";
    let mut answers = Vec::new();
    for (account, contact) in &cases {
        let nested =
            async |contacts: Json| update_error(&rep, "Account", &own, json!({ "contacts": contacts })).await;
        answers.push(vec![
            update_error(&rep, "Account", account, json!({ "name": "" })).await,
            rep.error(stale, json!({ "id": account })).await,
            delete_error(&rep, "Account", account).await,
            create_error(&rep, "Contact", json!({ "name": "c", "accountId": account })).await,
            nested(json!({ "connect": [contact] })).await,
            nested(json!({ "disconnect": [contact] })).await,
            nested(json!({ "delete": [contact] })).await,
            nested(json!({ "update": [{ "id": contact, "input": { "name": "x" } }] })).await,
        ]);
    }
    assert_eq!(answers[0], answers[2]);
    assert_eq!(answers[1], answers[2]);
}

#[tokio::test]
async fn a_lookup_that_stays_need_not_be_readable_but_leads_nowhere() {
    let app = crm().await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    let account = create(&app.owner(), "Account", json!({ "name": "hidden" })).await;
    let id = create(&app.owner(), "Contact", json!({ "name": "c", "accountId": account, "ownerId": rep.id }))
        .await;
    assert_eq!(update(&rep, "Contact", &id, json!({ "name": "d", "accountId": account })).await, 2);
    let error = update_error(&rep, "Contact", &id, json!({ "account": { "update": { "name": "x" } } })).await;
    assert_eq!(code(&error), "NOT_FOUND");
}

#[tokio::test]
async fn nested_writes_need_the_grants_of_the_direct_write() {
    let app = crm().await;
    let user = app.user("user@example.com", &["parent_only"]).await;
    let account = create(&user, "Account", json!({ "name": "a" })).await;
    let child = create(&app.owner(), "Contact", json!({ "name": "child", "accountId": account })).await;
    let loose = create(&app.owner(), "Contact", json!({ "name": "loose" })).await;
    let changes = [
        json!({ "create": [{ "name": "x", "ownerId": null }] }),
        json!({ "update": [{ "id": child, "input": { "name": "x" } }] }),
        json!({ "delete": [child] }),
        json!({ "connect": [loose] }),
        json!({ "disconnect": [child] }),
    ];
    for contacts in changes {
        let error = update_error(&user, "Account", &account, json!({ "contacts": contacts })).await;
        assert_eq!(code(&error), "FORBIDDEN", "{contacts}");
    }
}

#[tokio::test]
async fn a_record_that_its_writer_cannot_read_comes_back_null() {
    let app = crm().await;
    let form = app.user("form@example.com", &["form"]).await;
    let query = r#"mutation { createContacts(inputs: [{name: "private"}, {name: "public"}]) { name } }"#;
    assert_eq!(form.data(query, json!({})).await["createContacts"], json!([null, { "name": "public" }]));
    assert_eq!(names(&app.owner(), "contacts").await, ["private", "public"]);
}

#[tokio::test]
async fn a_hidden_field_survives_an_update_and_is_named_in_no_error() {
    let objects = "{ name: file, fields: [{ name: name, type: text }, { name: clearance, type: text, required: true }] }";
    let role = "{ name: clerk, permissions: [{ object: file, actions: ['*'], hiddenFields: [clearance] }] }";
    let app = App::start(&[("f.object.yml", objects), ("f.role.yml", role)]).await;
    let clerk = app.user("clerk@example.com", &["clerk"]).await;
    let error = create_error(&clerk, "File", json!({ "name": "a" })).await;
    assert_eq!(violations(&error), [":required"]);
    assert!(!error.to_string().to_lowercase().contains("clearance"), "{error}");

    let id = create(&app.owner(), "File", json!({ "clearance": "top" })).await;
    update(&clerk, "File", &id, json!({ "name": "b" })).await;
    assert_eq!(get(&app.owner(), "File", &id, "clearance").await["clearance"], "top");
}

const BLIND_OBJECTS: &str = r#"
- name: file
  fields:
    - { name: name, type: text }
    - { name: pin, type: text }
    - { name: open, type: boolean }
    - { name: vault_id, type: lookup, referenceTo: vault }
- { name: vault, fields: [{ name: name, type: text }] }
"#;

const BLIND_ROLES: &str = r#"
- name: by_row
  permissions: [{ object: file, actions: [read], where: open }, { object: file, actions: [update] }]
- name: by_cell
  permissions:
    - { object: file, actions: [read], where: open }
    - { object: file, actions: [read], hiddenFields: [pin, vault_id] }
    - { object: file, actions: [update] }
"#;

#[tokio::test]
async fn writing_what_a_hidden_row_or_cell_holds_already_confirms_no_guess() {
    let app = App::start(&[("f.object.yml", BLIND_OBJECTS), ("f.role.yml", BLIND_ROLES)]).await;
    let owner = app.owner();
    let vault = create(&owner, "Vault", json!({})).await;
    for role in ["by_row", "by_cell"] {
        let writer = app.user(&format!("{role}@example.com"), &[role]).await;
        for (open, version) in [(false, 2), (true, 1)] {
            let id = create(&owner, "File", json!({ "pin": "1234", "open": open })).await;
            update(&writer, "File", &id, json!({ "pin": "1234" })).await;
            assert_eq!(get(&owner, "File", &id, "_version").await["_version"], version, "{role} {open}");
        }
        let id = create(&owner, "File", json!({ "vaultId": vault })).await;
        assert_eq!(
            update_error(&writer, "File", &id, json!({ "vaultId": vault })).await,
            update_error(&writer, "File", &id, json!({ "vaultId": missing(&vault) })).await
        );
    }
}
