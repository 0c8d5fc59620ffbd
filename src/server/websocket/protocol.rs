//! The rules of the protocol that async-graphql leaves out: the close codes, ids in use, and `error` messages.

use axum::extract::ws::Message;
use axum::http::header::AUTHORIZATION;
use serde_json::json;

use super::{Close, Socket};
use crate::error::{Error, ErrorCode, Result};
use crate::server::{bearer, json, layers};
use crate::value::Json;

/// An operation that async-graphql has yet to report as complete.
pub(super) enum State {
    /// With its payload, which async-graphql never sees: it would spoil the numbers among the variables.
    Received(Json),
    Running,
    /// The client is to get these errors instead.
    Failed(Json),
}

type Refused = (Close, String);

impl Socket {
    /// What async-graphql is to see of a message from the client.
    pub(super) async fn receive(
        &self,
        message: Result<Message, axum::Error>,
    ) -> Option<Result<Message, axum::Error>> {
        let bytes = match message {
            Ok(message @ (Message::Text(_) | Message::Binary(_))) => message.into_data(),
            Ok(_) => return None,
            Err(error) => {
                self.close(Close::BadMessage, &error.to_string());
                return Some(Err(error));
            }
        };
        match self.check(&bytes).await {
            Ok(message) => message.map(|message| Ok(Message::text(message.to_string()))),
            Err((code, reason)) => {
                self.close(code, &reason);
                // Nothing that follows a refused message may run.
                std::future::pending().await
            }
        }
    }

    async fn check(&self, bytes: &[u8]) -> Result<Option<Json>, Refused> {
        let limits = &self.server.parts.settings.limits;
        let message = json::parse(bytes, "The message", limits);
        let mut message = message.map_err(|error| (Close::BadMessage, error.message().to_owned()))?;
        let payload = message.get_mut("payload").map(Json::take).unwrap_or_default();
        Ok(match (message["type"].as_str(), message["id"].as_str()) {
            (Some("connection_init"), _) => {
                self.initialise(&payload).await?;
                Some(json!({ "type": "connection_init" }))
            }
            (Some("ping"), _) => Some(json!({ "type": "ping" })),
            (Some("pong"), _) => None,
            (Some("subscribe"), Some(_)) if self.credential.get().is_none() => {
                return Err((Close::NotInitialised, "Unauthorized".to_owned()));
            }
            (Some("subscribe"), Some(id)) => {
                if self.operations().insert(id.to_owned(), State::Received(payload)).is_some() {
                    return Err((Close::IdInUse, format!("Subscriber for {id} already exists")));
                }
                // The query is all that reaches the executor, so it carries the id.
                Some(json!({ "type": "subscribe", "id": id, "payload": { "query": id } }))
            }
            (Some("complete"), Some(id)) => {
                self.operations().remove(id).map(|_| json!({ "type": "complete", "id": id }))
            }
            _ => {
                return Err((Close::BadMessage, "The message is not one of graphql-transport-ws".to_owned()));
            }
        })
    }

    async fn initialise(&self, payload: &Json) -> Result<(), Refused> {
        if self.credential.get().is_some() {
            return Err((Close::InitialisedTwice, "Too many initialisation requests".to_owned()));
        }
        // Clients differ in whether they nest it under `headers`.
        let entries = [payload, &payload["headers"]].into_iter().filter_map(Json::as_object).flatten();
        let given = entries
            .filter(|(key, _)| key.eq_ignore_ascii_case("authorization"))
            .find_map(|(_, value)| value.as_str());
        let header = self.headers.get(AUTHORIZATION).map(|header| header.to_str().unwrap_or_default());
        let refused = |error: Error| {
            let code = if error.code() == ErrorCode::Unauthenticated {
                Close::Unauthenticated
            } else {
                Close::TryLater
            };
            (code, error.message().to_owned())
        };
        let credential = given.or(header).map(bearer).transpose().map_err(refused)?;
        if credential.is_none() && !layers::allows_origin(&self.server.parts.settings.http, &self.headers) {
            return Err((
                Close::Unauthenticated,
                "A page that is not in http.cors_origins needs a credential".to_owned(),
            ));
        }
        self.server.parts.services.identity.authenticate(credential).await.map_err(refused)?;
        self.credential.get_or_init(|| credential.map(Into::into));
        Ok(())
    }

    /// Sends what the client is to see of a message from async-graphql.
    pub(super) async fn deliver(&self, message: Message) -> Result<(), ()> {
        let completed = match &message {
            Message::Text(text) if text.starts_with(r#"{"type":"complete""#) => {
                serde_json::from_str::<Json>(text).ok()
            }
            _ => None,
        };
        let Some(id) = completed.as_ref().and_then(|completed| completed["id"].as_str()) else {
            return self.send(message).await;
        };
        let state = self.operations().remove(id);
        match state {
            Some(State::Received(_) | State::Running) => self.send(message).await,
            Some(State::Failed(errors)) => {
                self.send(Message::text(json!({ "type": "error", "id": id, "payload": errors }).to_string()))
                    .await
            }
            // The client completed it, and expects no echo.
            None => Ok(()),
        }
    }
}
