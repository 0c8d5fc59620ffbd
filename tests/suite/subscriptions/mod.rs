//! Subscriptions, over real WebSockets.

mod cascades;
mod events;
mod permissions;
mod protocol;
mod resuming;

use std::collections::VecDeque;

use futures_util::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream};

use crate::support::{App, Client, DEADLINE, Json, json};
use crate::write::{create, delete, update};

const OBJECTS: &str = r#"
- name: ticket
  fields:
    - { name: name, type: text }
    - { name: body, type: textarea }
    - { name: cost, type: currency }
    - { name: open, type: boolean }
    - { name: doubled, formula: cost * 2 }
    - { name: owner_id, type: lookup, referenceTo: user }
- name: reply
  fields: [{ name: ticket_id, type: masterDetail, referenceTo: ticket }]
"#;

const ROLES: &str = r#"
- name: agent
  permissions: [{ object: ticket, actions: [read], where: owner_id = $currentUser, hiddenFields: [cost] }]
"#;

const FILES: [(&str, &str); 2] = [("desk.object.yml", OBJECTS), ("desk.role.yml", ROLES)];

const CHANGES: &str = "subscription($filter: TicketFilter, $after: String) {
    event: ticketChanged(filter: $filter, after: $after) { kind id changedFields cursor record { name } } }";

pub struct Socket {
    stream: WebSocketStream<MaybeTlsStream<TcpStream>>,
    /// Messages that came while another was awaited.
    early: VecDeque<Json>,
}

impl Socket {
    /// A socket that has not sent `connection_init`.
    pub async fn bare(client: &Client, headers: &[(&'static str, &str)]) -> Self {
        let mut request = client.socket_url().into_client_request().unwrap();
        for (name, value) in headers {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        request
            .headers_mut()
            .insert("sec-websocket-protocol", "graphql-ws, graphql-transport-ws".parse().unwrap());
        let (stream, _) = tokio_tungstenite::connect_async_with_config(request, None, true).await.unwrap();
        Self { stream, early: VecDeque::new() }
    }

    pub async fn open(client: &Client) -> Self {
        let mut socket = Self::bare(client, &[]).await;
        socket.send(json!({ "type": "connection_init", "payload": { "authorization": format!("Bearer {}", client.key) } })).await;
        assert_eq!(socket.receive().await["type"], "connection_ack");
        socket
    }

    /// A socket with one subscription, which has started.
    pub async fn listen(client: &Client, query: &str, variables: Json) -> Self {
        let mut socket = Self::open(client).await;
        socket.start("1", query, variables).await;
        // Operations start in order, so the end of this one shows that the subscription is under way.
        socket.start("barrier", "{ __typename }", json!({})).await;
        loop {
            match socket.read().await {
                message if message["id"] == "1" => socket.early.push_back(message),
                message if message["type"] == "complete" => return socket,
                message => assert_eq!(message["type"], "next", "{message}"),
            }
        }
    }

    pub async fn send(&mut self, message: Json) {
        self.stream.send(Message::text(message.to_string())).await.unwrap();
    }

    pub async fn start(&mut self, id: &str, query: &str, variables: Json) {
        self.send(
            json!({ "type": "subscribe", "id": id, "payload": { "query": query, "variables": variables } }),
        )
        .await;
    }

    /// The next message; a close frame comes as `{close, reason}`.
    pub async fn receive(&mut self) -> Json {
        match self.early.pop_front() {
            Some(message) => message,
            None => self.read().await,
        }
    }

    async fn read(&mut self) -> Json {
        loop {
            match tokio::time::timeout(DEADLINE, self.stream.next()).await.expect("no message came") {
                Some(Ok(Message::Text(text))) => return serde_json::from_str(&text).unwrap(),
                Some(Ok(Message::Close(Some(frame)))) => {
                    return json!({ "close": u16::from(frame.code), "reason": frame.reason.as_str() });
                }
                Some(Ok(Message::Ping(_))) => {}
                other => panic!("the socket ended without a reason: {other:?}"),
            }
        }
    }

    async fn event(&mut self) -> Json {
        let mut message = self.receive().await;
        assert!(message["type"] == "next" && message["payload"].get("errors").is_none(), "{message}");
        message["payload"]["data"]["event"].take()
    }

    /// The next event as `[kind, name, changedFields]`.
    async fn brief(&mut self) -> Json {
        let event = self.event().await;
        json!([event["kind"], event["record"]["name"], event["changedFields"]])
    }

    /// The code of the error that must end the next operation.
    async fn error(&mut self) -> Json {
        let mut message = self.receive().await;
        assert_eq!(message["type"], "error", "{message}");
        message["payload"][0]["extensions"]["code"].take()
    }
}
