//! Opening databases, sharing and losing connections, and backups.

use crate::support::{App, Client, Site, eventually, json, on_postgres};

const FILES: &[(&str, &str)] = &[(
    "app.object.yml",
    "[{ name: note, fields: [{ name: name, type: text }] }, { name: other, fields: [{ name: name, type: text }] }]",
)];
const CREATE: &str = r#"mutation { createNote(input: { name: "x" }) { id } }"#;
const COUNT: &str = "{ notes { totalCount } }";

async fn count(client: &Client) -> u64 {
    client.data(COUNT, json!({})).await["notes"]["totalCount"].as_u64().unwrap()
}

/// A connection that keeps everyone else from an object's table until it is dropped.
pub async fn lock_table(app: &App, object: &str) -> tokio_postgres::Client {
    let holder = app.site.postgres().await;
    let table =
        app.site.sql(&format!("SELECT tablename FROM pg_tables WHERE tablename ~ '(^|_){object}$'")).await;
    holder.batch_execute(&format!("BEGIN; LOCK TABLE \"{}\"", table[0][0].as_ref().unwrap())).await.unwrap();
    holder
}

pub async fn until_blocked(app: &App, statements: usize) {
    let waiting =
        "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    let blocked = async || (app.site.sql(waiting).await.len() == statements).then_some(());
    eventually(&format!("{statements} statements wait for the lock"), blocked).await;
}

#[tokio::test]
async fn a_url_that_cannot_work_is_refused_with_the_cause_and_without_its_password() {
    let site = Site::new(FILES).await;
    std::fs::write(
        site.root().join("text.db"),
        "This is a text file, and long enough to be read as a header.",
    )
    .unwrap();
    for (url, cause) in [
        ("mysql://me:hunter2@127.0.0.1/x", "`mysql://` is not a supported database"),
        ("sqlite::memory:", "needs a file"),
        ("sqlite:text.db", "text.db: file is not a database"),
        ("postgres://me:hunter2@127.0.0.1/x?sslmode=maybe", "sslmode `maybe`"),
        (
            "postgres://me:hunter2@127.0.0.1/x?sslmode=verify-full&sslrootcert=text.db",
            "holds no PEM certificate",
        ),
        ("postgres://me:hunter2@127.0.0.1/x?colour=red", "unknown option `colour`"),
    ] {
        let refusal = site.cli(&["sync", "--database", url]).await.failure();
        assert!(refusal.contains(cause) && !refusal.contains("hunter2"), "{url}: {refusal}");
    }
}

#[tokio::test]
async fn a_backup_taken_under_writes_holds_every_write_before_it() {
    let app = App::start(FILES).await;
    if on_postgres() {
        assert!(app.cli(&["backup", "copy.db"]).await.failure().contains("pg_dump"));
        return;
    }
    let owner = app.owner();
    owner.data(CREATE, json!({})).await;
    let writes = async {
        loop {
            owner.data(CREATE, json!({})).await;
        }
    };
    tokio::select! {
        output = app.cli(&["backup", "backups/copy.db"]) => output.ok(),
        never = writes => never,
    };
    assert!(app.cli(&["backup", "backups/copy.db"]).await.failure().contains("already exists"));
    assert!(
        app.cli(&["backup", "x.db", "--database", "absent.db"]).await.failure().contains("no database at")
    );

    let url = format!("sqlite:{}", app.site.root().join("backups/copy.db").display());
    let restored =
        app.again().settings(move |settings| settings.database.url = url.as_str().into()).start().await;
    assert!((1..=count(&owner).await).contains(&count(&owner.on(&restored)).await));
}

#[tokio::test]
async fn a_write_that_cannot_get_its_lock_is_unavailable_and_leaves_nothing() {
    let quick = App::builder().files(FILES).start().await.stop().await;
    let app = quick.settings(|settings| settings.database.acquire_timeout_ms = 1_000).start().await;
    let owner = app.owner();
    if let Some(path) = app.site.database_url.strip_prefix("sqlite:") {
        let other_process = rusqlite::Connection::open(path).unwrap();
        other_process.execute_batch("BEGIN IMMEDIATE").unwrap();
        assert_eq!(owner.code(CREATE, json!({})).await, "UNAVAILABLE");
        assert_eq!(count(&owner).await, 0, "readers do not wait for a writer");
    } else {
        // The server ends the blocked statement's connection, as it does when it shuts down.
        let _holder = lock_table(&app, "note").await;
        let end = async {
            until_blocked(&app, 1).await;
            let ours = "datname = current_database() AND application_name = 'plinth'";
            app.site
                .sql(&format!("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE {ours}"))
                .await;
        };
        assert_eq!(tokio::join!(owner.code(CREATE, json!({})), end).0, "UNAVAILABLE");
    }
    eventually("writes work again", async || {
        owner.send(CREATE, json!({})).await.code().is_empty().then_some(())
    })
    .await;
    assert_eq!(count(&owner).await, 1);
}

#[tokio::test]
async fn postgres_cancels_the_statement_of_a_client_that_leaves() {
    if !on_postgres() {
        return;
    }
    let app = App::start(FILES).await;
    let (owner, holder) = (app.owner(), lock_table(&app, "note").await);
    for operation in [COUNT, CREATE] {
        tokio::select! {
            reply = owner.send(operation, json!({})) => panic!("it did not wait: {}", reply.text),
            () = until_blocked(&app, 1) => {}
        }
        until_blocked(&app, 0).await;
    }
    drop(holder);
    assert_eq!(count(&owner).await, 0);
}

#[tokio::test]
async fn postgres_keeps_a_connection_for_other_tenants_and_refuses_an_overload() {
    if !on_postgres() {
        return;
    }
    let small = App::builder().files(FILES).settings(|settings| settings.database.pool_size = 4);
    let app = small.settings(|settings| settings.database.queue_size = 16).start().await;
    let (greedy, modest) = (app.owner(), app.tenant("modest").await.owner());
    count(&greedy).await;
    count(&modest).await;
    let holder = lock_table(&app, "note").await;
    let mut flood = tokio::task::JoinSet::new();
    for client in std::iter::repeat_n(greedy, 30) {
        flood.spawn(async move { client.send(COUNT, json!({})).await.code().to_owned() });
    }
    // Three run and at most sixteen queue.
    for _ in 0..11 {
        assert_eq!(flood.join_next().await.unwrap().unwrap(), "UNAVAILABLE");
    }
    until_blocked(&app, 3).await;
    modest.data(r#"mutation { createOther(input: { name: "x" }) { id } }"#, json!({})).await;
    drop(holder);
    let served = flood.join_all().await.iter().filter(|code| code.is_empty()).count();
    assert!(served > 3, "those that queued are served too");
}

#[tokio::test]
async fn postgres_without_utf8_or_icu_is_refused() {
    if !on_postgres() {
        return;
    }
    let site = Site::new(FILES).await;
    site.sql("DROP COLLATION \"und-x-icu\"").await;
    assert!(site.cli(&["sync"]).await.failure().contains("built with ICU"));

    let mut url = url::Url::parse(&site.database_url).unwrap();
    let name = format!("{}_latin", &url.path()[1..]);
    url.set_path(&name);
    site.sql(&format!("CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")).await;
    let refusal = site.cli(&["sync", "--database", url.as_str()]).await;
    site.sql(&format!("DROP DATABASE {name} WITH (FORCE)")).await;
    assert!(refusal.failure().contains("encoding is LATIN1"));
}
