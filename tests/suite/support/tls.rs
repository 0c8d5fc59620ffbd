//! Certificates made for a test, and servers on loopback that present them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};
use tempfile::TempDir;
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;

use super::Output;

/// Writes `NAME.crt` and `NAME.key`.
pub async fn certify(folder: &Path, name: &str, more: &str) {
    let mut openssl = Command::new("openssl");
    let args = format!(
        "req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 \
         -subj /CN={name} -keyout {name}.key -out {name}.crt {more}"
    );
    openssl.args(args.split_whitespace()).current_dir(folder);
    Output::of(openssl).await.ok();
}

/// A private authority, which has signed a certificate for `127.0.0.1`.
pub struct Authority {
    folder: TempDir,
    pub acceptor: TlsAcceptor,
}

impl Authority {
    pub async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        certify(folder.path(), "ca", "").await;
        let signed = "-CA ca.crt -CAkey ca.key -addext basicConstraints=critical,CA:FALSE \
                      -addext subjectAltName=IP:127.0.0.1";
        certify(folder.path(), "server", signed).await;
        let chain = vec![CertificateDer::from_pem_file(folder.path().join("server.crt")).unwrap()];
        let key = PrivateKeyDer::from_pem_file(folder.path().join("server.key")).unwrap();
        #[allow(deprecated, reason = "the gateway has only this provider")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config =
            ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
        let config = config.with_no_client_auth().with_single_cert(chain, key).unwrap();
        Self { folder, acceptor: Arc::new(config).into() }
    }

    /// The authority's own certificate, as PEM.
    pub fn file(&self) -> PathBuf {
        self.folder.path().join("ca.crt")
    }

    /// Puts TLS in front of the plain server at `host`, and gives the `127.0.0.1:port` to use instead.
    pub async fn front(&self, host: &str) -> String {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (front, acceptor, host) =
            (listener.local_addr().unwrap(), self.acceptor.clone(), host.to_owned());
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let (handshake, host) = (acceptor.accept(stream), host.clone());
                tokio::spawn(async move {
                    tokio::io::copy_bidirectional(&mut handshake.await?, &mut TcpStream::connect(host).await?)
                        .await
                });
            }
        });
        front.to_string()
    }
}
