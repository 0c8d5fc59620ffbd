//! The Rust builders declare what files do.

use plinth::GatewayBuilder;
use plinth::declare::*;

use super::{assert_mentions, builder};
use crate::support::{App, Files, json};

const FILES: Files<'static> = &[
    (
        "crm.object.yml",
        r#"
- name: account
  label: Account
  labelExpression: "{{ name | UPPER }}"
  icon: building
  features: { searchable: true, trackFieldHistory: true, enableNotes: true }
  fields:
    - { name: name, type: text, label: Name, required: true, unique: true, maxLength: 80 }
    - { name: tier, type: select, label: Tier, options: [gold, { value: tin, label: Base, color: gray }], defaultValue: tin }
    - { name: revenue, type: currency, label: Revenue, currency: EUR, min: 0, precision: 3 }
    - { name: number, type: autonumber, label: Number, format: "A-{000}" }
    - { name: size, type: summary, label: Size, summaryOperations: { object: contact, function: count } }
    - { name: loud, type: formula, label: Loud, formula: UPPER(name) }
  relationships: [{ name: people, type: hasMany, object: contact }]
  validationRules: [{ name: not_x, errorMessage: Not x, field: name, expression: name != "x" }]
  listViews: [{ name: gold, label: Gold, columns: [name], filters: [[tier, "=", gold]], sort: [[revenue, desc]] }]
  pageLayouts: [{ name: main, sections: [{ label: All, columns: 2, fields: [name, tier] }] }]
- name: contact
  label: Contact
  labelExpression: "{{ email }}"
  fields:
    - { name: email, type: email, label: Email }
    - { name: account_id, type: lookup, label: Account, referenceTo: account, onDelete: cascade }
    - { name: about, type: lookup, label: About, referenceTo: [user, contact] }
"#,
    ),
    (
        "rep.role.yml",
        "{ name: rep, label: Rep, permissions: [{ object: account, actions: read, hiddenFields: revenue }] }",
    ),
    (
        "a.page.yml",
        "{ name: home, label: Home, object: account, components: [{ type: layout, name: main }] }",
    ),
    (
        "a.dashboard.yml",
        "{ name: d, label: D, widgets: { w: { label: W, object: account, groupBy: created_at, bucket: year, measure: [sum, revenue] } } }",
    ),
];

fn in_rust(gateway: GatewayBuilder) -> GatewayBuilder {
    let account = object("account", "Account")
        .label_expression("{{ name | UPPER }}")
        .icon("building")
        .searchable()
        .track_field_history()
        .enable_notes()
        .attribute(text("name", "Name").required().unique().max_length(80))
        .attribute(
            select("tier", "Tier", &["gold"])
                .option(option("tin", "Base").color("gray"))
                .default_value("tin"),
        )
        .attribute(currency("revenue", "Revenue").currency_code("EUR").min(0).precision(3))
        .attribute(autonumber("number", "Number", "A-{000}"))
        .attribute(summary("size", "Size", Aggregate::Count, "contact", None))
        .attribute(formula("loud", "Loud", "UPPER(name)"))
        .relationship(has_many("people", "contact"))
        .rule(rule("not_x", "Not x").field("name").valid_when(r#"name != "x""#))
        .view(
            view("gold", "Gold")
                .columns(&["name"])
                .filter("tier", "=", "gold")
                .sort("revenue", Direction::Desc),
        )
        .layout(layout("main").section("All", 2, &["name", "tier"]));
    let contact = object("contact", "Contact")
        .label_expression("{{ email }}")
        .attribute(email("email", "Email"))
        .attribute(lookup("account_id", "Account", "account").on_delete(OnDelete::Cascade))
        .attribute(lookup("about", "About", "user").or("contact"));
    let yearly = widget("w", "W", "account")
        .group_by(&["created_at"])
        .bucket(Period::Year)
        .measure(Aggregate::Sum, "revenue");
    gateway
        .declare(account)
        .declare(contact)
        .declare(role("rep", "Rep").permission(allow("account", &[Action::Read]).hidden_fields(&["revenue"])))
        .declare(page("home", "Home").object("account").layout("main"))
        .declare(dashboard("d", "D").widget(yearly))
}

#[tokio::test]
async fn builders_and_files_give_the_same_application() {
    let query = "{
        __schema { types { name fields { name description } } }
        sys {
            objects {
                id icon titleFields features { searchable history notes } relations { name }
                attributes { id type required unique maxLength min precision currency format defaultValue
                             options { label color } lookup { referenceTo onDelete } }
                listViews { columns filters { value } sort { direction } } pageLayouts { sections { columns fields } }
            }
            pages { components { name } }
            dashboards { widgets { groupBy bucket function field } }
        }
    }";
    let (written, built) = (App::start(FILES).await, App::builder().with(in_rust).start().await);
    for role in ["owner", "rep"] {
        let (written, built) =
            (written.user("a@example.com", &[role]).await, built.user("a@example.com", &[role]).await);
        assert_eq!(built.data(query, json!({})).await, written.data(query, json!({})).await);
    }
    let refused =
        built.owner().error(r#"mutation { createAccount(input: { name: "x" }) { id } }"#, json!({})).await;
    assert_eq!(
        refused["extensions"]["violations"],
        json!([{ "field": "name", "rule": "not_x", "message": "Not x" }])
    );
}

#[tokio::test]
async fn a_built_migration_keeps_the_data() {
    let ticket = || object("ticket", "Ticket").label_expression("{{ id }}");
    let before = App::builder()
        .with(move |gateway| gateway.declare(ticket().attribute(integer("priority", "P"))))
        .start()
        .await;
    before.owner().data("mutation { createTicket(input: { priority: 2 }) { id } }", json!({})).await;
    let site = before.site.clone();
    before.stop().await;

    let steps = migration(2).rename_attribute("priority", "urgency").change_type(
        "urgency",
        FieldKind::Integer,
        FieldKind::Text,
        "toString",
    );
    let changed = ticket().attribute(text("urgency", "U")).migration(steps);
    let after =
        App::builder().site(&site).with(move |gateway| gateway.declare(changed.clone())).start().await;
    let read = after.owner().data("{ tickets { nodes { urgency } } }", json!({})).await;
    assert_eq!(read["tickets"]["nodes"], json!([{ "urgency": "2" }]));
}

#[test]
fn built_declarations_are_checked_together_with_the_files() {
    let clash = object("Account", "Again").label_expression("{{ id }}");
    let broken = object("b", "B").label_expression("{{ id }}").attribute(formula("f", "F", "nothing + 1"));
    let report = builder(FILES).declare(clash).declare(broken).check().unwrap_err().to_string();
    assert_mentions(&report, &["`account` and object `Account` have the same name", "formula `b.f`"]);
}
