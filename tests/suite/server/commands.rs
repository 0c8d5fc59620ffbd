//! `dev`, `serve`, `schema`, `tenant` and `key`, through the real binary.

use super::*;

#[tokio::test]
async fn dev_in_an_empty_folder_serves_the_demo_and_its_examples_run() {
    let site = Site::new(&[]).await;
    let dev = site.spawn(&["dev"]);
    let link = dev.expect("GraphiQL   ").await;
    let (page, key) = link.split_once("#key=").unwrap();
    let owner = dev.client(key).await;
    assert_eq!(page, format!("{}/graphiql", owner.url));
    assert_eq!(dev.expect("Owner key  ").await, key);
    assert!(!dev.stderr().contains(key));
    assert!(owner.get("/graphiql").await.text.contains("query Accounts"));

    let examples = include_str!("../../../config/examples.graphql");
    let run = async |name| owner.post(&json!({ "query": examples, "operationName": name })).await;
    let accounts = run("Accounts").await;
    assert!(accounts.body["data"]["accounts"]["nodes"][4].is_object(), "{}", accounts.text);
    for name in ["Pipeline", "NewDeal", "NewDeal", "AddField"] {
        let reply = run(name).await;
        assert_eq!(reply.code(), "", "{name}: {}", reply.text);
    }

    // With no folder, other commands leave the stored metadata as it is.
    let rep = site.cli(&["key", "create", "--email", "new@example.com", "--role", "sales_rep"]).await.ok();
    assert_eq!(role_names(&owner.with_key(rep.trim())).await, ["sales_rep"]);
    assert!(site.cli(&["schema", "--tenant", "default"]).await.ok().contains("renewalDate"));
    dev.terminate();
    dev.wait().await.ok();
}

#[tokio::test]
async fn dev_refuses_other_addresses_and_serve_a_port_in_use() {
    let site = Site::new(FILES).await;
    assert!(site.cli(&["dev", "--listen", "0.0.0.0:0"]).await.failure().contains("loopback only"));
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    assert!(
        site.cli(&["serve", "--listen", &address])
            .await
            .failure()
            .contains(&format!("Cannot listen on {address}"))
    );
}

#[tokio::test]
async fn serve_makes_no_key_and_logs_no_requests() {
    let site = Site::new(FILES).await;
    let server = site.spawn(&["serve"]);
    server.url().await;
    assert_eq!(site.sql("SELECT count(*) FROM api_keys").await[0][0].as_deref(), Some("0"));

    let key = site.cli(&["key", "create", "--email", "a@example.com", "--role", "member"]).await.ok();
    assert_eq!(key.lines().count(), 1);
    let reply = server.client(&key).await.send(CREATE, json!({})).await;
    assert_eq!(reply.code(), "");
    server.terminate();
    let output = server.wait().await;
    assert!(!output.stderr.contains(reply.header("x-request-id")));
    assert_eq!(output.ok(), "");
}

#[tokio::test]
async fn a_missing_application_is_explained() {
    let site = Site::new(&[]).await;
    for command in [&["serve"][..], &["schema"], &["sync"], &["tenant", "list"]] {
        assert!(site.cli(command).await.failure().contains("plinth init"), "{command:?}");
    }
    assert!(site.cli(&["dev", "--config", "elsewhere"]).await.failure().contains("elsewhere"));
}

#[tokio::test]
async fn the_database_is_the_flags_then_the_variables_then_a_file_under_data() {
    let site = Site::new(FILES).await;
    site.cli(&["sync", "--database", "sqlite:flag.db"]).await.ok();
    let mut command = site.command(&["sync"]);
    command.env_remove("DATABASE_URL");
    Output::of(command).await.ok();
    assert!(site.root().join("flag.db").exists() && site.root().join("data/plinth.db").exists());
}

#[tokio::test]
async fn schema_prints_what_a_role_sees_without_a_database() {
    let site = Site::new(FILES).await;
    let schema = async |role| site.cli(&["schema", "--role", role, "--database", "nothing://"]).await;
    let (owner, reader) = (schema("owner").await.ok(), schema("reader").await.ok());
    assert!(owner.contains("budget") && owner.contains("createMemo"));
    assert!(reader.contains("type Memo ") && !reader.contains("budget") && !reader.contains("createMemo"));
    assert!(schema("raeder").await.failure().contains("did you mean `reader`"));
}

#[tokio::test]
async fn tenants_are_created_changed_and_listed_without_their_secrets() {
    let app = App::start(FILES).await;
    app.cli(&["tenant", "create", "shop", "--time-zone", "Europe/Paris", "--env", "HOOK=a=hunter2"])
        .await
        .ok();
    app.cli(&["tenant", "set", "shop", "--env", "OTHER=1"]).await.ok();
    assert_eq!(app.cli(&["tenant", "list"]).await.ok(), "default\tUTC\nshop\tEurope/Paris\tHOOK,OTHER\n");

    let refused: [(&[&str], &str); 4] = [
        (&["create", "shop"], "shop"),
        (&["set", "nowhere"], "nowhere"),
        (&["set", "shop", "--time-zone", "Mars/Olympus"], "Mars/Olympus"),
        (&["set", "shop", "--env", "HOOK"], "NAME=VALUE"),
    ];
    for (args, mention) in refused {
        assert!(app.cli(&[&["tenant"], args].concat()).await.failure().contains(mention), "{args:?}");
    }
    let key = app.cli(&["key", "create", "--email", "a@example.com", "--tenant", "shop"]).await.ok();
    let me = app.owner().with_key(key.trim()).data("{ me { tenant timeZone } }", json!({})).await;
    assert_eq!(me["me"], json!({ "tenant": "shop", "timeZone": "Europe/Paris" }));
}

#[tokio::test]
async fn key_create_finds_or_makes_its_user_and_a_mistake_leaves_nothing() {
    let app = App::start(FILES).await;
    let create = async |args: &[&str]| app.cli(&[&["key", "create", "--email"], args].concat()).await;
    let agent = app.owner().with_key(create(&["a_bot@example.com", "--agent"]).await.ok().trim());
    assert_eq!(role_names(&agent).await, ["agent_default"]);
    assert_eq!(agent.data("{ me { user { kind } } }", json!({})).await["me"]["user"]["kind"], "AGENT");

    create(&["A_Bot@example.com", "--role", "reader"]).await.ok();
    eventually("the running gateway knows", async || (role_names(&agent).await.len() == 2).then_some(()))
        .await;

    assert!(create(&["b@example.com", "--role", "raeder"]).await.failure().contains("did you mean `reader`"));
    for address in ["%", "", "nobody"] {
        assert!(create(&[address]).await.failure().contains("mail"), "{address}");
    }
    assert_eq!(app.owner().data("{ users { totalCount } }", json!({})).await["users"]["totalCount"], 2);
}

#[tokio::test]
async fn an_application_begun_after_the_demo_inherits_nothing_from_it() {
    let site = Site::new(&[]).await;
    let command = |args: &[&str]| {
        let mut command = site.command(args);
        command.env_remove("DATABASE_URL");
        command
    };
    let demo = Process::spawn(command(&["dev"]));
    demo.expect("Owner key").await;
    assert!(Output::of(command(&["export", "currency"])).await.ok().contains("USD"));
    drop(demo);

    Output::of(command(&["init"])).await.ok();
    Output::of(command(&["sync"])).await.ok();
    let schema = Output::of(command(&["schema", "--tenant", "default"])).await.ok();
    assert!(schema.contains("type Ticket ") && !schema.contains("type Opportunity "));
}

#[tokio::test]
async fn a_command_run_inside_a_config_folder_uses_it() {
    let site = Site::new(&[]).await;
    site.cli(&["init", "shop"]).await.ok();
    let mut command = site.command(&["schema"]);
    command.current_dir(site.root().join("shop"));
    assert!(Output::of(command).await.ok().contains("type Ticket "));
}

#[tokio::test]
async fn a_failure_that_nobody_reads_is_still_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let site = Site::new(FILES).await;
    assert_eq!(site.command(&["export", "nothing"]).stderr(writer).status().unwrap().code(), Some(1));
}
