//! An OpenTelemetry collector on loopback, with just enough of a protobuf reader to take spans apart.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::http::HeaderMap;
use bytes::Bytes;
use tokio::net::TcpListener;

#[derive(Debug)]
pub struct Span {
    pub service: String,
    pub trace: String,
    pub id: String,
    /// Empty for the root of a trace.
    pub parent: String,
    pub name: String,
    /// Those whose values are text.
    pub attributes: BTreeMap<String, String>,
    pub failed: bool,
}

pub struct Collector {
    pub url: String,
    exports: Arc<Mutex<Vec<(HeaderMap, Bytes)>>>,
}

impl Collector {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let collector =
            Self { url: format!("http://{}", listener.local_addr().unwrap()), exports: Arc::default() };
        let exports = collector.exports.clone();
        let receive = move |headers: HeaderMap, body: Bytes| async move {
            exports.lock().unwrap().push((headers, body))
        };
        let router = axum::Router::new().route("/v1/traces", axum::routing::post(receive));
        tokio::spawn(async move { axum::serve(listener, router).await });
        collector
    }

    /// A header of the first export.
    pub fn header(&self, name: &str) -> String {
        self.exports.lock().unwrap()[0].0[name].to_str().unwrap().to_owned()
    }

    /// All that it was sent, to be searched.
    pub fn text(&self) -> String {
        self.exports.lock().unwrap().iter().map(|(_, body)| text(body)).collect()
    }

    /// The numbers are those of the fields in OTLP's `trace.proto`.
    pub fn spans(&self) -> Vec<Span> {
        let mut spans = Vec::new();
        for resource in self.exports.lock().unwrap().iter().flat_map(|(_, body)| repeated(body, 1)) {
            let service = &attributes(field(resource, 1), 1)["service.name"];
            spans.extend(repeated(resource, 2).into_iter().flat_map(|scope| repeated(scope, 2)).map(
                |span| Span {
                    service: service.clone(),
                    trace: hex(field(span, 1)),
                    id: hex(field(span, 2)),
                    parent: hex(field(span, 4)),
                    name: text(field(span, 5)),
                    attributes: attributes(span, 9),
                    failed: field(field(span, 15), 3) == [2],
                },
            ));
        }
        spans
    }
}

fn attributes(message: &[u8], number: usize) -> BTreeMap<String, String> {
    let pairs = repeated(message, number).into_iter();
    pairs.map(|pair| (text(field(pair, 1)), text(field(field(pair, 2), 1)))).collect()
}

fn field(message: &[u8], number: usize) -> &[u8] {
    repeated(message, number).pop().unwrap_or_default()
}

fn repeated(mut message: &[u8], number: usize) -> Vec<&[u8]> {
    let mut found = Vec::new();
    while !message.is_empty() {
        let key = varint(&mut message);
        let length = match key & 7 {
            0 => varint_length(message),
            1 => 8,
            2 => varint(&mut message),
            _ => 4,
        };
        let value = message.split_off(..length).unwrap();
        found.extend((key >> 3 == number).then_some(value));
    }
    found
}

fn varint_length(bytes: &[u8]) -> usize {
    bytes.iter().position(|byte| byte & 0x80 == 0).unwrap() + 1
}

fn varint(bytes: &mut &[u8]) -> usize {
    let digits = bytes.split_off(..varint_length(bytes)).unwrap();
    digits.iter().rev().fold(0, |value, digit| value << 7 | usize::from(digit & 0x7f))
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
