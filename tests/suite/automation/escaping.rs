//! A record's text stays text wherever it is sent.

use super::receivers::{Smtp, Web};
use super::*;

const AWKWARD: &str = "a\"b'\\\r\nBcc: x@example.com\n${env.SECRET} <b>&é/?#=%";

#[tokio::test]
async fn text_stays_text_in_urls_headers_and_bodies() {
    let workflow = r#"
name: call
object: deal
triggerType: onCreate
actions:
  - type: httpCall
    method: put
    url: ${env.HOOK}/json/${notes}?q=${notes}&key=${env.SECRET}
    headers: { X-Notes: "${notes}" }
    body: { outer: [{ whole: "${notes}", within: "<${notes}>" }], count: "${count}", amount: "${amount}", fixed: 1.5 }
  - { type: httpCall, url: "${env.HOOK}/raw", body: '{"quoted": "\"${notes}", "bare": ${notes}}' }
  - { type: httpCall, url: "${env.HOOK}/xml", body: "<a>${notes}</a>" }
  - type: httpCall
    url: ${env.HOOK}/form
    headers: { content-type: application/x-www-form-urlencoded }
    body: { notes: "${notes}" }
"#;
    let (app, web) = (with_workflows(workflow).await, Web::start(&[]).await);
    set_env(&app, "HOOK", &web.url).await;
    set_env(&app, "SECRET", "k&1").await;
    create(&app.owner(), "deal", json!({ "name": "a", "notes": AWKWARD, "amount": "1.50" })).await;
    let mut hits = web.wait(4).await;
    hits.sort_by_key(|hit| hit.target.clone());
    let [form, nested, raw, xml] = hits.as_slice() else { panic!("{hits:?}") };
    let pairs = |text: &str| json!(url::form_urlencoded::parse(text.as_bytes()).collect::<Vec<_>>());

    let (path, query) = nested.target.split_once('?').unwrap();
    let segment = path.strip_prefix("/json/").filter(|segment| !segment.contains('/')).unwrap();
    assert_eq!(percent_encoding::percent_decode_str(segment).decode_utf8().unwrap(), AWKWARD);
    assert_eq!(pairs(query), json!([["q", AWKWARD], ["key", "k&1"]]));
    assert_eq!(nested.header("x-notes"), "a\"b'\\ Bcc: x@example.com ${env.SECRET} <b>&é/?#=%");
    assert_eq!((nested.method.as_str(), nested.header("bcc")), ("PUT", ""));
    let outer = json!([{ "whole": AWKWARD, "within": format!("<{AWKWARD}>") }]);
    assert_eq!(nested.json(), json!({ "outer": outer, "count": 0, "amount": "1.50", "fixed": 1.5 }));
    assert_eq!(raw.json(), json!({ "quoted": format!("\"{AWKWARD}"), "bare": AWKWARD }));
    assert!(xml.body.contains("&lt;b&gt;&amp;é") && xml.body.matches('<').count() == 2);
    assert_eq!(pairs(&form.body), json!([["notes", AWKWARD]]));
}

#[tokio::test]
async fn text_stays_text_in_mail_and_adds_no_recipient() {
    let email =
        r#"{ name: note, subject: "Re: ${notes}", text: "${notes}", html: '<p title="${notes}">x</p>' }"#;
    let workflow = r#"
name: mail
object: deal
triggerType: onCreate
actions: [{ type: emailAlert, template: note, recipients: [owner_id, "${notes}", name] }]
"#;
    let smtp = Smtp::start(&[]).await;
    let app = smtp.serve(builder(&[("a.email.yml", email), ("a.workflow.yml", workflow)])).start().await;
    set_env(&app, "SECRET", "hush").await;
    create(&app.owner(), "deal", json!({ "name": "x@example.com, y@example.com", "notes": AWKWARD })).await;
    let mail = smtp.wait(1).await.remove(0);
    assert_eq!(
        (mail.recipients.as_slice(), mail.header("Bcc")),
        (["owner@example.com".to_owned()].as_slice(), String::new())
    );
    assert_eq!(mail.header("Subject"), "Re: a\"b'\\ Bcc: x@example.com ${env.SECRET} <b>&é/?#=%");
    assert_eq!(mail.part("text/plain"), AWKWARD.replace('\r', ""));
    let html = "<p title=\"a&quot;b&#39;\\\nBcc: x@example.com\n${env.SECRET} &lt;b&gt;&amp;é/?#=%\">x</p>";
    assert_eq!(mail.part("text/html"), html);
    assert_eq!(sys(&app.owner(), "workflowRuns", "notes").await[0]["notes"].as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn text_chooses_neither_the_host_nor_a_parent_path() {
    let (web, other) = (Web::start(&[]).await, Web::start(&[]).await);
    let (address, port) = other.host.split_once(':').unwrap();
    let url = format!("${{env.HOOK}}/${{name}}:{port}/${{notes}}/notify");
    let workflow = format!(
        "{{ name: call, object: deal, triggerType: onCreate, actions: [{{ type: httpCall, url: '{url}' }}] }}"
    );
    let app = with_workflows(&workflow).await;
    for (hook, notes, why) in [
        (web.url.as_str(), "..", "the record's text would change its path"),
        ("http:/", "a", "the record's text would choose its host"),
        ("not a url", "a", "its URL is not a valid http or https URL"),
    ] {
        set_env(&app, "HOOK", hook).await;
        create(&app.owner(), "deal", json!({ "name": address, "notes": notes })).await;
        let run = sys(&app.owner(), "workflowRuns", "notes").await.remove(0);
        assert_eq!(run["notes"], json!([format!("An HTTP call was skipped: {why}")]));
    }
    assert!(sys(&app.owner(), "deliveries", "id").await.is_empty());
}
