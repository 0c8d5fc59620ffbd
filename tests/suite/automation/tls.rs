//! Mail and HTTP calls over TLS, with logins and private authorities.

use super::receivers::{LOGIN, Smtp, Web};
use super::*;
use crate::support::Authority;

const MAIL: Files<'static> = &[
    ("a.email.yml", "{ name: opened, subject: Opened, text: Hello }"),
    (
        "a.workflow.yml",
        "{ name: mail, object: deal, triggerType: onCreate, actions: [{ type: emailAlert, template: opened, recipients: owner_id }] }",
    ),
];

const UNTRUSTED: &str = "the server's certificate is not trusted (ca_file)";

/// Writes a deal, and gives `[status, attempts, error]` of its delivery once that has ended.
async fn outcome(files: Files<'_>, settings: &str, trusted: Option<&Authority>) -> Json {
    let ca_file = trusted.map(|authority| format!("ca_file = {:?}", authority.file())).unwrap_or_default();
    let settings = format!("{ca_file}\n{settings}\n[automation]\nattempts = 2");
    let app = builder(files).files(&[("plinth.toml", &settings)]).start().await;
    create(&app.owner(), "deal", json!({ "name": "a" })).await;
    eventually("the delivery ends", async || {
        let delivery = sys(&app.owner(), "deliveries", "status attempts error").await.remove(0);
        (delivery["status"] != "PENDING")
            .then(|| json!([delivery["status"], delivery["attempts"], delivery["error"]]))
    })
    .await
}

async fn mailing(url: &str, trusted: Option<&Authority>) -> Json {
    outcome(MAIL, &format!("smtp_url = '{url}'"), trusted).await
}

fn delivered() -> Json {
    json!(["DELIVERED", 1, null])
}

/// The operator can put these right, so they are tried again.
fn failed(error: &str) -> Json {
    json!(["FAILED", 2, error])
}

#[tokio::test]
async fn mail_goes_over_either_kind_of_tls_to_a_server_that_is_trusted() {
    let (authority, stranger) = (Authority::new().await, Authority::new().await);
    let smtp = Smtp::offering(Some(authority.acceptor.clone()), &[]).await;
    let urls = [
        format!("smtp://{LOGIN}@{}", smtp.host),
        format!("smtp://{}?tls=required", smtp.host),
        format!("smtps://{LOGIN}@{}", authority.front(&smtp.host).await),
    ];
    for url in &urls {
        assert_eq!(mailing(url, None).await, failed(UNTRUSTED), "{url}");
        assert_eq!(mailing(url, Some(&stranger)).await, failed(UNTRUSTED), "{url}");
    }
    assert!(smtp.logins().is_empty() && smtp.mail().is_empty());
    for url in &urls {
        assert_eq!(mailing(url, Some(&authority)).await, delivered(), "{url}");
    }
    assert_eq!((smtp.logins(), smtp.mail().len()), (vec![true, false], 3));
}

#[tokio::test]
async fn a_password_is_sent_without_tls_only_if_the_url_says_so() {
    let smtp = Smtp::start(&[]).await;
    let url = format!("smtp://{LOGIN}@{}", smtp.host);
    assert_eq!(mailing(&url, None).await, failed("STARTTLS is not supported on this server"));
    assert!(smtp.logins().is_empty());
    assert_eq!(mailing(&format!("{url}?tls=none"), None).await, delivered());
    assert_eq!(smtp.logins(), [false]);
}

#[tokio::test]
async fn a_refused_login_is_tried_again() {
    let smtp = Smtp::start(&[]).await;
    let url = format!("smtp://ann:wrong@{}?tls=none", smtp.host);
    assert_eq!(mailing(&url, None).await, failed("SMTP 535"));
}

#[tokio::test]
async fn an_http_call_trusts_the_same_authorities() {
    let (authority, web) = (Authority::new().await, Web::start(&[]).await);
    let call = format!(
        "{{ name: call, object: deal, triggerType: onCreate, actions: [{{ type: httpCall, url: 'https://{}' }}] }}",
        authority.front(&web.host).await
    );
    let files = [("a.workflow.yml", call.as_str())];
    assert_eq!(outcome(&files, "", None).await, failed(UNTRUSTED));
    assert_eq!(outcome(&files, "", Some(&authority)).await, delivered());
    assert_eq!(web.hits().len(), 1);
}

#[tokio::test]
async fn settings_that_cannot_work_stop_the_start_and_quote_no_password() {
    for (setting, problem) in [
        ("smtp_url = 'http://ann:hush@127.0.0.1'", "smtp_url must be"),
        ("smtp_url = 'smtp://ann:hush@127.0.0.1?tsl=required'", "smtp_url must be"),
        ("smtp_url = 'smtps://ann:hush@127.0.0.1?tls=none'", "smtp_url must be"),
        ("smtp_url = 'smtp://hush@127.0.0.1'", "smtp_url must be"),
        ("ca_file = 'missing.pem'", "missing.pem cannot be used"),
        ("ca_file = 'plinth.toml'", "it holds no certificate"),
    ] {
        let refusal = builder(&[("plinth.toml", setting)]).refusal().await;
        assert!(refusal.contains(problem) && !refusal.contains("hush"), "{setting}: {refusal}");
    }
}
