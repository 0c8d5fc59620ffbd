//! Where settings come from, and what a wrong one is told.

use plinth::Settings;

use super::tokens::{ISSUERS, SECRET, staff};
use super::*;
use crate::support::Site;

fn load(file: impl AsRef<[u8]>) -> Result<Settings, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("plinth.toml"), file).unwrap();
    Settings::load(folder.path()).map_err(|error| error.to_string())
}

#[test]
fn a_wrong_setting_is_named_and_its_value_is_not_repeated() {
    let issuer = |rest: &str| format!("[jwt.main]\nissuer = 'a'\naudience = 'b'\ntenant = 'c'\n{rest}");
    let cases = [
        ("federaton = true", "did you mean `federation`"),
        ("[limits]\npage_sise = 1", "`limits.page_sise` is not a setting; did you mean `page_size`"),
        ("limits.page_size = 'hunter2'", "`limits.page_size` must be a whole number"),
        ("limits.page_size = -1", "`limits.page_size` must be a whole number"),
        ("limits.page_size = 0", "limits.page_size must be at least 1"),
        ("limits.value_depth = 101", "limits.value_depth must be at most 100"),
        ("metrics =\u{a0}true", "the line has a no-break space"),
        ("log.format = 'hunter2'", "`log.format` must be one of: text, json"),
        ("listen = 'everywhere'", "`listen`"),
        ("\nsmtp_url = \"smtp://a:hunter2@mail", "line 2"),
        ("anonymous.role = 'reader'", "both a tenant and a role"),
        (&issuer("secret = 'hunter2'"), "jwt.main needs a secret of at least 32 bytes"),
        (&issuer("jwks_url = 'http://id.example.com'"), "https"),
        (&issuer(""), "either a secret or a jwks_url"),
    ];
    for (file, expected) in cases {
        let message = load(file).unwrap_err();
        assert!(message.contains(expected) && !message.contains("hunter2"), "{file}: {message}");
    }
}

#[test]
fn the_file_may_be_saved_in_any_usual_way() {
    let text = "# é\r\n[automation]\r\nmail_from = 'é'\r\n";
    let utf16 = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let windows = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    for bytes in [format!("\u{feff}{text}").into_bytes(), text.replace('\n', "").into_bytes(), utf16, windows]
    {
        assert_eq!(load(bytes).unwrap().automation.mail_from, "é");
    }
}

#[test]
fn secrets_are_not_shown() {
    let secrets = "smtp_url = 'smtp://a:hunter2@mail'\ndatabase.url = 'postgres://a:hunter2@db'\nautomation.signing_secret = 'hunter2'";
    let settings = load(format!("{secrets}\n{ISSUERS}")).unwrap();
    let shown = format!("{settings:?}{}", json!(settings));
    assert!(!shown.contains("hunter2") && !shown.contains(SECRET), "{shown}");
}

#[tokio::test]
async fn variables_override_the_file_and_unrelated_ones_are_left_alone() {
    let app = App::start(FILES).await;
    app.site.write(&[("plinth.toml", "introspection = true\n[limits]\nbatch_operations = 9\npage_size = 5")]);
    let mut command = app.site.command(&["serve"]);
    command.envs([
        ("PLINTH_INTROSPECTION", "0"),
        ("PLINTH_LIMITS_BATCH_OPERATIONS", "1"),
        ("PLINTH_HTTP_CORS_ORIGINS", "https://a.example.com, https://b.example.com"),
        ("PLINTH_JWT_MY_STAFF_ISSUER", "https://id.example.com"),
        ("PLINTH_JWT_MY_STAFF_AUDIENCE", "plinth"),
        ("PLINTH_JWT_MY_STAFF_SECRET", SECRET),
        ("PLINTH_JWT_MY_STAFF_TENANT", "default"),
        ("PLINTH_JWT_MY_STAFF_DEFAULT_ROLES", "member,reader"),
        ("PLINTH_PORT", "tcp://service:4000"),
        ("PLINTH_SMTP_URL", ""),
    ]);
    let server = Process::spawn(command);
    let client = server.client(&staff(json!({}))).await;
    assert_eq!(role_names(&client).await, ["member", "reader"]);
    assert_ne!(client.send("{ __schema { types { name } } }", json!({})).await.code(), "");
    assert_eq!(client.post(&json!([{ "query": PING }, { "query": PING }])).await.code(), "LIMIT_EXCEEDED");
    assert_eq!(client.code("{ memos(first: 6) { nodes { id } } }", json!({})).await, "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn a_wrong_variable_is_named() {
    let mut command = Site::new(&[]).await.command(&["serve"]);
    command.current_dir(std::env::temp_dir()).env("PLINTH_MIGRATION_BATCH_SIZE", "many");
    let message = Output::of(command).await.failure();
    assert!(message.contains("PLINTH_MIGRATION_BATCH_SIZE") && message.contains("whole number"), "{message}");
}

#[tokio::test]
async fn a_misspelt_role_for_anonymous_callers_is_pointed_out() {
    let site = Site::new(FILES).await;
    site.write(&[("plinth.toml", "anonymous = { tenant = 'default', role = 'raeder' }")]);
    assert!(site.spawn(&["serve"]).expect("anonymous: ").await.contains("did you mean `reader`"));
}

#[test]
fn every_setting_is_documented() {
    let page = include_str!("../../../docs/settings.md");
    let issuer = json!(plinth::settings::IssuerSettings::default());
    let mut all = json!(Settings::default());
    all["jwt.NAME"] = issuer;
    for (name, value) in all.as_object().unwrap() {
        let keys = match value.as_object() {
            Some(table) => table.keys().map(|key| format!("`{name}.{key}`")).collect(),
            None => vec![format!("`{name}`")],
        };
        for key in keys {
            assert!(page.contains(&key), "docs/settings.md does not mention {key}");
        }
    }
}

#[tokio::test]
async fn a_json_log_holds_even_the_failure_of_a_start() {
    let site = Site::new(&[("a.object.yml", "name: [")]).await;
    site.write(&[("plinth.toml", "log.format = 'json'")]);
    let log = site.cli(&["serve"]).await.failure();
    let line: Json = serde_json::from_str(&log).unwrap();
    assert!(line["level"] == "ERROR" && line["message"].as_str().unwrap().contains("a.object.yml"), "{log}");
}
