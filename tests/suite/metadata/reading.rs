//! Files as people write and save them.

use plinth::{Gateway, Settings};

use super::{assert_mentions, described, each, refusal, warnings};
use crate::support::{App, Json, json};

const EVERYTHING: &str = "pluralLabel titleFields features { history notes attachments activities }
    attributes { name type maxLength precision currency defaultValue computed options { value label }
                 lookup { referenceTo onDelete } }
    listViews { name sort { field direction } filters { field } } pageLayouts { name sections { fields } }";

const PLAIN: &str = r#"
name: deal
pluralLabel: Trades
features: { trackFieldHistory: true, enableNotes: true, enableAttachments: true, enableActivities: true }
fields:
  - { name: name, type: text, maxLength: 80 }
  - { name: won, type: boolean, defaultValue: true }
  - { name: stage, type: select, options: [Open, "1.10"] }
  - { name: areas, type: multiselect, options: [North] }
  - { name: amount, type: currency, currency: EUR, precision: 3 }
  - { name: opened, type: date, defaultValue: $today }
  - { name: owner_id, type: lookup, referenceTo: user, onDelete: cascade, defaultValue: $currentUser }
  - { name: twice, formula: amount * 2 }
listViews:
  - { name: big, filters: [[amount, ">", 5]], sort: [[amount, desc]] }
pageLayouts:
  - { name: default, sections: [{ label: All, fields: [name, created_at] }] }
"#;

const FOREIGN: &str = r#"
Name: deal
label_plural: Trades
enable: { track_history: yes, feeds: true, FILES: true, activities: "true" }
attributes:
  name: { type: Text, length: "80" }
  won: { type: checkbox, default_value: "true" }
  stage: { type: Picklist, options: [{ value: Open }, 1.10] }
  areas: { type: enum, multiple: true, options: North }
  amount: { type: currency, currencyCode: EUR, precision: 18, scale: 3 }
  opened: { type: DATE, defaultValue: TODAY() }
  owner_id: { type: reference, relatedObject: Users, cascadeDelete: true, defaultValue: $CurrentUser.Id }
  twice: { expression: Amount * 2 }
  CreatedDate: { type: datetime, label: Opened on }
list_views:
  big: { filters: { field: amount, operator: greaterThan, value: 5 }, sortBy: Amount, sortOrder: DESC }
pageLayout:
  sections: { label: All, fields: [Name, CreatedDate] }
"#;

async fn deal(path: &str, text: &str) -> Json {
    assert_eq!(warnings(&[(path, text)]), [""; 0]);
    described(&App::start(&[(path, text)]).await.owner(), "deal", EVERYTHING).await
}

#[tokio::test]
async fn every_spelling_declares_the_same_object() {
    let plain = deal("deal.object.yml", PLAIN).await;
    assert_eq!(plain["attributes"][3]["options"][1]["value"], "1.10");
    assert_eq!(deal("Deal.Object.YAML", FOREIGN).await, plain);
}

#[tokio::test]
async fn json_may_use_tabs_and_surrogate_pairs() {
    let text = "{\n\t\"$schema\":\"x\",\n\t\"name\":\"deal\",\t\"label\":\"\\ud83d\\ude00 \\\\ud83d\\/\",\n\t\"fields\":[]\n}";
    let app = App::start(&[("deal.object.json", text)]).await;
    assert_eq!(described(&app.owner(), "deal", "label").await["label"], "😀 \\ud83d/");
}

#[tokio::test]
async fn a_file_holds_documents_and_lists_with_anchors_and_merges() {
    let text = "- { name: a, fields: [&money { name: net, type: currency, precision: 4 }] }\n\
                - { name: b, fields: [*money, { <<: *money, name: gross }] }\n---\nname: c\n---\n";
    let app = App::start(&[("all.object.yml", text), ("empty.object.yml", "# Nothing yet.\n")]).await;
    let b = described(&app.owner(), "b", "attributes { name precision }").await;
    assert_eq!(b["attributes"][2], json!({ "name": "gross", "precision": 4 }));
    assert_eq!(described(&app.owner(), "c", "name").await["name"], "c");
}

#[tokio::test]
async fn encodings_and_line_ends_do_not_matter() {
    const LABEL: &str = "Société générale à Besançon, créée en été";
    let text = |name: &str, end: &str| format!("name: {name}{end}label: {LABEL}{end}");
    let utf16 =
        |text: String, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let files = [
        ("a", format!("\u{feff}{}", text("a", "\r\n")).into_bytes()),
        ("b", text("b", "\r").into_bytes()),
        ("c", utf16(format!("\u{feff}{}", text("c", "\r\n")), u16::to_le_bytes)),
        ("d", utf16(format!("\u{feff}{}", text("d", "\n")), u16::to_be_bytes)),
        ("e", utf16(text("e", "\n"), u16::to_le_bytes)),
        ("g", text("g", "\n").replace('é', "e\u{301}").into_bytes()),
        ("f", encoding_rs::WINDOWS_1252.encode(&text("f", "\r\n")).0.into_owned()),
    ];
    let add = move |builder: plinth::GatewayBuilder| {
        files.iter().fold(builder, |builder, (name, bytes)| {
            builder.file(&format!("{name}.object.yml"), bytes.clone())
        })
    };
    let guesses = add(Gateway::builder().settings(Settings::default())).check().unwrap();
    assert_eq!(guesses.len(), 1);
    assert_mentions(&guesses[0], &["f.object.yml", "windows-1252"]);

    let app = App::builder().with(add).start().await;
    let labels = app.owner().data("{ sys { objects { label } } }", json!({})).await;
    assert_eq!(
        each(&labels["sys"]["objects"], "label"),
        json!([LABEL, LABEL, LABEL, LABEL, LABEL, LABEL, LABEL, "User"])
    );
}

#[tokio::test]
async fn packages_load_after_those_they_depend_on() {
    let app = App::start(&[
        ("a/package.yml", "{ name: a, dependsOn: [C] }"),
        ("a/deep/one.object.yml", "name: one"),
        ("b/package.json", r#"{ "name": "b" }"#),
        ("b/two.object.yml", "{ name: two, fields: [{ name: one_id, type: lookup, referenceTo: one }] }"),
        ("c/package.yml", "{ name: c, depends_on: b }"),
        ("c/three.object.yml", "name: three"),
        ("package.json", r#"{ "name": "scripts", "dependencies": { "left-pad": "1" } }"#),
        ("node_modules/x/broken.object.yml", "{"),
    ])
    .await;
    let objects = app.owner().data("{ sys { objects { name } } }", json!({})).await;
    assert_eq!(each(&objects["sys"]["objects"], "name"), json!(["two", "three", "one", "user"]));
}

#[test]
fn a_cycle_of_packages_and_a_missing_one_are_errors() {
    let report = refusal(&[
        ("a/package.yml", "{ name: a, dependsOn: [billing] }"),
        ("b/package.yml", "{ name: billing, dependsOn: [c] }"),
        ("c/package.yml", "{ name: c, dependsOn: [billing, biling] }"),
    ]);
    assert_mentions(
        &report,
        &["billing -> c -> billing", "`biling`, which is not declared", "did you mean `billing`?"],
    );
}

#[test]
fn what_an_editor_hides_is_named() {
    assert_mentions(&refusal(&[("a.object.yml", "name: a\nfields:\n\t- { name: b }\n")]), &["not tabs"]);
    assert_mentions(&refusal(&[("a.object.yml", "name:\u{a0}a\nlabel: A\n")]), &["no-break space"]);
    let stray = ["name: a\nlabel: Société générale\nicon: ".as_bytes(), b"\x96"].concat();
    let report = super::builder(&[]).file("a.object.yml", stray).check().unwrap_err().to_string();
    assert_mentions(&report, &["a.object.yml:3 has a byte that is not text"]);
}

#[test]
fn deep_nesting_and_alias_bombs_are_refused() {
    let deep = format!("name: a\nicon: {}{}", "[".repeat(100_000), "]".repeat(100_000));
    assert_mentions(&refusal(&[("a.object.yml", &deep)]), &["invalid YAML"]);
    let indented: String = (0..200).map(|depth| format!("{}a:\n", " ".repeat(depth))).collect();
    assert_mentions(&refusal(&[("a.object.yml", &indented)]), &["nest more than 64 deep"]);

    let chain = |link: &dyn Fn(usize) -> String| {
        (1..200).fold("a0: &a0 [x]\n".to_owned(), |text, n| format!("{text}a{n}: &a{n} [{}]\n", link(n - 1)))
    };
    assert_mentions(&refusal(&[("a.object.yml", &chain(&|n| format!("*a{n}, *a{n}")))]), &["aliases expand"]);
    assert_mentions(
        &refusal(&[("a.object.yml", &chain(&|n| format!("*a{n}")))]),
        &["nest more than 64 deep"],
    );
    assert_mentions(&refusal(&[("a.object.yml", "&a [*a]")]), &["invalid YAML"]);
}

#[test]
fn an_empty_file_a_foreign_comment_and_a_code_fence_are_named() {
    assert_mentions(&warnings(&[("a.role.yml", "\n")]).concat(), &["a.role.yml is empty"]);
    assert_mentions(
        &refusal(&[("a.object.json", "// A\n{\n  \"name\": \"a\"\n}")]),
        &["JSON has no comments"],
    );
    assert_mentions(
        &refusal(&[("a.object.yml", "```yaml\nname: a\n```")]),
        &["remove the lines of backticks"],
    );
}
