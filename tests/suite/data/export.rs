//! An export is safe to open in a spreadsheet, and imports back to the same records.

use super::{OBJECTS, import, mentions, records, site};
use crate::support::{App, json};

#[tokio::test]
async fn an_export_imports_back_in_either_format() {
    let source = site(&[]).await;
    let deals = json!([
        {
            "name": "=SUM(A1)", "stage": "closed_won", "amount": "-90071992547409.93", "chance": 12.5, "seats": 1000,
            "rate": 1.234, "signed": true, "closes": "0001-02-03", "called_at": "2026-03-04T05:06:07.000008Z",
            "slot": "23:59:59.5", "tags": ["a;b", "c"], "regions": ["South, far"], "notes": " two\nlines, \"quoted\" ",
            "details": { "deep": [1, null] }
        },
        { "name": "'=already", "tags": ["-x", "y"], "regions": ["North", "South, far"], "details": "text" },
        { "name": "@twin", "notes": "'tis 007" },
        { "name": "@twin", "rate": 1e-7 },
    ]);
    import(&source, "deal", "d.json", deals.to_string(), &["--mode", "insert"]).await.ok();
    let accounts = json!([{ "name": "Twin", "tier": null, "parent": "Later" }, { "name": "Later", "parent": "+1" }, { "name": "Top", "code": "+1" }]);
    import(&source, "account", "a.json", accounts.to_string(), &[]).await.ok();

    for format in ["csv", "jsonl"] {
        let copy = site(&[]).await;
        for object in ["deal", "account"] {
            let exported = source.cli(&["export", object, "--format", format]).await.ok();
            let name = format!("{object}.{format}");
            import(&copy, object, &name, &exported, &[]).await.ok();
            assert_eq!(records(&copy, object).await, records(&source, object).await);
            mentions(&import(&source, object, &name, &exported, &[]).await.ok(), &["0 created, 0 updated"]);
        }
    }
    let csv = source.cli(&["export", "deal"]).await.ok();
    mentions(&csv, &[",'=SUM(A1),", ",''=already,", ",'@twin,", ",'-x; y,", ",-90071992547409.93,"]);
}

#[tokio::test]
async fn an_export_holds_runtime_attributes_and_only_its_own_tenant() {
    let app = App::start(&[("app.object.yml", OBJECTS)]).await;
    let other = app.tenant("other").await.owner();
    other.data(r#"mutation { createContact(input: { name: "Theirs" }) { id } }"#, json!({})).await;
    let add = r#"mutation { sysAddAttribute(object: "contact", input: { name: "nickname", type: "text", label: "Nickname" }) { name } }"#;
    app.owner().data(add, json!({})).await;
    import(&app.site, "contact", "c.csv", "name,nickname\nOurs,Addie", &[]).await.ok();

    let ours = app.cli(&["export", "contact"]).await.ok();
    let theirs = app.cli(&["export", "contact", "--tenant", "other"]).await.ok();
    assert!(ours.contains("Addie") && !ours.contains("Theirs"), "{ours}");
    assert!(theirs.contains("Theirs") && !theirs.contains("nickname"), "{theirs}");
}
