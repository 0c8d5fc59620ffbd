//! Newly declared names that a tenant already uses.

use super::*;
use crate::extend::CREATE_OBJECT;

#[tokio::test]
async fn each_tenants_namesake_is_adopted_if_it_fits_and_renamed_if_not() {
    let app = start(&[]).await;
    let options = |values: &[&str]| values.iter().map(|value| json!({ "value": value })).collect::<Json>();
    let tenants = [
        (
            "fits",
            json!({ "name": "Tier", "type": "select", "options": options(&["gold", "unused"]) }),
            json!("gold"),
        ),
        ("values", json!({ "name": "tier", "type": "select", "options": options(&["Tin"]) }), json!("Tin")),
        ("type", json!({ "name": "tier", "type": "integer" }), json!(3)),
    ];
    let mut owners = Vec::new();
    for (name, field, value) in tenants {
        let owner = app.tenant(name).await.owner();
        add(&owner, "item", field).await;
        add(&owner, "item", json!({ "name": "set", "type": "formula", "formula": "NOT(ISBLANK(tier))" }))
            .await;
        add_role(&owner, "guest", json!({ "object": "item", "actions": ["READ"], "hiddenFields": ["tier"] }))
            .await;
        create(&owner, "Item", json!([{ "_values": { "tier": value } }])).await;
        owners.push(owner);
    }
    let guest = app
        .gateway
        .create_key(plinth::NewKey::new("g@example.com").tenant("fits").roles(["guest"]))
        .await
        .unwrap();

    let app = redeclare(app, &["name: tier, type: select, options: [Silver, Gold]"], "").await;
    let [fits, values, ty] = [0, 1, 2].map(|index| owners[index].on(&app));
    assert_eq!(column(&fits, "items", "tier").await, json!(["GOLD"]));
    assert!(!has_field(&fits, "items", "tierCustom").await);
    assert!(!has_field(&fits.with_key(guest.secret.expose()), "items", "tier").await);
    assert_logged(&fits, "ADOPTED item").await;
    for (owner, kept) in [(&values, json!("TIN")), (&ty, json!(3))] {
        assert_eq!(column(owner, "items(filter: {tier: {isNull: true}})", "tierCustom").await, json!([kept]));
        assert_logged(owner, "RENAMED item: renamed the tenant's `tier` to `tier_custom`").await;
    }
    for owner in [&fits, &values, &ty] {
        assert_eq!(column(owner, "items", "set").await, json!([true]));
    }
    assert!(log(&app.owner()).await.iter().all(|line| !line.contains("tenant's")));
}

#[tokio::test]
async fn values_that_are_not_unique_or_too_precise_are_not_adopted() {
    let app = start(&[]).await;
    let owner = app.owner();
    add(&owner, "item", json!({ "name": "mail" })).await;
    add(&owner, "item", json!({ "name": "mail_custom" })).await;
    for name in ["fee", "rate"] {
        add(&owner, "item", json!({ "name": name, "type": "currency", "precision": 3 })).await;
    }
    create(
        &owner,
        "Item",
        json!([{ "mail": "a@example.com", "fee": "1.5", "rate": "0.125" }, { "mail": "A@example.com" }]),
    )
    .await;

    let fields =
        ["name: mail, type: email, unique: true", "name: fee, type: currency", "name: rate, type: currency"];
    let app = redeclare(app, &fields, "").await;
    let values = &column(&app.owner(), "items", "_values").await[0];
    assert_eq!((&values["mail"], &values["mail_custom_2"]), (&Json::Null, &json!("a@example.com")));
    assert_eq!((&values["fee"], &values["rate_custom"]), (&json!("1.50"), &json!("0.125")));
}

#[tokio::test]
async fn a_demoted_attribute_that_no_longer_fits_stays_the_tenants() {
    let stage = "name: stage, type: select, options: [New]";
    let app = redeclare(start(&[stage]).await, &[], "").await;
    update(&app.owner(), "item.stage", json!({ "options": [{ "value": "New" }, { "value": "Own" }] })).await;
    create(&app.owner(), "Item", json!([{ "stage": "OWN" }])).await;

    let app = redeclare(app, &[&format!("{stage}, required: true, defaultValue: New")], "").await;
    assert_eq!(column(&app.owner(), "items", "stageCustom").await, json!(["OWN"]));
    assert_eq!(column(&app.owner(), "items", "stage").await, json!(["NEW"]));
}

#[tokio::test]
async fn no_kind_of_clash_stops_the_start() {
    let app = start(&[]).await;
    let owner = app.owner();
    for name in ["part", "box_filter"] {
        let attributes =
            json!([{ "name": "item", "type": "lookup", "label": "Item", "referenceTo": ["item"] }]);
        owner
            .data(CREATE_OBJECT, json!({ "input": { "name": name, "label": "L", "attributes": attributes } }))
            .await;
    }
    add(&owner, "item", json!({ "name": "boxes" })).await;
    add(
        &owner,
        "item",
        json!({ "name": "keeper", "type": "formula", "formula": "COUNT(part WHERE item_id = _id)" }),
    )
    .await;
    owner.data(SAVE_VIEW, json!({ "object": "item", "input": { "name": "all" } })).await;
    add_role(&owner, "admin", json!({ "object": "part", "actions": ["READ"] })).await;
    let holder = app.user("holder@example.com", &["admin"]).await;
    create(&owner, "Item", json!([{ "boxes": "kept", "parts": { "create": [{}] } }])).await;

    let app = app
        .restart(&[
            (
                "item.object.yml",
                &item(&["name: keeper_id, type: lookup, referenceTo: user"], "listViews: [{ name: all }]"),
            ),
            (
                "more.object.yml",
                "[{ name: part }, { name: box, fields: [{ name: item, type: lookup, referenceTo: item }] }]",
            ),
            ("admin.role.yml", "{ name: admin, permissions: [{ object: '*', actions: ['*'] }] }"),
        ])
        .await;
    let values = &column(&app.owner(), r#"items(view: "all_custom")"#, "_values").await[0];
    assert_eq!((&values["boxes_custom"], &values["keeper_custom"]), (&json!("kept"), &json!(1)));
    assert_eq!(column(&app.owner(), "parts", "id").await, json!([]));
    assert!(has_field(&app.owner(), "boxFilterCustoms", "id").await);
    let holder = holder.on(&app);
    assert!(has_field(&holder, "partCustoms", "id").await && !has_field(&holder, "items", "id").await);
}

#[tokio::test]
async fn an_adoption_does_not_open_a_demoted_attribute_to_more_roles() {
    let role = |hidden: &str| {
        format!(
            "{{ name: guest, permissions: [{{ object: item, actions: [read], hiddenFields: [{hidden}] }}] }}"
        )
    };
    let app = App::start(&[
        ("item.object.yml", &item(&["name: secret, type: text"], "")),
        ("a.role.yml", &role("secret")),
    ])
    .await;
    create(&app.owner(), "Item", json!([{ "secret": "swordfish" }])).await;
    let app = app.restart(&[("item.object.yml", &item(&[], "")), ("a.role.yml", &role(""))]).await;
    update(&app.owner(), "item.secret", json!({ "name": "note" })).await;

    let app = app
        .restart(&[("item.object.yml", &item(&["name: note, type: text"], "")), ("a.role.yml", &role(""))])
        .await;
    let guest = app.user("guest@example.com", &["guest"]).await;
    assert!(!column(&guest, "items", "_values").await.to_string().contains("swordfish"));
    assert_eq!(column(&app.owner(), "items", "noteCustom").await, json!(["swordfish"]));
}
