//! What is an error, what is a warning, and how each is reported.

use plinth::Settings;

use super::{assert_mentions, builder, described, each, refusal, warnings};
use crate::support::{App, Site, json};

const BROKEN: &str = r#"# Größe: positions are counted past letters such as these.
name: deal
lable: Deal
fields:
  - { name: name, type: txet, required: maybe }
  - { name: amount, type: currency, min: 10, max: 5 }
  - name: weighted
    formula: "amount * probabilty"
  - { name: probability, type: percent }
  - { name: Amount_, type: text }
"#;

#[tokio::test]
async fn every_problem_is_reported_at_once_with_its_place_and_a_hint() {
    let role = "name: rep\npermissions:\n  - { object: deal, actions: [read], hidenFields: [amount] }\n";
    let files = [("crm/deal.object.yml", BROKEN), ("rep.role.yml", role), ("x.object.yml", "name: [a\n")];
    insta::assert_snapshot!(Site::new(&files).await.cli(&["check"]).await.failure());
}

fn with_field(field: &str) -> String {
    format!("name: deal\nfields:\n  - {{ name: name, type: text }}\n  - {field}\n")
}

#[test]
fn a_field_that_cannot_work_is_an_error() {
    let cases = [
        ("{ name: a }", "needs a `type`"),
        ("{ type: text }", "it is empty"),
        ("{ name: 1st, type: text }", "begins with a letter"),
        ("{ name: a-b, type: text }", "only letters, digits and underscores"),
        ("{ name: _a, type: text }", "belong to Plinth"),
        ("{ name: sys_owner, type: text }", "belong to Plinth"),
        ("{ name: 'null', type: text }", "cannot be `null` in GraphQL"),
        ("{ name: a, type: text, graphqlName: _label }", "cannot be `_label` in GraphQL"),
        ("{ name: NAME, type: text }", "have the same name"),
        ("{ name: a, type: text, formula: '1', expression: '2' }", "given twice"),
        ("{ name: a, type: text, pattern: '(' }", "unclosed group"),
        ("{ name: a, type: text, minLength: 3, maxLength: 2 }", "`minLength` above"),
        ("{ name: a, type: text, maxLength: -1 }", "not below zero"),
        ("{ name: a, type: date, min: yesterday }", "expected a date"),
        ("{ name: a, type: number, precision: 18 }", "more than 10 decimal places"),
        ("{ name: a, type: select, options: [In Progress, in_progress] }", "given twice"),
        (
            "{ name: a, type: select, options: [{ value: a, id: x }, { value: b, id: x }] }",
            "of another option",
        ),
        ("{ name: a, type: select, options: [{ value: a, graphqlName: 'true' }] }", "valid `graphqlName`"),
        ("{ name: a, type: select, options: [''] }", "needs a value"),
        ("{ name: a, type: lookup }", "lookup to nothing"),
        (
            "{ name: a, type: lookup, referenceTo: user, required: true, onDelete: set_null }",
            "cannot clear it",
        ),
        ("{ name: a, type: lookup, referenceTo: user, formula: created_by }", "cannot be computed"),
        ("{ name: a, type: autonumber, format: 'A-{YYYY}' }", "no counter"),
        ("{ name: a, type: autonumber, format: '{WEEK}-{00}' }", "may hold only"),
        ("{ name: a, type: richtext, formula: name }", "cannot be computed"),
        ("{ name: a, type: formula }", "needs either"),
        (
            "{ name: a, type: summary, summaryOperations: { object: user } }",
            "needs a lookup from `user` to `deal`",
        ),
    ];
    for (field, expected) in cases {
        assert_mentions(
            &refusal(&[("deal.object.yml", &with_field(field))]),
            &[expected, "deal.object.yml:4"],
        );
    }
}

#[test]
fn anything_wrong_in_a_role_is_an_error_even_when_lenient() {
    let cases = [
        ("{ name: a, permisions: [] }", "did you mean `permissions`?"),
        ("{ name: a, capabilities: [readAdit] }", "did you mean `readAudit`?"),
        ("{ name: a, permissions: [{ object: dael, actions: [read] }] }", "did you mean `deal`?"),
        ("{ name: a, permissions: [{ object: deal, actions: [raed] }] }", "did you mean `read`?"),
        ("{ name: a, permissions: [{ object: deal }] }", "grants no action"),
        (
            "{ name: a, permissions: [{ object: deal, actions: read, hiddenFields: [nmae] }] }",
            "did you mean `name`?",
        ),
        ("{ name: a, permissions: [{ object: '*', actions: read, fields: [nothing] }] }", "not a field"),
        (
            "{ name: a, permissions: [{ object: deal, actions: read, hiddenFields: [id] }] }",
            "cannot hide `id`",
        ),
        (
            "{ name: a, permissions: [{ object: deal, actions: read, where: nmae = 'x' }] }",
            "did you mean `name`?",
        ),
        ("{ name: a, permissions: [{ object: deal, actions: read, where: ~ }] }", "empty `where`"),
        ("{ name: a, permissions: [{ object: deal, actions: read, fields: ~ }] }", "empty `fields`"),
        ("{ name: Owner }", "cannot be redefined"),
        ("[{ name: sales_rep }, { name: SalesRep }]", "have the same name"),
        ("[{ name: member }, { name: member }]", "have the same name"),
        ("{ label: Nameless }", "cannot name a role"),
    ];
    for (role, expected) in cases {
        let files =
            [("deal.object.yml", "{ name: deal, fields: { name: { type: text } } }"), ("a.role.yml", role)];
        let report = builder(&files).settings(lenient()).check().expect_err(role).to_string();
        assert_mentions(&report, &[expected, "a.role.yml:1"]);
    }
}

#[tokio::test]
async fn no_wildcard_gives_writes_on_users() {
    let roles = "
- { name: everywhere, permissions: [{ object: '*', actions: [read, create, update, delete] }] }
- { name: everything, permissions: [{ object: user, actions: '*' }] }
";
    let files = [("deal.object.yml", "name: deal"), ("a.role.yml", roles)];
    assert_mentions(&warnings(&files).concat(), &["`everything` may only read `user`"]);
    let app = App::start(&files).await;
    let caller = app.user("a@example.com", &["everywhere", "everything", "member"]).await;
    let me = caller.data("{ me { permissions { actions } } }", json!({})).await;
    assert_eq!(
        each(&me["me"]["permissions"], "actions"),
        json!([["READ", "CREATE", "UPDATE", "DELETE"], ["READ"]])
    );
}

fn lenient() -> Settings {
    let mut settings = Settings::default();
    settings.lenient = true;
    settings
}

#[tokio::test]
async fn a_warning_leaves_its_item_out_and_goes_on() {
    let deal = r#"
name: deal
colour: red
labelExpression: "{{ nmae }}"
fields:
  - { name: name, type: text }
  - { name: stage, type: select, options: [open], defaultValue: opne }
  - { name: partner_id, type: lookup, referenceTo: partner }
  - { name: data, type: json, unique: true }
relationships: [{ name: lines, type: hasMany, object: line }]
indexes: [{ fields: [name, missing] }]
listViews:
  - { name: kept, columns: [name, gone] }
  - { name: dropped, filters: [[gone, "=", 1]] }
pageLayouts: [{ sections: [{ label: All, fields: [name, lost] }] }]
"#;
    let files =
        [("deal.object.yml", deal), ("x.view.yml", "{ name: v, object: dael }"), ("a.roles.yml", "name: a")];
    let found = warnings(&files);
    let expected = [
        "unknown key `colour`",
        "`nmae`",
        "\"opne\" is not one of the options",
        "`partner`",
        "cannot be unique",
        "`line`",
        "`missing`",
        "`gone`",
        "`deal.dropped` is left out",
        "`lost`",
        "`dael`",
        "`.role.yml`",
    ];
    assert_mentions(&found.join("\n"), &expected);
    assert_eq!(found.len(), expected.len(), "{found:#?}");

    let owner = App::start(&files).await;
    let owner = owner.owner();
    let selection =
        "titleFields attributes { type } listViews { name columns } pageLayouts { sections { fields } }";
    let deal = described(&owner, "deal", selection).await;
    assert_eq!(deal["titleFields"], json!(["name"]));
    assert_eq!(each(&deal["attributes"], "type")[3], "text");
    assert_eq!(deal["listViews"], json!([{ "name": "kept", "columns": ["name"] }]));
    assert_eq!(deal["pageLayouts"], json!([{ "sections": [{ "fields": ["name"] }] }]));
    let created = owner
        .data(r#"mutation { createDeal(input: { partnerId: "P-1" }) { stage partnerId } }"#, json!({}))
        .await;
    assert_eq!(created["createDeal"], json!({ "stage": null, "partnerId": "P-1" }));
}

#[test]
fn lenient_turns_off_the_formulas_summaries_and_rules_that_do_not_compile() {
    let deal = "
name: deal
fields:
  - { name: a, formula: missing + 1 }
  - { name: b, type: summary, summaryOperations: { object: missing } }
validationRules: [{ name: c, formula: 'NOPE(1)' }]
";
    let files = [("deal.object.yml", deal)];
    assert_mentions(&refusal(&files), &["deal.a", "deal.b", "NOPE"]);
    assert_eq!(builder(&files).settings(lenient()).check().unwrap().len(), 3);
}

#[test]
fn a_problem_in_a_long_line_shows_only_what_is_near_it() {
    let field = |name: String| json!({ "name": name, "type": "text", "label": "Größe" });
    let mut fields: Vec<_> = (0..200).map(|index| field(format!("f{index}"))).collect();
    fields[100]["type"] = json!("txet");
    let object = json!({ "name": "deal", "fields": fields }).to_string();
    let report = refusal(&[("deal.object.json", &format!("\n{object}"))]);
    assert_mentions(&report, &["deal.object.json:2:", "\"txet\"", "^^^^"]);
    assert!(report.len() < 1_000, "{report}");
}

#[test]
fn a_step_that_removes_an_attribute_takes_its_name_alone() {
    let object = "name: deal\nmigrations:\n  - { version: 2, steps: [removeAttribute: old] }\n";
    assert_eq!(warnings(&[("deal.object.yml", object)]), Vec::<String>::new());
}

#[test]
fn a_name_with_nothing_in_common_is_not_suggested() {
    let report = refusal(&[("deal.object.yml", &with_field("{ name: a, formula: b + 1 }"))]);
    assert!(report.contains("no field `b`") && !report.contains("did you mean"), "{report}");
}
