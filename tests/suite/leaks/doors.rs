//! Each way of reading, tried on records whose hidden parts are known.

use super::FILES;
use crate::reads::fixture::{create, names, texts};
use crate::support::{App, Client, Json, json};

struct Sales {
    app: App,
    rep: Client,
    /// Acme, Bolt, and Vault, which is hidden.
    accounts: Vec<String>,
    /// The rep's own, two of someone else's, and a hidden one.
    deals: Vec<String>,
    /// A deal of another tenant.
    foreign: String,
}

async fn sales() -> Sales {
    let app = App::start(FILES).await;
    let (owner, rep) = (app.owner(), app.user("rep@example.com", &["rep"]).await);
    let accounts = json!([
        { "name": "Acme", "region": "north", "revenue": 7770, "codename": "zebra" },
        { "name": "Bolt", "region": "south" },
        { "name": "Vault", "region": "vault" },
    ]);
    let accounts = create(&owner, "Account", accounts).await;
    let (acme, bolt, vault, email) = (&accounts[0], &accounts[1], &accounts[2], "same@example.com");
    let deals = json!([
        { "name": "mine", "amount": 10, "memo": "apple", "email": email, "ownerId": rep.id, "accountId": acme },
        { "name": "big", "amount": 7771, "memo": "zebra", "email": email, "accountId": acme, "partnerId": bolt },
        { "name": "small", "amount": 1, "accountId": vault, "ownerId": owner.id },
        { "name": "zebra", "stage": "SECRET", "amount": 7772, "email": email, "accountId": bolt },
    ]);
    let deals = create(&owner, "Deal", deals).await;
    let other = app.tenant("other").await.owner();
    let foreign =
        create(&other, "Deal", json!([{ "name": "zebra", "amount": 7773, "email": email }])).await.remove(0);
    Sales { app, rep, accounts, deals, foreign }
}

#[tokio::test]
async fn a_cell_shows_only_on_the_rows_of_the_grants_that_give_it() {
    let Sales { app: _app, rep, .. } = sales().await;
    let data = rep
        .data(
            "{ deals { nodes { name amount bonus accountRegion account { name } owner { email } _can } } }",
            json!({}),
        )
        .await;
    let expected = json!([
        { "name": "mine", "amount": "10.00", "bonus": "11.00", "accountRegion": "north", "account": { "name": "Acme" },
          "owner": { "email": "rep@example.com" }, "_can": ["READ", "UPDATE"] },
        { "name": "big", "amount": null, "bonus": null, "accountRegion": "north", "account": { "name": "Acme" },
          "owner": null, "_can": ["READ"] },
        { "name": "small", "amount": null, "bonus": null, "accountRegion": null, "account": null,
          "owner": null, "_can": ["READ"] },
    ]);
    assert_eq!(data["deals"]["nodes"], expected);
}

#[tokio::test]
async fn filters_orders_views_and_search_see_hidden_cells_as_null_and_no_hidden_rows() {
    let Sales { app: _app, rep, .. } = sales().await;
    for (list, expected) in [
        ("deals(filter: {amount: {gt: 0}})", vec!["mine"]),
        ("deals(filter: {amount: {isNull: true}})", vec!["big", "small"]),
        ("deals(filter: {amount: {isNull: false}})", vec!["mine"]),
        ("deals(filter: {amount: {neq: 7771}})", vec!["mine", "big", "small"]),
        ("deals(filter: {_not: {amount: {gt: 100}}})", vec!["mine", "big", "small"]),
        ("deals(filter: {bonus: {gt: 0}})", vec!["mine"]),
        (r#"deals(filter: {memo: {startsWith: "z"}})"#, vec![]),
        (r#"deals(filter: {account: {name: {eq: "Vault"}}})"#, vec![]),
        (r#"deals(filter: {partner: {name: {eq: "Bolt"}}})"#, vec![]),
        (r#"deals(filter: {accountRegion: {eq: "vault"}})"#, vec![]),
        (r#"deals(filter: {owner: {email: {startsWith: "owner"}}})"#, vec![]),
        ("accounts(filter: {deals: {some: {}}})", vec!["Acme"]),
        ("accounts(filter: {deals: {some: {amount: {gt: 100}}}})", vec![]),
        ("accounts(filter: {deals: {none: {stage: {eq: SECRET}}}})", vec!["Acme", "Bolt"]),
        ("accounts(filter: {deals: {every: {stage: {neq: SECRET}}}})", vec!["Acme", "Bolt"]),
        ("accounts(filter: {dealsByPartner: {some: {}}})", vec![]),
        ("accounts(filter: {dealCount: {gt: 0}})", vec!["Acme"]),
        ("deals(orderBy: {amount: ASC})", vec!["mine", "big", "small"]),
        ("deals(orderBy: {amount: DESC})", vec!["mine", "small", "big"]),
        ("deals(orderBy: {account: {name: DESC}})", vec!["big", "mine", "small"]),
        (r#"deals(view: "large")"#, vec![]),
        (r#"deals(search: "apple")"#, vec!["mine"]),
        (r#"deals(search: "zebra")"#, vec![]),
        (r#"accounts(search: "zebra")"#, vec![]),
    ] {
        assert_eq!(names(&rep, list).await, expected, "{list}");
    }
    assert_eq!(rep.data(r#"{ search(text: "zebra") { id } }"#, json!({})).await["search"], json!([]));
}

#[tokio::test]
async fn counts_sums_groups_and_rollups_cover_only_what_shows() {
    let Sales { app: _app, rep, .. } = sales().await;
    let query = "{
        deals {
            totalCount aggregate { sum { amount } avg { amount } min { amount } max { memo } }
            groups(by: [memo]) { key { memo } count }
        }
        accounts { nodes { dealCount pipeline deals { totalCount } dealsByPartner { totalCount nodes { id } } } }
    }";
    let (ten, none) = (json!({ "amount": "10.00" }), json!({ "totalCount": 0, "nodes": [] }));
    let expected = json!({
        "deals": {
            "totalCount": 3,
            "aggregate": { "sum": ten, "avg": ten, "min": ten, "max": { "memo": "apple" } },
            "groups": [{ "key": { "memo": "apple" }, "count": 1 }, { "key": { "memo": null }, "count": 2 }],
        },
        "accounts": { "nodes": [
            { "dealCount": 2, "pipeline": "10.00", "deals": { "totalCount": 2 }, "dealsByPartner": none },
            { "dealCount": 0, "pipeline": "0.00", "deals": { "totalCount": 0 }, "dealsByPartner": none },
        ] },
    });
    assert_eq!(rep.data(query, json!({})).await, expected);
}

#[tokio::test]
async fn labels_values_history_duplicates_and_cursors_hold_no_hidden_value() {
    use base64::Engine;
    let Sales { app, rep, .. } = sales().await;
    let query = "{
        accounts { nodes { _label _values _history { nodes { fields { field from to } } } } }
        deals(orderBy: [{amount: ASC}, {memo: ASC}]) {
            edges { cursor node { _label _values _history { nodes { fields { field from to } } } } }
        }
    }";
    let shown = async |client: &Client| {
        let data = client.data(query, json!({})).await;
        let decode = |cursor| base64::engine::general_purpose::URL_SAFE_NO_PAD.decode(cursor).unwrap();
        let cursors =
            texts(&data["deals"]["edges"], "cursor").into_iter().flat_map(decode).collect::<Vec<_>>();
        [data.to_string(), String::from_utf8_lossy(&cursors).into_owned()]
    };
    for (to_owner, to_rep) in shown(&app.owner()).await.iter().zip(shown(&rep).await) {
        assert!(to_rep.contains("apple"), "{to_rep}");
        for secret in ["zebra", "7771.00", "7772.00"] {
            assert!(to_owner.contains(secret) && !to_rep.contains(secret), "{secret} in {to_rep}");
        }
        assert!(!to_rep.contains("7770.00") && !to_rep.contains("revenue"), "{to_rep}");
    }

    let query = "{ deals(first: 2) { nodes { _duplicates { name } } } }";
    let duplicates = async |client: &Client| {
        let deals = client.data(query, json!({})).await["deals"]["nodes"].take();
        deals
            .as_array()
            .unwrap()
            .iter()
            .map(|deal| texts(&deal["_duplicates"], "name").len())
            .collect::<Vec<_>>()
    };
    assert_eq!(duplicates(&app.owner()).await, [2, 2]);
    assert_eq!(duplicates(&rep).await, [0, 0]);
}

#[tokio::test]
async fn a_hidden_record_and_another_tenants_look_like_a_missing_one() {
    let Sales { app, rep, accounts, deals, foreign } = sales().await;
    let query = "query($id: ID!) {
        deal(id: $id) { id } account(id: $id) { id } node(id: $id) { id } nodes(ids: [$id]) { id }
        deals(filter: {id: {eq: $id}}) { totalCount }
    }";
    let nothing =
        json!({ "deal": null, "account": null, "node": null, "nodes": [null], "deals": { "totalCount": 0 } });
    for id in [&deals[3], &accounts[2], &foreign, &app.owner().id, "not an id"] {
        assert_eq!(rep.data(query, json!({ "id": id })).await, nothing, "{id}");
    }
    assert_eq!(app.owner().data(query, json!({ "id": foreign })).await, nothing);
    assert_eq!(rep.data(query, json!({ "id": deals[0] })).await["node"]["id"], deals[0]);
}

#[tokio::test]
async fn a_hidden_field_and_the_formulas_over_it_look_like_missing_ones() {
    let Sales { app, rep, .. } = sales().await;
    let introspection = "{ __schema { types { fields { name } inputFields { name } enumValues { name } } } }";
    let (to_owner, to_rep) =
        (app.owner().send(introspection, json!({})).await, rep.send(introspection, json!({})).await);
    for name in
        ["revenue", "codename", "doubled", "quadrupled", "accountRevenue"].map(|name| format!("{name:?}"))
    {
        assert!(to_owner.text.contains(&name) && !to_rep.text.contains(&name), "{name}");
    }
    for query in [
        "{ accounts { nodes { FIELD } } }",
        "{ accounts(filter: {FIELD: {gt: 1}}) { totalCount } }",
        "{ accounts(orderBy: {FIELD: ASC}) { totalCount } }",
        "{ accounts { groups(by: [FIELD]) { count } } }",
        "{ accounts { aggregate { sum { FIELD } } } }",
    ] {
        let answer = async |field: &str| -> Json {
            let mut error = rep.error(&query.replace("FIELD", field), json!({})).await;
            json!([
                error["extensions"]["code"].take(),
                error["message"].as_str().unwrap().replace(field, "FIELD")
            ])
        };
        let missing = answer("wxyzzyq").await;
        assert_eq!(answer("revenue").await, missing);
        assert_eq!(answer("revenuf").await, missing);
    }
}

#[tokio::test]
async fn a_formula_that_overflows_on_a_hidden_row_raises_no_error() {
    let objects = "{ name: box, fields: [{ name: size, type: currency }, { name: open, type: boolean },
        { name: area, formula: size * size }] }";
    let role = "{ name: viewer, permissions: [{ object: box, actions: [read],
        where: 'COUNT(box WHERE id = _id AND open) > 0' }] }";
    let app = App::start(&[("box.object.yml", objects), ("viewer.role.yml", role)]).await;
    let create =
        r#"mutation { createBoxes(inputs: [{size: 2, open: true}, {size: "9000000000000000"}]) { id } }"#;
    app.owner().data(create, json!({})).await;
    let query = "{ boxes(filter: {area: {gt: 1}}, orderBy: {area: ASC}) { totalCount nodes { size } } }";
    app.owner().error(query, json!({})).await;
    let viewer = app.user("viewer@example.com", &["viewer"]).await;
    assert_eq!(viewer.data(query, json!({})).await["boxes"]["totalCount"], 1);
}
