//! Search finds nothing by a hidden field, a hidden row or another tenant's records.

use super::{add, found, found_anywhere, start};
use crate::support::json;

#[tokio::test]
async fn search_sees_only_the_cells_that_the_caller_can_read() {
    let app = start(json!([
        { "firstName": "Ann", "city": "Home", "email": "ann@violet.example.com", "notes": "salary" },
        { "firstName": "Bo", "city": "Away", "email": "bo@violet.example.com" },
        { "firstName": "Violet", "city": "Secret" },
    ]))
    .await;
    add(&app.tenant("other").await.owner(), json!([{ "firstName": "Violet", "city": "Home" }])).await;
    app.owner().data(r#"mutation { createCompany(input: { name: "Violet" }) { id } }"#, json!({})).await;
    assert_eq!(found(&app.owner(), "violet").await, "Ann Bo Violet");

    let reader = app.user("reader@example.com", &["directory"]).await;
    for (text, expected) in
        [("violet", "Ann"), ("ann violet", "Ann"), ("bo", "Bo"), ("bo violet", ""), ("salary", "")]
    {
        assert_eq!(found(&reader, text).await, expected, "{text}");
        assert_eq!(found_anywhere(&reader, &format!("text: \"{text}\"")).await.join(" "), expected, "{text}");
    }
}

#[tokio::test]
async fn a_hidden_object_looks_like_a_missing_one() {
    let app = start(json!([])).await;
    let reader = app.user("reader@example.com", &["directory"]).await;
    for name in ["company", "compny"] {
        let error = reader
            .error(&format!("{{ search(text: \"a\", objects: [\"{name}\"]) {{ id }} }}"), json!({}))
            .await;
        assert_eq!(error["message"], format!("objects: there is no object `{name}`"));
    }
}
