//! Objects, views, layouts, pages and dashboards under `sys`, for an owner and for a narrow role.

use super::{assert_mentions, described, each, warnings};
use crate::support::{App, Client, Files, Json, json};

const OBJECTS: &str = r#"
- name: deal
  order: 2
  labelExpression: "{{ name }} {{ secret_margin }}"
  fields:
    - { name: name, type: text, required: true, maxLength: 80, helpText: What it is called }
    - { name: stage, type: select, options: [open, { value: won, label: Closed, color: green }] }
    - { name: amount, type: currency, currency: EUR, min: 0 }
    - { name: secret_margin, type: currency }
    - { name: twice, formula: secret_margin * 2 }
    - { name: closed, type: datetime }
    - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
    - { name: about, type: lookup, referenceTo: [deal, secret_vault] }
  pageLayouts:
    - name: main
      sections:
        - { label: Deal, columns: 2, fields: [name, secret_margin] }
        - { label: Secret section, fields: [twice] }
- name: secret_vault
  order: 1
  fields: [{ name: deal_id, type: lookup, referenceTo: deal }]
"#;

const VIEWS: &str = r#"
- { name: largest, object: deal, columns: [name, secret_margin], orderBy: { field: amount, direction: desc } }
- { name: by_owner, object: deal, sort: [[owner.email, desc], [amount]] }
- { name: rich, object: deal, filters: [[secret_margin, ">", 1]], sort: [secret_margin, desc] }
"#;

const DASHBOARDS: &str = r#"
- name: sales
  widgets:
    total: { object: deal, type: metric, measure: [sum, amount] }
    by_stage: { object: deal, groupBy: stage, filters: [[amount, ">", 1]] }
    by_month: { object: deal, groupBy: closed, bucket: month, measure: { function: max, field: amount } }
    by_owner: { object: deal, groupBy: owner, measure: [avg, amount] }
    secret_sum: { object: deal, measure: [sum, secret_margin] }
    secret_groups: { object: deal, groupBy: twice }
    secret_filter: { object: deal, filters: [[secret_margin, is null]] }
- { name: secret_board, widgets: [{ object: secret_vault }] }
"#;

const PAGES: &str = "
- name: deal
  object: deal
  components:
    - { type: layout, name: main }
    - { type: relatedList, name: secretVaults }
    - { type: view, name: largest, region: side }
    - { type: dashboard, name: sales }
    - { type: dashboard, name: secret_board }
- { name: secret_page, object: secret_vault, components: [{ type: dashboard, name: sales }] }
";

const REP: &str = "
name: rep
permissions:
  - { object: deal, actions: [read, create], where: owner_id = $currentUser, hiddenFields: [secret_margin] }
";

const FILES: Files<'static> = &[
    ("crm.object.yml", OBJECTS),
    ("crm.view.yml", VIEWS),
    ("crm.dashboard.yml", DASHBOARDS),
    ("crm.page.yml", PAGES),
    ("rep.role.yml", REP),
];

/// The owner has two deals and the rep one.
async fn start() -> (App, Client) {
    let app = App::start(FILES).await;
    let rep = app.user("rep@example.com", &["rep"]).await;
    let deals = [
        (app.owner(), json!({ "name": "a", "stage": "OPEN", "amount": 1, "closed": "2026-01-31T12:00:00Z" })),
        (
            app.owner(),
            json!({ "name": "b", "stage": "WON", "amount": 200, "closed": "2026-02-01T12:00:00Z" }),
        ),
        (
            rep.clone(),
            json!({ "name": "c", "stage": "WON", "amount": "30.5", "closed": "2026-02-20T12:00:00Z" }),
        ),
    ];
    for (client, deal) in deals {
        client
            .data(
                "mutation($deal: DealCreateInput!) { createDeal(input: $deal) { id } }",
                json!({ "deal": deal }),
            )
            .await;
    }
    (app, rep)
}

#[tokio::test]
async fn objects_tell_a_client_how_to_draw_them() {
    let app = App::start(FILES).await;
    let owner = app.owner();
    let sys = owner
        .data(r#"{ sys { schemaVersion objects { name } object(name: "none") { id } } }"#, json!({}))
        .await;
    assert_eq!(each(&sys["sys"]["objects"], "name"), json!(["secret_vault", "deal", "user"]));
    assert_eq!(sys["sys"]["object"], Json::Null);
    let selection = "graphqlName label pluralLabel system titleFields rootFields { one many create update delete changed }
        attributes { name graphqlName graphqlType label type helpText system builtIn required readonly computed defaultValue
                     maxLength min precision currency options { id value label graphqlName color }
                     lookup { referenceTo graphqlName polymorphic onDelete } }
        relations { name graphqlName label type object foreignKey }
        listViews { name label columns filters { field operator value } sort { field direction } }
        pageLayouts { name sections { label columns fields } }";
    let mut deal = described(&owner, "Deal", selection).await;
    for attribute in deal["attributes"].as_array_mut().unwrap() {
        attribute.as_object_mut().unwrap().retain(|_, value| !value.is_null() && *value != false);
    }
    insta::assert_snapshot!(format!("{deal:#}"));
}

#[tokio::test]
async fn a_view_orders_its_list_through_lookups_too() {
    let (app, _) = start().await;
    for (view, expected) in [("largest", ["b", "c", "a"]), ("ByOwner", ["c", "a", "b"])] {
        let read = app
            .owner()
            .data("query($view: String) { deals(view: $view) { nodes { name } } }", json!({ "view": view }))
            .await;
        assert_eq!(each(&read["deals"]["nodes"], "name"), json!(expected));
    }
}

async fn figures(client: &Client) -> Json {
    let query = r#"{ sys { dashboard(name: "Sales") { widgets { name figures { key label count value record { id } } } } } }"#;
    let mut data = client.data(query, json!({})).await;
    let widgets = data["sys"]["dashboard"]["widgets"].as_array_mut().unwrap();
    widgets
        .iter_mut()
        .map(|widget| (widget["name"].as_str().unwrap().to_owned(), widget["figures"].take()))
        .collect()
}

#[tokio::test]
async fn widgets_measure_what_the_caller_can_read() {
    let (app, rep) = start().await;
    let all = figures(&app.owner()).await;
    assert_eq!(
        all["total"],
        json!([{ "key": [], "label": "", "count": 3, "value": "231.50", "record": null }])
    );
    assert_eq!(
        all["by_stage"],
        json!([{ "key": ["won"], "label": "Closed", "count": 2, "value": 2, "record": null }])
    );
    assert_eq!(each(&all["by_month"], "value"), json!(["1.00", "200.00"]));
    assert!(all["by_month"][1]["label"].as_str().unwrap().starts_with("2026-02-01"));
    assert_eq!(each(&all["by_owner"], "value"), json!(["100.50", "30.50"]));
    assert_eq!(all["by_owner"][1]["record"]["id"], rep.id);

    let own = figures(&rep).await;
    assert_eq!(
        own.as_object().unwrap().keys().collect::<Vec<_>>(),
        ["total", "by_stage", "by_month", "by_owner"]
    );
    assert_eq!(own["total"][0]["value"], "30.50");
    let elsewhere = figures(&app.tenant("other").await.owner()).await;
    assert_eq!((&elsewhere["total"][0]["count"], &elsewhere["by_stage"]), (&json!(0), &json!([])));
}

#[tokio::test]
async fn nothing_hidden_is_named_anywhere() {
    let (app, rep) = start().await;
    let query = r#"{ sys {
        objects { name titleFields attributes { name formula lookup { referenceTo } } relations { name object }
                  listViews { ...View } pageLayouts { ...Layout } }
        dashboards { ...Dashboard }
        pages { name components { type name label region layout { ...Layout } relation { name } view { ...View } dashboard { ...Dashboard } } }
        object(name: "secret_vault") { name }
        page(name: "secret_page") { name }
        dashboard(name: "secret_board") { name }
    } }
    fragment View on SysListView { name columns filters { field } sort { field } }
    fragment Layout on SysPageLayout { sections { label fields } }
    fragment Dashboard on SysDashboard { name widgets { name object field groupBy } }"#;
    let (all, own) = (app.owner().data(query, json!({})).await, rep.data(query, json!({})).await);
    assert_mentions(
        &all.to_string(),
        &["secret_margin", "secret_vaults", "secret_page", "secret_board", "twice"],
    );
    let text = own.to_string().to_lowercase();
    assert!(!text.contains("secret") && !text.contains("twice"), "{text}");
    let types = |data: &Json| each(&data["sys"]["pages"][0]["components"], "type");
    assert_eq!(types(&all), json!(["LAYOUT", "RELATED_LIST", "VIEW", "DASHBOARD", "DASHBOARD"]));
    assert_eq!(types(&own), json!(["LAYOUT", "VIEW", "DASHBOARD"]));
}

#[test]
fn pages_and_dashboards_are_checked_against_the_objects() {
    assert_eq!(warnings(FILES), [""; 0]);
    let dashboard = "name: d\nwidgets:\n  a: { object: dael }\n  b: { object: deal, measure: [sum, name] }\n  c: { object: deal, groupBy: stgae }";
    let page = "{ name: p, components: [{ type: layout, name: main }, { type: view, object: deal, name: largets }] }";
    let found = warnings(&[FILES[0], FILES[1], ("d.dashboard.yml", dashboard), ("p.page.yml", page)]);
    let expected = ["mean `deal`", "needs a number", "mean `stage`", "needs an `object`", "mean `largest`"];
    assert_mentions(&found.join("\n"), &expected);
}
