//! An HTTP server and an SMTP server on loopback, which keep what they are sent.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use axum::extract::{Request, State};
use axum::http::{HeaderMap, Response};
use base64::Engine;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;

use crate::support::{AppBuilder, Json, eventually};

#[derive(Clone)]
pub enum Answer {
    Status(u16),
    WithHeader(u16, &'static str, String),
    Hang,
}

#[derive(Clone, Debug)]
pub struct Hit {
    pub method: String,
    /// The path and the query.
    pub target: String,
    pub headers: HeaderMap,
    pub body: String,
}

impl Hit {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| str::from_utf8(value.as_bytes()).unwrap())
    }

    pub fn json(&self) -> Json {
        serde_json::from_str(&self.body).unwrap()
    }
}

#[derive(Clone)]
pub struct Web {
    /// `127.0.0.1:port`
    pub host: String,
    pub url: String,
    hits: Arc<Mutex<Vec<Hit>>>,
    answers: Arc<Mutex<VecDeque<Answer>>>,
}

impl Web {
    /// Gives these answers in turn, and 200 from then on.
    pub async fn start(answers: &[Answer]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let host = listener.local_addr().unwrap().to_string();
        let answers = Arc::new(Mutex::new(answers.iter().cloned().collect()));
        let web = Self { url: format!("http://{host}"), host, hits: Arc::default(), answers };
        let router = axum::Router::new().fallback(receive).with_state(web.clone());
        tokio::spawn(async move { axum::serve(listener, router).await });
        web
    }

    pub fn hits(&self) -> Vec<Hit> {
        self.hits.lock().unwrap().clone()
    }

    pub async fn wait(&self, count: usize) -> Vec<Hit> {
        eventually(&format!("{count} requests arrive"), async || {
            Some(self.hits()).filter(|hits| hits.len() >= count)
        })
        .await
    }
}

async fn receive(State(web): State<Web>, request: Request) -> Response<String> {
    let (head, body) = request.into_parts();
    let body = String::from_utf8(axum::body::to_bytes(body, usize::MAX).await.unwrap().to_vec()).unwrap();
    let answer = web.answers.lock().unwrap().pop_front();
    let hit =
        Hit { method: head.method.to_string(), target: head.uri.to_string(), headers: head.headers, body };
    web.hits.lock().unwrap().push(hit);
    let response = match answer.unwrap_or(Answer::Status(200)) {
        Answer::Status(status) => Response::builder().status(status),
        Answer::WithHeader(status, name, value) => Response::builder().status(status).header(name, value),
        Answer::Hang => std::future::pending().await,
    };
    response.body(r#"{"rate":2}"#.to_owned()).unwrap()
}

#[derive(Clone, Debug, Default)]
pub struct Mail {
    pub recipients: Vec<String>,
    pub raw: String,
}

impl Mail {
    /// With its folds and encoded words undone.
    pub fn header(&self, name: &str) -> String {
        let head = self.raw.split("\r\n\r\n").next().unwrap().replace("\r\n ", " ");
        let value =
            head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap_or_default();
        let words = regex::Regex::new(r"=\?utf-8\?b\?([^?]*)\?=").unwrap();
        let joined = value.replace("?= =?", "?==?");
        words.replace_all(&joined, |found: &regex::Captures| from_base64(&found[1])).into_owned()
    }

    /// The decoded part of this type, with `\n` line ends.
    pub fn part(&self, content_type: &str) -> String {
        let start = self.raw.find(&format!("Content-Type: {content_type}")).expect("no such part");
        let (head, rest) = self.raw[start..].split_once("\r\n\r\n").unwrap();
        let body = rest.split("\r\n--").next().unwrap();
        let decoded = if head.contains("base64") {
            from_base64(&body.replace("\r\n", ""))
        } else if head.contains("quoted-printable") {
            let escaped = body.replace("=\r\n", "").replace('%', "%25").replace('=', "%");
            percent_encoding::percent_decode_str(&escaped).decode_utf8().unwrap().into_owned()
        } else {
            body.to_owned()
        };
        decoded.replace("\r\n", "\n").trim_end().to_owned()
    }
}

fn from_base64(text: &str) -> String {
    String::from_utf8(base64::engine::general_purpose::STANDARD.decode(text).unwrap()).unwrap()
}

/// The one password that the mail server accepts, as `smtp_url` has it.
pub const LOGIN: &str = "ann%40example.com:p%40ss%2Fword";

#[derive(Clone)]
pub struct Smtp {
    /// `127.0.0.1:port`
    pub host: String,
    starttls: Option<TlsAcceptor>,
    mail: Arc<Mutex<Vec<Mail>>>,
    logins: Arc<Mutex<Vec<bool>>>,
    answers: Arc<Mutex<VecDeque<u16>>>,
}

impl Smtp {
    /// Answers the first messages with these codes, and accepts the rest.
    pub async fn start(answers: &[u16]) -> Self {
        Self::offering(None, answers).await
    }

    pub async fn offering(starttls: Option<TlsAcceptor>, answers: &[u16]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let smtp = Self {
            host: listener.local_addr().unwrap().to_string(),
            starttls,
            mail: Arc::default(),
            logins: Arc::default(),
            answers: Arc::new(Mutex::new(answers.iter().copied().collect())),
        };
        let serving = smtp.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(serving.clone().greet(stream));
            }
        });
        smtp
    }

    pub fn serve(&self, builder: AppBuilder) -> AppBuilder {
        let url = format!("smtp://{}", self.host);
        builder.settings(move |settings| settings.smtp_url = Some(url.as_str().into()))
    }

    /// For each password that it was sent, whether that was after STARTTLS.
    pub fn logins(&self) -> Vec<bool> {
        self.logins.lock().unwrap().clone()
    }

    /// Those that were refused too.
    pub fn mail(&self) -> Vec<Mail> {
        self.mail.lock().unwrap().clone()
    }

    pub async fn wait(&self, count: usize) -> Vec<Mail> {
        eventually(&format!("{count} emails arrive"), async || {
            Some(self.mail()).filter(|mail| mail.len() >= count)
        })
        .await
    }

    async fn greet(self, mut stream: TcpStream) -> std::io::Result<()> {
        stream.write_all(b"220 ready\r\n").await?;
        self.converse(&mut stream, false).await?;
        let Some(acceptor) = &self.starttls else { return Ok(()) };
        self.converse(acceptor.accept(stream).await?, true).await
    }

    /// Until the client leaves, or asks for TLS.
    async fn converse(&self, stream: impl AsyncRead + AsyncWrite, upgraded: bool) -> std::io::Result<()> {
        let (reader, mut writer) = tokio::io::split(stream);
        let (mut lines, mut mail) = (BufReader::new(reader).lines(), Mail::default());
        while let Some(line) = lines.next_line().await? {
            let mut code = if line == "QUIT" { 221 } else { 250 };
            if line.starts_with("EHLO") {
                let starttls = if self.starttls.is_some() && !upgraded { "250-STARTTLS\r\n" } else { "" };
                writer.write_all(format!("250-hello\r\n{starttls}250-AUTH PLAIN\r\n").as_bytes()).await?;
            } else if line == "STARTTLS" {
                return writer.write_all(b"220 go on\r\n").await;
            } else if let Some(login) = line.strip_prefix("AUTH PLAIN ") {
                self.logins.lock().unwrap().push(upgraded);
                code = if from_base64(login) == "\0ann@example.com\0p@ss/word" { 235 } else { 535 };
            } else if let Some(address) = line.strip_prefix("RCPT TO:") {
                mail.recipients.push(address.trim_matches(['<', '>']).to_owned());
            } else if line == "DATA" {
                writer.write_all(b"354 go on\r\n").await?;
                while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                    mail.raw += &format!("{}\r\n", line.strip_prefix('.').unwrap_or(&line));
                }
                code = self.answers.lock().unwrap().pop_front().unwrap_or(250);
                self.mail.lock().unwrap().push(std::mem::take(&mut mail));
            }
            writer.write_all(format!("{code} so it is\r\n").as_bytes()).await?;
        }
        Ok(())
    }
}
