//! The GraphQL names of awkward objects, fields and options, and clashes between them.

use super::{assert_mentions, described, each, refusal};
use crate::support::{App, json};

#[tokio::test]
async fn awkward_object_names_work() {
    // The declared name, its type, its two root fields, and the end of its mutations' names.
    let cases = [
        ("subscription", "SubscriptionRecord", "subscription", "subscriptions", "Subscription"),
        ("node", "NodeRecord", "nodeRecord", "nodesRecord", "Node"),
        ("date", "DateRecord", "date", "dates", "Date"),
        ("string_list", "StringListRecord", "stringList", "stringLists", "StringList"),
        ("search", "Search", "searchRecord", "searches", "Search"),
        ("news", "News", "news", "newsList", "News"),
        ("contacts", "Contacts", "contacts", "contactsList", "Contacts"),
        ("case", "Case", "case", "cases", "Case"),
        ("role", "Role", "role", "roles", "Role"),
        ("tenants", "Tenants", "tenants", "tenantsList", "Tenants"),
        ("SalesOrder", "SalesOrder", "salesOrder", "salesOrders", "SalesOrder"),
        ("company", "Company", "company", "companies", "Company"),
        ("contact_person", "ContactPerson", "contactPerson", "contactPeople", "ContactPerson"),
        ("status", "Status", "status", "statuses", "Status"),
        ("system", "System", "system", "systems", "System"),
        ("клиент", "Klient", "klient", "klients", "Klient"),
    ];
    let objects =
        cases.map(|(name, ..)| format!("- {{ name: {name}, fields: [{{ name: order, type: integer }}] }}\n"));
    let app = App::start(&[("all.object.yml", &objects.concat())]).await;
    let owner = app.owner();
    for (_, ty, one, many, written) in cases {
        let created = owner
            .data(&format!("mutation {{ it: create{written}(input: {{ order: 7 }}) {{ id }} }}"), json!({}))
            .await;
        let query = format!(
            "query($id: ID!) {{ one: {one}(id: $id) {{ __typename }} many: {many}(orderBy: {{ order: ASC }}) {{ nodes {{ order }} }} }}"
        );
        let read = owner.data(&query, json!({ "id": created["it"]["id"] })).await;
        assert_eq!(read, json!({ "one": { "__typename": ty }, "many": { "nodes": [{ "order": 7 }] } }));
    }
}

#[tokio::test]
async fn long_names_and_those_of_system_columns_keep_their_own_values() {
    let [first, second] = ["a", "b"].map(|end| format!("{}{end}", "x".repeat(69)));
    let names = [first.as_str(), &second, "version", "extra", "tenant_id", "xmin", "rowid", "select"];
    let fields = names.map(|name| json!({ "name": name, "type": "text", "unique": true }));
    let objects = json!([{ "name": first, "fields": fields }, { "name": second, "fields": fields }]);
    let app = App::start(&[("long.object.json", &objects.to_string())]).await;
    for object in [&first, &second] {
        let values: serde_json::Map<_, _> =
            names.iter().map(|name| (name.to_string(), json!(format!("{name} of {object}")))).collect();
        let mutation = format!(
            "mutation($values: JSON) {{ it: createX{}(input: {{ _values: $values }}) {{ _values }} }}",
            &object[1..]
        );
        let created = app.owner().data(&mutation, json!({ "values": values })).await;
        assert!(values.iter().all(|(name, value)| created["it"]["_values"][name] == *value), "{created}");
    }
}

#[tokio::test]
async fn every_option_gets_a_readable_name_of_its_own() {
    let cases = [
        ("In Progress", "IN_PROGRESS"),
        ("closedWon", "CLOSED_WON"),
        ("24x7", "_24X7"),
        ("1-10", "_1_10"),
        ("1.10", "_1_10_2"),
        ("C", "C"),
        ("C++", "C_PLUS_PLUS"),
        ("C#", "C_SHARP"),
        (">=", "GT_EQ"),
        ("A-", "A_MINUS"),
        ("true", "TRUE"),
        ("да", "DA"),
        ("技能", "JI_NENG"),
        ("🚀", "ROCKET"),
    ];
    let options: String = cases.iter().map(|(value, _)| format!("      - '{value}'\n")).collect();
    let object = format!(
        "name: item\nfields:\n  - name: AISummary\n    type: select\n    options:\n{options}      - '?'\n"
    );
    let app = App::start(&[("item.object.yml", &object)]).await;
    let owner = app.owner();
    let item = described(&owner, "item", "attributes { options { graphqlName } }").await;
    let names = each(&item["attributes"][1]["options"], "graphqlName");
    assert!(names[cases.len()].as_str().unwrap().starts_with("OPTION_"));
    for (value, name) in cases {
        let mutation =
            format!("mutation {{ createItem(input: {{ aiSummary: {name} }}) {{ aiSummary _values }} }}");
        let created = owner.data(&mutation, json!({})).await;
        assert_eq!(created["createItem"]["aiSummary"], name);
        assert_eq!(created["createItem"]["_values"]["AISummary"], value);
    }
}

#[tokio::test]
async fn generated_names_can_be_overridden() {
    let object = "
name: kunde
graphqlName: CRMClient
pluralName: clientele
fields:
  - { name: vorname, type: text, graphqlName: firstName }
  - { name: chef, type: lookup, referenceTo: user, graphqlName: boss }
";
    let app = App::start(&[("kunde.object.yml", object)]).await;
    let mutation =
        r#"mutation { createCRMClient(input: { firstName: "A" }) { __typename bossId boss { id } } }"#;
    assert_eq!(app.owner().data(mutation, json!({})).await["createCRMClient"]["__typename"], "CRMClient");
    let read = app.owner().data("{ clientele { nodes { firstName } } }", json!({})).await;
    assert_eq!(read["clientele"]["nodes"], json!([{ "firstName": "A" }]));
}

#[tokio::test]
async fn a_lookup_loses_id_only_as_a_word() {
    let names = ["paid", "GUID", "OwnerID", "CRMId", "boss id"];
    let fields = names.map(|name| json!({ "name": name, "type": "lookup", "referenceTo": "user" }));
    let app = App::start(&[("a.object.json", &json!({ "name": "a", "fields": fields }).to_string())]).await;
    let found =
        each(&described(&app.owner(), "a", "attributes { graphqlName }").await["attributes"], "graphqlName");
    assert_eq!(found.as_array().unwrap()[1..6], ["paidId", "guidId", "ownerId", "crmId", "bossId"]);
}

#[test]
fn a_clash_cites_both_origins() {
    let cases = [
        ("name: sales_order", "name: SalesOrder", "have the same name"),
        ("name: account", "name: account_filter", "type `AccountFilter`"),
        ("name: account", "name: account_list", "type `AccountListFilter`"),
        ("name: contact", "name: contacts", "root field `contacts`"),
        (
            "name: case_status_enum",
            "{ name: case, fields: { status: { type: select, options: [a] } } }",
            "`CaseStatusEnum`",
        ),
        (
            "{ name: a, fields: { b_c: { type: select, options: [x] } } }",
            "{ name: a_b, fields: { c: { type: select, options: [x] } } }",
            "type `ABCEnum`",
        ),
        (
            "{ name: account, fields: { employees: { type: integer } } }",
            "{ name: employee, fields: { account_id: { type: lookup, referenceTo: account } } }",
            "field `employees`",
        ),
    ];
    for (first, second, expected) in cases {
        let report = refusal(&[("a.object.yml", first), ("b.object.yml", second)]);
        assert_mentions(&report, &[expected, "a.object.yml:1", "b.object.yml:1"]);
    }
    let object = "name: a\nfields:\n  - { name: owner, type: text }\n  - { name: owner_id, type: lookup, referenceTo: user }";
    assert_mentions(
        &refusal(&[("a.object.yml", object)]),
        &["field `owner`", "a.object.yml:3", "a.object.yml:4"],
    );
    assert_mentions(&refusal(&[("a.object.yml", "name: SysThing")]), &["belong to Plinth"]);
}
