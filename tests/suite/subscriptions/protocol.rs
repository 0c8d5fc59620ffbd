//! `graphql-transport-ws` itself.

use std::time::Duration;

use super::*;

#[tokio::test]
async fn queries_and_mutations_run_over_the_socket_with_exact_numbers() {
    let app = App::start(&FILES).await;
    let mut socket = Socket::open(&app.owner()).await;
    let variables = serde_json::from_str(r#"{"cost": 90071992547409.93}"#).unwrap();
    socket
        .start(
            "m",
            "mutation($cost: Decimal) { event: createTicket(input: {cost: $cost}) { cost } }",
            variables,
        )
        .await;
    assert_eq!(socket.event().await, json!({ "cost": "90071992547409.93" }));
    assert_eq!(socket.receive().await, json!({ "type": "complete", "id": "m" }));

    socket.start("m", r#"mutation { createReply(input: {}) { id } }"#, json!({})).await;
    let failed = socket.receive().await["payload"].take();
    assert_eq!((&failed["data"], &failed["errors"][0]["path"]), (&Json::Null, &json!(["createReply"])));
    assert_eq!(failed["errors"][0]["extensions"]["violations"][0]["rule"], "required");
    assert_eq!(socket.receive().await["type"], "complete");

    socket.start("q", "{ nothing }", json!({})).await;
    assert_eq!(socket.error().await, "GRAPHQL_VALIDATION_FAILED");
    socket.send(json!({ "type": "ping" })).await;
    assert_eq!(socket.receive().await["type"], "pong");
}

#[tokio::test]
async fn a_subscription_sees_a_mutation_sent_right_after_it_and_stops_when_completed() {
    let app = App::start(&FILES).await;
    let mut socket = Socket::open(&app.owner()).await;
    socket.start("1", CHANGES, json!({})).await;
    socket.start("2", r#"mutation { createTicket(input: {name: "a"}) { id } }"#, json!({})).await;
    let messages = [socket.receive().await, socket.receive().await, socket.receive().await];
    assert_eq!(messages.iter().filter(|message| message["id"] == "1").count(), 1);

    socket.send(json!({ "type": "complete", "id": "1" })).await;
    socket.start("1", "{ event: __typename }", json!({})).await;
    assert_eq!(socket.event().await, "Query");
    assert_eq!(socket.receive().await["type"], "complete");
}

#[tokio::test]
async fn a_broken_rule_closes_the_socket_with_its_code() {
    let app = App::start(&FILES).await;
    let owner = app.owner();
    let subscribe = json!({ "type": "subscribe", "id": "1", "payload": { "query": CHANGES } });
    let init = |authorization: &str| json!({ "type": "connection_init", "payload": { "Authorization": authorization } });
    let deep = (0..100).fold(json!(1), |inner, _| json!([inner]));
    let early = [
        (subscribe.clone(), 4401),
        (init("Bearer wrong"), 4403),
        (json!({ "type": "connection_init" }), 4403),
    ];
    for (message, code) in early {
        let mut socket = Socket::bare(&owner, &[]).await;
        socket.send(message).await;
        assert_eq!(socket.receive().await["close"], code);
    }
    for (message, code) in
        [(subscribe, 4409), (init(""), 4429), (json!({ "type": "start" }), 4400), (deep, 4400)]
    {
        let mut socket = Socket::listen(&owner, CHANGES, json!({})).await;
        socket.send(message).await;
        assert_eq!(socket.receive().await["close"], code);
    }
    assert!(tokio_tungstenite::connect_async(owner.socket_url()).await.is_err(), "no protocol was offered");
}

#[tokio::test]
async fn a_socket_holds_only_so_many_operations() {
    let app = App::builder().files(&FILES).settings(|s| s.limits.socket_subscriptions = 2).start().await;
    let mut socket = Socket::listen(&app.owner(), CHANGES, json!({})).await;
    socket.start("2", CHANGES, json!({})).await;
    socket.start("3", CHANGES, json!({})).await;
    let refused = socket.receive().await;
    assert_eq!(
        json!([refused["id"], refused["payload"][0]["extensions"]["code"]]),
        json!(["3", "LIMIT_EXCEEDED"])
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_slow_reader_is_disconnected() {
    let app = App::builder().files(&FILES).settings(|s| s.limits.socket_stall_ms = 20).start().await;
    let copies: String = (0..50).map(|n| format!("b{n}: body ")).collect();
    let query = format!("subscription {{ event: ticketChanged {{ record {{ {copies} }} }} }}");
    let mut socket = Socket::listen(&app.owner(), &query, json!({})).await;
    // Far more than the buffers between the two ends can hold.
    let inputs = vec![json!({ "body": "x".repeat(20_000) }); 30];
    let create = "mutation($inputs: [TicketCreateInput!]!) { createTickets(inputs: $inputs) { id } }";
    app.owner().data(create, json!({ "inputs": inputs })).await;
    for _ in 0..inputs.len() {
        let message = socket.receive().await;
        if message["type"] != "next" {
            return assert_eq!(message["close"], 4413);
        }
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
    panic!("every event was kept for the slow reader");
}

#[tokio::test]
async fn a_shutdown_says_so() {
    let app = App::start(&FILES).await;
    let mut socket = Socket::listen(&app.owner(), CHANGES, json!({})).await;
    app.stop().await;
    assert_eq!(socket.receive().await["close"], 1001);
}

#[tokio::test]
async fn an_anonymous_socket_obeys_the_cors_origins() {
    let settings = "[anonymous]\ntenant = 'default'\nrole = 'agent'\n[http]\ncors_origins = ['https://app.example.com/']";
    let app = App::builder().files(&FILES).files(&[("plinth.toml", settings)]).start().await;
    let (foreign, bearer) = (("origin", "https://other.example.com"), format!("Bearer {}", app.owner().key));
    let cases: [(&[_], bool); 5] = [
        (&[], true),
        (&[("origin", app.url.as_str())], true),
        (&[("origin", "https://app.example.com")], true),
        (&[foreign], false),
        (&[foreign, ("authorization", bearer.as_str())], true),
    ];
    for (headers, accepted) in cases {
        let mut socket = Socket::bare(&app.anonymous(), headers).await;
        socket.send(json!({ "type": "connection_init" })).await;
        assert_eq!(socket.receive().await["type"] == "connection_ack", accepted, "{headers:?}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_quiet_socket_outlasts_the_idle_time_of_a_connection() {
    let app = App::builder().files(&FILES).settings(|s| s.http.idle_ms = 1_500).start().await;
    let mut socket = Socket::listen(&app.owner(), CHANGES, json!({})).await;
    // Three pings are sent in each idle time.
    for _ in 0..4 {
        assert!(matches!(socket.stream.next().await, Some(Ok(Message::Ping(_)))));
    }
    socket.send(json!({ "type": "ping" })).await;
    assert_eq!(socket.receive().await["type"], "pong");
}

#[tokio::test]
async fn a_socket_runs_only_what_is_on_the_allow_list() {
    let manifest =
        json!({ "changes": CHANGES, "create": r#"mutation { createTicket(input: {name: "a"}) { id } }"# });
    let list = [("plinth.toml", r#"http.allow_list = ["list.json"]"#), ("list.json", &manifest.to_string())];
    let app = App::builder().files(&FILES).files(&list).start().await;
    let mut socket = Socket::open(&app.owner()).await;
    let unlisted = [
        json!({ "query": "{ __typename }" }),
        json!({ "query": "subscription { sysSchemaChanged }", "documentId": "changes" }),
        json!({ "documentId": "other" }),
    ];
    for (id, payload) in unlisted.into_iter().enumerate() {
        socket.send(json!({ "type": "subscribe", "id": id.to_string(), "payload": payload })).await;
        assert_eq!(socket.error().await, "FORBIDDEN");
    }

    for id in ["changes", "create"] {
        socket.send(json!({ "type": "subscribe", "id": id, "payload": { "documentId": id } })).await;
    }
    let messages = [socket.receive().await, socket.receive().await, socket.receive().await];
    let event = messages.iter().find(|message| message["id"] == "changes").unwrap();
    assert_eq!(event["payload"]["data"]["event"]["record"]["name"], "a");
}
