//! `graphql-transport-ws` on `/graphql`.
//!
//! async-graphql speaks the protocol and interleaves the operations. Messages pass through `protocol` on their
//! way in and out, which adds the rules that it leaves out.

mod operations;
mod protocol;

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use async_graphql_axum::{GraphQLProtocol, GraphQLWebSocket};
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade};
use axum::extract::{FromRequestParts, Request};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::stream::SplitSink;
use futures_util::{Sink, SinkExt, StreamExt, sink};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use operations::Operations;
use protocol::State;

use super::Server;
use super::media::Media;
use super::reply::{Refusal, Reply, RequestId};

const PROTOCOL: &str = "graphql-transport-ws";
/// How long a client has to send `connection_init`.
const HANDSHAKE: Duration = Duration::from_secs(10);
/// How often an idle connection is shown to be alive, to proxies and to this gateway.
const HEARTBEAT: Duration = Duration::from_secs(25);
/// How long a client has to take the reason why its socket ends.
const FAREWELL: Duration = Duration::from_secs(30);
/// Most sockets are idle, so each starts with little room to read into.
const READ_BUFFER: usize = 4 << 10;

/// Why a socket ends, as the code of its close frame.
#[derive(Clone, Copy, Debug)]
enum Close {
    ShuttingDown = 1001,
    TryLater = 1013,
    BadMessage = 4400,
    NotInitialised = 4401,
    Unauthenticated = 4403,
    NoHandshake = 4408,
    IdInUse = 4409,
    TooSlow = 4413,
    InitialisedTwice = 4429,
}

struct Socket {
    server: Arc<Server>,
    id: RequestId,
    /// Those of the upgrade request.
    headers: HeaderMap,
    /// Set by `connection_init`; it holds None for an anonymous caller.
    credential: OnceLock<Option<Arc<str>>>,
    /// By the client's ids.
    operations: Mutex<HashMap<String, State>>,
    sink: tokio::sync::Mutex<SplitSink<WebSocket, Message>>,
    closing: watch::Sender<Option<(Close, String)>>,
}

pub(super) fn is_upgrade(headers: &HeaderMap) -> bool {
    headers.get(header::UPGRADE).is_some_and(|to| to.as_bytes().eq_ignore_ascii_case(b"websocket"))
}

pub(super) async fn upgrade(server: Arc<Server>, request: Request) -> Response {
    let (mut head, _) = request.into_parts();
    let id = RequestId::of(&head.headers);
    let upgrade = match WebSocketUpgrade::from_request_parts(&mut head, &()).await {
        Ok(upgrade) => upgrade.protocols([PROTOCOL]),
        Err(rejection) => return rejection.into_response(),
    };
    // The extractor would take the older protocol if the client listed that first.
    head.headers.insert(header::SEC_WEBSOCKET_PROTOCOL, HeaderValue::from_static(PROTOCOL));
    let protocol = GraphQLProtocol::from_request_parts(&mut head, &()).await.ok();
    let Some(protocol) = protocol.filter(|_| upgrade.selected_protocol().is_some()) else {
        let refusal =
            Refusal::with(StatusCode::BAD_REQUEST, "A WebSocket needs the protocol graphql-transport-ws");
        return Reply::refused(refusal, id.as_str()).into_http(Media::Json, &id);
    };
    let largest = server.parts.settings.limits.body_bytes;
    let upgrade = upgrade.max_message_size(largest).max_frame_size(largest).read_buffer_size(READ_BUFFER);
    upgrade.on_upgrade(move |connection| serve(server, id, head.headers, protocol, connection))
}

async fn serve(
    server: Arc<Server>,
    id: RequestId,
    headers: HeaderMap,
    protocol: GraphQLProtocol,
    connection: WebSocket,
) {
    let (parts, (sink, mut stream)) = (server.parts.clone(), connection.split());
    let counted = parts.tasks.token();
    let socket = Arc::new(Socket {
        server,
        id,
        headers,
        credential: OnceLock::new(),
        operations: Mutex::default(),
        sink: sink.into(),
        closing: watch::Sender::default(),
    });
    let incoming = stream.by_ref().filter_map(|message| socket.receive(message)).boxed();
    let outgoing: Pin<Box<dyn Sink<Message, Error = ()> + Send>> =
        Box::pin(sink::unfold((), |(), message| socket.deliver(message)));
    let served =
        GraphQLWebSocket::new_with_pair(outgoing, incoming, Operations::new(socket.clone()), protocol);
    let mut closing = socket.closing.subscribe();
    tokio::select! {
        () = served.serve() => {}
        () = socket.watch_credential() => {}
        () = socket.beat() => {}
        _ = closing.changed() => {}
        error = parts.services.records.database.retired() => socket.close(Close::TryLater, error.message()),
        () = parts.stopping.cancelled() => socket.close(Close::ShuttingDown, "The gateway is shutting down"),
    }

    let Some((code, reason)) = socket.closing.send_replace(None) else { return };
    let frame = CloseFrame { code: code as u16, reason: reason.into() };
    let said = async { socket.sink.lock().await.send(Message::Close(Some(frame))).await };
    let stopped = async {
        parts.stopping.cancelled().await;
        sleep(Duration::from_secs(1)).await;
    };
    tokio::select! {
        _ = timeout(FAREWELL, said) => {}
        () = stopped => {}
    }
    drop(counted);
    // Closing with input unread would reset the connection, and could lose the reason.
    timeout(FAREWELL, async { while let Some(Ok(_)) = stream.next().await {} }).await.ok();
}

impl Socket {
    /// Ends the socket. The first reason given stands.
    fn close(&self, code: Close, reason: &str) {
        // A close frame has room for 123 bytes.
        let reason = reason.get(..reason.floor_char_boundary(123)).unwrap_or_default();
        self.closing
            .send_if_modified(|first| first.is_none() && first.replace((code, reason.to_owned())).is_none());
    }

    /// Fails if the client is gone, or has stopped reading.
    async fn send(&self, message: Message) -> Result<(), ()> {
        let stall = Duration::from_millis(self.server.parts.settings.limits.socket_stall_ms);
        let sent = timeout(stall, async { self.sink.lock().await.send(message).await }).await;
        let sent = sent
            .map_err(|_| self.close(Close::TooSlow, "The client has fallen behind (limits.socket_stall_ms)"));
        sent?.map_err(drop)
    }

    async fn watch_credential(&self) {
        let handshake = async {
            loop {
                match self.credential.get() {
                    Some(credential) => return credential,
                    None => sleep(Duration::from_millis(100)).await,
                }
            }
        };
        match timeout(HANDSHAKE, handshake).await {
            Ok(credential) => {
                let error = self.server.parts.services.identity.lapsed(credential.as_deref()).await;
                self.close(Close::Unauthenticated, error.message());
            }
            Err(_) => self.close(Close::NoHandshake, "Connection initialisation timeout"),
        }
    }

    async fn beat(&self) {
        let interval = HEARTBEAT.min(self.server.parts.settings.http.idle_time() / 3);
        loop {
            sleep(interval).await;
            if self.send(Message::Ping(Default::default())).await.is_err() {
                return;
            }
        }
    }

    fn operations(&self) -> MutexGuard<'_, HashMap<String, State>> {
        self.operations.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
