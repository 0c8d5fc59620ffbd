//! A loopback relay in front of PostgreSQL, which can hang without closing a socket.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use url::Url;

pub struct Relay {
    /// The database, by way of the relay.
    pub url: String,
    /// Odd while it hangs. A connection carries bytes only in the era that it was made in.
    era: Arc<AtomicU64>,
}

impl Relay {
    pub async fn to(database_url: &str) -> Self {
        let mut url = Url::parse(database_url).unwrap();
        let server = format!("{}:{}", url.host_str().unwrap(), url.port().unwrap_or(5432));
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        url.set_host(Some("127.0.0.1")).unwrap();
        url.set_port(Some(listener.local_addr().unwrap().port())).unwrap();
        let relay = Self { url: url.into(), era: Arc::default() };
        let era = relay.era.clone();
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(carry(client, server.clone(), era.clone()));
            }
        });
        relay
    }

    /// No connection that is open now, or made before [`Self::recover`], ever answers again.
    pub fn hang(&self) {
        assert!(self.era.fetch_add(1, SeqCst).is_multiple_of(2));
    }

    pub fn recover(&self) {
        assert!(!self.era.fetch_add(1, SeqCst).is_multiple_of(2));
    }
}

async fn carry(mut client: TcpStream, server: String, era: Arc<AtomicU64>) {
    let born = era.load(SeqCst);
    let works = || born.is_multiple_of(2) && era.load(SeqCst) == born;
    let mut server = TcpStream::connect(server).await.unwrap();
    client.set_nodelay(true).and(server.set_nodelay(true)).unwrap();
    let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());
    let replies = async {
        pass(from_server, to_client, works).await;
        if !works() {
            std::future::pending::<()>().await;
        }
    };
    tokio::select! {
        () = pass(from_client, to_server, works) => {}
        () = replies => {}
    }
}

async fn pass(mut from: impl AsyncRead + Unpin, mut to: impl AsyncWrite + Unpin, works: impl Fn() -> bool) {
    let mut buffer = vec![0; 8192];
    while let Ok(length @ 1..) = from.read(&mut buffer).await {
        if works() && to.write_all(&buffer[..length]).await.is_err() {
            return;
        }
    }
}
