//! Opening databases, sharing and losing connections, cancelling and retrying statements, and backups.

use futures_util::future::join_all;

use crate::support::{App, Client, Process, Reply, Site, eventually, json, on_postgres};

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

/// Makes reading notes, and creating an `other` named "endless", run until SQLite is interrupted.
async fn make_endless(site: &Site) {
    let endless = "(WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n)";
    site.sql("ALTER TABLE app_note RENAME TO kept").await;
    site.sql(&format!("CREATE VIEW app_note AS SELECT * FROM kept WHERE {endless} > 0")).await;
    let trigger = "CREATE TRIGGER endless AFTER INSERT ON app_other WHEN new.name = 'endless'";
    site.sql(&format!("{trigger} BEGIN SELECT {endless}; END")).await;
}

#[tokio::test]
async fn sqlite_interrupts_the_statement_of_a_request_that_times_out_or_whose_client_leaves() {
    if on_postgres() {
        return;
    }
    let app = App::start(FILES).await;
    let (site, key) = (app.site.clone(), app.owner().key);
    app.owner().data(CREATE, json!({})).await;
    app.stop().await;
    let serve = |request_ms: &str| {
        let mut command = site.command(&["serve"]);
        command.env("PLINTH_LIMITS_REQUEST_MS", request_ms).env("PLINTH_DATABASE_ACQUIRE_TIMEOUT_MS", "500");
        command.env("PLINTH_DATABASE_TENANT_CONNECTIONS", "2");
        Process::spawn(command)
    };
    let servers = [serve("2000"), serve("3600000")];
    let (hasty, patient) = (servers[0].client(&key).await, servers[1].client(&key).await);
    make_endless(&site).await;

    // A statement that went on would keep its connection: the one writer, or one of the tenant's two readers.
    let write = r#"mutation { createOther(input: { name: "endless" }) { id } }"#;
    let quick_write = r#"mutation { createOther(input: { name: "quick" }) { id } }"#;
    for (endless, connections, quick) in [(COUNT, 2, "{ others { totalCount } }"), (write, 1, quick_write)] {
        let until = async |client: &Client, code: &str| {
            let answers = async || (client.send(quick, json!({})).await.code() == code).then_some(());
            eventually(&format!("{quick} gets the code {code:?}"), answers).await;
        };
        let occupy = async |client: &Client| {
            let run = async || (client.code(endless, json!({})).await == "LIMIT_EXCEEDED").then_some(());
            join_all((0..connections).map(|_| eventually("it runs out of time", run))).await;
        };
        occupy(&hasty).await;
        until(&hasty, "").await;

        tokio::select! {
            () = occupy(&patient) => panic!("it has no time limit to speak of"),
            () = until(&patient, "UNAVAILABLE") => {}
        }
        until(&patient, "").await;
    }
    assert!(site.sql("SELECT 1 FROM app_other WHERE name = 'endless'").await.is_empty());
}

fn transactions(reply: &Reply) -> usize {
    reply.sql.iter().filter(|sql| sql.starts_with("BEGIN")).count()
}

#[tokio::test]
async fn postgres_runs_the_victim_of_a_deadlock_again() {
    if !on_postgres() {
        return;
    }
    let app = App::start(FILES).await;
    let owner = app.owner();
    let create = r#"mutation { createNotes(inputs: [{ name: "a" }, { name: "b" }, { name: "c" }]) { id } }"#;
    let notes = owner.data(create, json!({})).await["createNotes"].take();
    let id = |at: usize| notes[at]["id"].as_str().unwrap();
    let lock = |at| format!("SELECT FROM app_note WHERE id = '{}' FOR UPDATE", id(at));
    let (pause, rival) = (app.site.postgres().await, app.site.postgres().await);
    pause.batch_execute(&format!("BEGIN; {}", lock(1))).await.unwrap();
    rival.batch_execute(&format!("SET deadlock_timeout = '1h'; BEGIN; {}", lock(2))).await.unwrap();

    // The gateway closes the cycle, so it is the one that finds it.
    let cycle = async {
        until_blocked(&app, 1).await;
        let cross = format!("{}; COMMIT", lock(0));
        let release = async {
            until_blocked(&app, 2).await;
            drop(pause);
        };
        tokio::join!(rival.batch_execute(&cross), release).0.unwrap();
    };
    let update =
        |at| format!(r#"n{at}: updateNote(id: "{}", input: {{ name: "z" }}) {{ _version }}"#, id(at));
    let mutation = format!("mutation {{ {} {} {} }}", update(0), update(1), update(2));
    let (reply, ()) = tokio::join!(owner.send(&mutation, json!({})), cycle);
    let once = json!({ "_version": 2 });
    assert_eq!(reply.body, json!({ "data": { "n0": once, "n1": once, "n2": once } }));
    assert_eq!(transactions(&reply), 2);
}

#[tokio::test]
async fn postgres_runs_an_operation_again_when_its_prepared_statement_is_stale() {
    if !on_postgres() {
        return;
    }
    let app = App::start(FILES).await;
    let (owner, mut created) = (app.owner(), 0);
    let create = r#"mutation { createNote(input: { name: "x" }) { name } }"#;
    let mut types = ["varchar", "text"].into_iter().cycle();
    for operation in [create, "{ notes { nodes { name } } }"] {
        // Only a connection that has prepared the statement meets the change, and the pool may give another.
        eventually("a stale statement is met", async || {
            owner.data(operation, json!({})).await;
            app.site.sql(&format!("ALTER TABLE app_note ALTER name TYPE {}", types.next()?)).await;
            let reply = owner.send(operation, json!({})).await;
            assert_eq!(reply.code(), "", "{}", reply.text);
            created += if operation == create { 2 } else { 0 };
            let runs = if operation == create { transactions(&reply) } else { reply.sql.len() };
            (runs > 1).then_some(())
        })
        .await;
    }
    assert_eq!(count(&owner).await, created);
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
