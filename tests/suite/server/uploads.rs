//! The envelope of a multipart request.

use reqwest::Method;
use reqwest::multipart::{Form, Part};

use super::*;

/// The name and length of each file to send.
type Sizes<'a> = &'a [(&'a str, usize)];

async fn upload(client: &Client, map: Json, files: Sizes<'_>) -> Reply {
    let operations = json!({ "query": PING, "variables": { "file": null, "more": [null] } });
    let mut form = Form::new().text("operations", operations.to_string()).text("map", map.to_string());
    for (name, size) in files {
        form = form.part(name.to_string(), Part::bytes(vec![7; *size]).file_name("a.bin"));
    }
    Reply::of(client.request(Method::POST, "/graphql").multipart(form)).await
}

#[tokio::test]
async fn files_must_match_the_map_and_fit_the_limit() {
    let limits = "[limits]\nbody_bytes = 1000\nattachment_bytes = 5000\n[anonymous]\ntenant = 'default'\nrole = 'reader'";
    let app = App::builder().files(FILES).files(&[("plinth.toml", limits)]).start().await;
    let owner = app.owner();
    let both = json!({ "0": ["variables.file"], "1": ["variables.more.0"] });
    assert_eq!(upload(&owner, both.clone(), &[("0", 4_000), ("1", 0)]).await.code(), "");

    let one = |path: &str| json!({ "0": [path] });
    let cases: [(Json, Sizes<'_>, u16, &str); 7] = [
        (both, &[("0", 1)], 400, "no such file"),
        (json!({}), &[("0", 1)], 400, "is not in `map`"),
        (one("variables.file"), &[("0", 1), ("0", 1)], 400, "sent twice"),
        (one("query"), &[("0", 1)], 400, "not the path of a variable"),
        (one("variables.more.99999999999"), &[("0", 1)], 400, "not the path of a variable"),
        (json!([]), &[], 400, "a list of paths"),
        (one("variables.file"), &[("0", 5_001)], 413, "limits.attachment_bytes"),
    ];
    for (map, files, status, message) in cases {
        let reply = upload(&owner, map, files).await;
        assert!(reply.status == status && reply.text.contains(message), "{message}: {reply:?}");
    }

    let from_a_form = upload(&app.anonymous(), json!({}), &[]).await;
    assert!(from_a_form.status == 400 && from_a_form.text.contains("Preflight"), "{from_a_form:?}");
}
