//! Databases that earlier releases wrote, from `tests/formats`, open whole and go on working.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use plinth::{Error, Gateway, Settings};
use tokio::net::TcpListener;

use crate::support::{Client, Json, Site, TestClock, eventually, json, on_postgres};

const FORMATS: std::ops::RangeInclusive<i64> = 1..=plinth_migration::STORAGE_FORMAT;

struct Kept {
    folder: PathBuf,
    site: Site,
    settings: Settings,
    clock: TestClock,
    /// When it was written, and each reader's key with the answer that they got then.
    recorded: Json,
}

impl Kept {
    async fn restore(format: i64) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/formats/{format}"));
        let path = |name: &str| folder.join(name);
        let site = Site::new(&[]).await;
        match site.database_url.strip_prefix("sqlite:") {
            Some(file) => drop(fs::copy(path("sqlite.db"), file).unwrap()),
            None => {
                let dump = fs::read_to_string(path("postgres.sql")).unwrap();
                site.postgres().await.batch_execute(&dump).await.unwrap();
            }
        }
        let answers = path(if on_postgres() { "postgres.json" } else { "sqlite.json" });
        let recorded: Json = fs::read_to_string(answers).unwrap().parse().unwrap();
        // At a later time, retention would have trimmed the runs.
        let clock = TestClock::at(recorded["at"].as_str().unwrap());
        let mut settings = Settings::default();
        settings.database.url = site.database_url.as_str().into();
        Self { folder, site, settings, clock, recorded }
    }

    /// Gives the gateway's address. Unlike an `App`, it adds no user to the database.
    async fn serve(&self) -> Result<String, Error> {
        let builder = Gateway::builder().config(self.folder.join("config")).settings(self.settings.clone());
        let gateway = builder.clock(self.clock.clone()).start().await?;
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        tokio::spawn(async move { gateway.serve(listener).await });
        Ok(url)
    }

    fn client(&self, url: &str, name: &str) -> Client {
        Client::new(url, self.recorded["readings"][name]["key"].as_str())
    }

    fn answer(&self, name: &str) -> &Json {
        &self.recorded["readings"][name]["data"]
    }
}

#[tokio::test]
async fn a_kept_database_gives_the_answers_that_it_gave_when_it_was_written() {
    for format in FORMATS {
        let kept = Kept::restore(format).await;
        let url = kept.serve().await.unwrap();
        for name in ["founder", "analyst", "neighbour"] {
            let query = fs::read_to_string(kept.folder.join(format!("{name}.graphql"))).unwrap();
            assert_eq!(&kept.client(&url, name).data(&query, json!({})).await, kept.answer(name));
        }
        let deal = &kept.answer("founder")["deals"]["nodes"][0];
        let file = deal["_attachments"]["nodes"][0]["url"].as_str().unwrap();
        assert_eq!(kept.client(&url, "founder").get(file).await.text, "Signed.");
    }
}

#[tokio::test]
async fn the_work_that_a_kept_database_left_unfinished_goes_on() {
    for format in FORMATS {
        let mut kept = Kept::restore(format).await;
        let mail = kept.site.root().join("mail");
        kept.settings.automation.mail_dir = Some(mail.clone());
        kept.clock.advance(Duration::from_secs(3_600));
        let url = kept.serve().await.unwrap();
        let (founder, sys) = (kept.client(&url, "founder"), &kept.answer("founder")["sys"]);

        assert_eq!(sys["deliveries"]["nodes"][0]["status"], "PENDING");
        eventually("the queued email leaves", async || {
            let text = fs::read_to_string(fs::read_dir(&mail).ok()?.next()?.ok()?.path()).ok()?;
            text.contains("Subject: Pilot is won").then_some(())
        })
        .await;

        let approve =
            "mutation($id: ID!) { sysDecideApproval(id: $id, decision: APPROVE) { record { _values } } }";
        let approved = founder.data(approve, json!({ "id": sys["approvals"]["nodes"][0]["id"] })).await;
        assert_eq!(approved["sysDecideApproval"]["record"]["_values"]["stage"], "approved");

        let create =
            r#"mutation($code: String) { createDeal(input: { name: "Next", code: $code }) { number } }"#;
        assert_eq!(founder.code(create, json!({ "code": "P-1" })).await, "CONFLICT");
        assert_eq!(founder.data(create, json!({ "code": "N-1" })).await["createDeal"]["number"], "D-003");
    }
}

#[tokio::test]
async fn a_database_in_a_newer_format_is_refused_and_left_as_it_is() {
    let (kept, newer) = (Kept::restore(*FORMATS.end()).await, FORMATS.end() + 1);
    kept.site.sql(&format!("UPDATE storage_format SET version = {newer}")).await;
    let refusal = kept.serve().await.unwrap_err().to_string();
    assert!(refusal.contains(&format!("storage format {newer}, written by a newer Plinth")), "{refusal}");
    assert_eq!(kept.site.sql("SELECT version FROM storage_format").await, [[Some(newer.to_string())]]);
}
