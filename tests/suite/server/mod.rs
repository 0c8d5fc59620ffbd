//! The gateway from outside: HTTP, credentials, administration, settings and commands.

mod commands;
mod http;
mod jwks;
mod keys;
mod load;
mod mangled;
mod pages;
mod persisted;
mod roles;
mod settings;
mod tokens;
mod uploads;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

const FILES: Files<'static> = &[
    (
        "memo.object.yml",
        "
name: memo
features: { enableAttachments: true }
fields:
  - { name: title, type: text, required: true }
  - { name: budget, type: integer }
  - { name: owner_id, type: lookup, referenceTo: user, defaultValue: $currentUser }
",
    ),
    (
        "reader.role.yml",
        "{ name: reader, permissions: [{ object: memo, actions: [read], hiddenFields: [budget] }] }",
    ),
];

const PING: &str = "{ __typename }";
const COUNT: &str = "{ memos { totalCount } }";
const CREATE: &str = r#"mutation { createMemo(input: { title: "a" }) { id } }"#;

async fn memos(client: &Client) -> i64 {
    client.data(COUNT, json!({})).await["memos"]["totalCount"].as_i64().unwrap()
}

async fn status(client: &Client) -> u16 {
    client.send(PING, json!({})).await.status
}

async fn role_names(client: &Client) -> Vec<String> {
    let me = client.data("{ me { roles { name } } }", json!({})).await;
    let names =
        me["me"]["roles"].as_array().unwrap().iter().map(|role| role["name"].as_str().unwrap().to_owned());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

/// A request whose body stops one byte short, so that it stays in progress for as long as a test likes.
struct Unfinished(TcpStream);

impl Unfinished {
    /// Returns once the gateway has let the request in and asked for its body.
    async fn start(client: &Client, query: &str) -> Self {
        let body = json!({ "query": query }).to_string();
        let mut stream = TcpStream::connect(client.url.trim_start_matches("http://")).await.unwrap();
        let head = format!(
            "POST /graphql HTTP/1.1\r\nhost: plinth\r\nauthorization: Bearer {}\r\nconnection: close\r\n\
             expect: 100-continue\r\ncontent-type: application/json\r\ncontent-length: {}\r\n\r\n",
            client.key,
            body.len() + 1,
        );
        stream.write_all(head.as_bytes()).await.unwrap();
        let mut go_on = [0; 25];
        stream.read_exact(&mut go_on).await.unwrap();
        assert_eq!(String::from_utf8_lossy(&go_on), "HTTP/1.1 100 Continue\r\n\r\n");
        stream.write_all(body.as_bytes()).await.unwrap();
        Self(stream)
    }

    async fn complete(&mut self) {
        self.0.write_all(b" ").await.unwrap();
    }

    /// The whole response, headers included.
    async fn response(mut self) -> String {
        let mut response = String::new();
        self.0.read_to_string(&mut response).await.unwrap();
        response
    }
}
