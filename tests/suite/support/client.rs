//! A GraphQL client with one credential.

use reqwest::header::HeaderMap;
use reqwest::{Method, RequestBuilder};

use super::{DEADLINE, Json, json, sql};

#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    /// `http://127.0.0.1:port`
    pub url: String,
    /// The API key or token; empty for an anonymous client.
    pub key: String,
    /// The user's id, for a client that an [`App`](super::App) made.
    pub id: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// Null unless the text is JSON.
    pub body: Json,
    /// The statements that the request sent, when its gateway runs in this process.
    pub sql: Vec<String>,
}

/// An error's `extensions.code`.
pub fn code(error: &Json) -> &str {
    error["extensions"]["code"].as_str().unwrap_or_default()
}

impl Client {
    pub fn new(url: &str, credential: Option<&str>) -> Self {
        let http = reqwest::Client::builder().no_proxy().timeout(DEADLINE).build().unwrap();
        Self { http, url: url.to_owned(), key: credential.unwrap_or_default().to_owned(), id: String::new() }
    }

    /// The same credential at another gateway, or at the same one after a restart.
    pub fn on(&self, app: &super::App) -> Self {
        Self { url: app.url.clone(), ..self.clone() }
    }

    /// Another credential at the same gateway.
    pub fn with_key(&self, key: &str) -> Self {
        Self { key: key.to_owned(), id: String::new(), ..self.clone() }
    }

    /// The data of an operation that must succeed.
    pub async fn data(&self, query: &str, variables: Json) -> Json {
        let mut reply = self.send(query, variables).await;
        assert!(reply.status == 200 && reply.body.get("errors").is_none(), "{query}\nfailed: {}", reply.text);
        reply.body["data"].take()
    }

    /// The first error of an operation that must fail.
    pub async fn error(&self, query: &str, variables: Json) -> Json {
        let reply = self.send(query, variables).await;
        assert!(reply.body["errors"][0].is_object(), "{query}\ndid not fail: {}", reply.text);
        reply.body["errors"][0].clone()
    }

    /// The code of the first error of an operation that must fail.
    pub async fn code(&self, query: &str, variables: Json) -> String {
        code(&self.error(query, variables).await).to_owned()
    }

    pub async fn send(&self, query: &str, variables: Json) -> Reply {
        self.post(&json!({ "query": query, "variables": variables })).await
    }

    /// Posts any JSON to `/graphql`.
    pub async fn post(&self, body: &Json) -> Reply {
        Reply::of(self.request(Method::POST, "/graphql").json(body)).await
    }

    pub async fn get(&self, path: &str) -> Reply {
        Reply::of(self.request(Method::GET, path)).await
    }

    /// A request with the credential, for [`Reply::of`].
    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.http.request(method, format!("{}{path}", self.url));
        if self.key.is_empty() { request } else { request.bearer_auth(&self.key) }
    }

    /// The address of the WebSocket.
    pub fn socket_url(&self) -> String {
        format!("{}/graphql", self.url.replacen("http", "ws", 1))
    }
}

impl Reply {
    pub async fn of(request: RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let text = response.text().await.unwrap();
        let body = serde_json::from_str(&text).unwrap_or_default();
        let sql = headers.get("x-request-id").map(|id| sql::take(id.to_str().unwrap())).unwrap_or_default();
        Self { status, headers, text, body, sql }
    }

    /// Empty when there is no such header.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The code of the first error; empty when there is none.
    pub fn code(&self) -> &str {
        code(&self.body["errors"][0])
    }
}
