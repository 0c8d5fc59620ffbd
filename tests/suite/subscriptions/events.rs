//! What a subscriber is sent.

use super::*;

#[tokio::test]
async fn each_committed_change_arrives_in_order_with_the_record_as_it_left_it() {
    let app = App::start(&FILES).await;
    let owner = app.owner();
    create(&owner, "Ticket", json!({ "name": "earlier" })).await;
    let mut socket = Socket::listen(&owner, CHANGES, json!({})).await;
    owner
        .error(
            r#"mutation { createTicket(input: {name: "undone"}) { id } deleteTicket(id: "x") }"#,
            json!({}),
        )
        .await;
    create(&app.tenant("other").await.owner(), "Ticket", json!({ "name": "foreign" })).await;
    let all = r#"mutation {
        createTicket(input: {name: "a"}) { id }
        b: updateTickets(filter: {name: {eq: "a"}}, input: {name: "b", cost: 1}) { count }
        c: updateTickets(filter: {name: {eq: "b"}}, input: {name: "b"}) { count }
        deleteTickets(filter: {name: {eq: "b"}}) { ids } }"#;
    let id = owner.data(all, json!({})).await["deleteTickets"]["ids"][0].take();
    assert_eq!(socket.brief().await, json!(["CREATED", "a", ["name", "open"]]));
    assert_eq!(socket.brief().await, json!(["UPDATED", "b", ["name", "cost"]]));
    let last = socket.event().await;
    assert_eq!(json!([last["kind"], last["id"], last["record"]]), json!(["DELETED", id, null]));
}

#[tokio::test]
async fn a_record_enters_and_leaves_a_filter() {
    let app = App::start(&FILES).await;
    let owner = app.owner();
    let mut socket = Socket::listen(&owner, CHANGES, json!({ "filter": { "doubled": { "gt": 2.5 } } })).await;
    let id = create(&owner, "Ticket", json!({ "name": "a", "cost": "1.25" })).await;
    update(&owner, "Ticket", &id, json!({ "cost": "1.26" })).await;
    update(&owner, "Ticket", &id, json!({ "cost": 0, "name": "b" })).await;
    delete(&owner, "Ticket", &id).await;
    create(&owner, "Ticket", json!({ "name": "last", "cost": 9 })).await;
    assert_eq!(socket.brief().await, json!(["UPDATED", "a", ["cost"]]));
    assert_eq!(socket.brief().await, json!(["LEFT", null, []]));
    assert_eq!(socket.brief().await[1], "last");
}

#[tokio::test]
async fn an_event_has_formulas_and_related_records_and_cascades_are_events_too() {
    let app = App::start(&FILES).await;
    let owner = app.owner();
    let selection = "_label _version _can doubled open owner { id } replies { totalCount }";
    let query = format!("subscription {{ event: ticketChanged {{ record {{ {selection} }} }} }}");
    let mut tickets = Socket::listen(&owner, &query, json!({})).await;
    let mut replies =
        Socket::listen(&owner, "subscription { event: replyChanged { kind } }", json!({})).await;
    let input = json!({ "name": "a", "cost": "1.50", "ownerId": owner.id, "replies": { "create": [{}] } });
    let id = create(&owner, "Ticket", input).await;
    let read = owner
        .data(
            &format!("query($id: ID!) {{ record: ticket(id: $id) {{ {selection} }} }}"),
            json!({ "id": id }),
        )
        .await;
    assert_eq!(tickets.event().await, read);
    delete(&owner, "Ticket", &id).await;
    assert_eq!(
        [replies.event().await, replies.event().await],
        [json!({ "kind": "CREATED" }), json!({ "kind": "DELETED" })]
    );
}

#[tokio::test]
async fn a_schema_change_is_announced_with_its_version_and_subscriptions_go_on() {
    let app = App::start(&FILES).await;
    let owner = app.owner();
    let mut schema = Socket::listen(&owner, "subscription { event: sysSchemaChanged }", json!({})).await;
    let mut tickets =
        Socket::listen(&owner, "subscription { event: ticketChanged { record { _values } } }", json!({}))
            .await;
    for name in ["first", "second"] {
        let add = r#"mutation($name: String!) { sysAddAttribute(object: "ticket", input: {name: $name, type: "text", label: "L"}) { id } }"#;
        owner.data(add, json!({ "name": name })).await;
        assert_eq!(
            schema.event().await,
            owner.data("{ sys { schemaVersion } }", json!({})).await["sys"]["schemaVersion"]
        );
    }
    create(&owner, "Ticket", json!({ "second": "x" })).await;
    assert_eq!(tickets.event().await["record"]["_values"]["second"], "x");
}

#[tokio::test]
async fn subscribers_with_the_same_operation_and_grants_share_the_work() {
    use std::sync::atomic::{AtomicUsize, Ordering};

    /// Never the same twice, so that each rendering of `NOW()` differs from every other.
    struct Ticking(AtomicUsize);
    impl plinth::Clock for Ticking {
        fn now(&self) -> std::time::SystemTime {
            let tick = self.0.fetch_add(1, Ordering::Relaxed) as u64;
            std::time::UNIX_EPOCH + std::time::Duration::from_micros(1_800_000_000_000_000 + tick)
        }
    }
    let files = [("b.object.yml", "{ name: beat, fields: [{ name: seen_at, formula: NOW() }] }")];
    let app = App::builder().files(&files).with(|builder| builder.clock(Ticking(0.into()))).start().await;
    let mut sockets = Vec::new();
    for n in 0..8 {
        let member = app.user(&format!("member{n}@example.com"), &["member"]).await;
        sockets.push(
            Socket::listen(&member, "subscription { event: beatChanged { record { seenAt } } }", json!({}))
                .await,
        );
    }
    create(&app.owner(), "Beat", json!({})).await;
    let mut renderings = std::collections::BTreeSet::new();
    for socket in &mut sockets {
        renderings.insert(socket.event().await.to_string());
    }
    assert_eq!(renderings.len(), 1, "{renderings:?}");
}

#[tokio::test]
async fn the_documented_example_runs_on_the_demo() {
    let example = include_str!("../../../docs/subscriptions.md").split("```").nth(1).unwrap();
    let app = App::demo().await;
    let mut socket = Socket::listen(&app.owner(), example.strip_prefix("graphql").unwrap(), json!({})).await;
    create(&app.owner(), "Account", json!({ "name": "Acme", "industry": "FINANCE" })).await;
    assert_eq!(socket.receive().await["payload"]["data"]["accountChanged"]["record"]["name"], "Acme");
}
