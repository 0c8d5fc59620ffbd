//! TLS as libpq's `sslmode`, `sslrootcert`, `sslcert` and `sslkey` describe it.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustls::crypto::ring;
use rustls::{ClientConfig, RootCertStore};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};
use tokio_postgres::config::SslMode;

use super::verifier::Verifier;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    Disable,
    #[default]
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

#[derive(Default)]
pub(super) struct Options {
    mode: Mode,
    root: Option<String>,
    certificate: Option<String>,
    key: Option<String>,
}

impl Options {
    /// Returns the URL without the parameters read here, which tokio-postgres would refuse.
    pub fn take_from(url: &str, default_root: Option<&Path>) -> Result<(String, Self)> {
        let mut options =
            Self { root: default_root.map(|path| path.display().to_string()), ..Self::default() };
        let (base, query) =
            url.rsplit_once('?').filter(|(_, query)| query.contains('=')).unwrap_or((url, ""));
        let mut rest = Vec::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            let value = percent_decode_str(value).decode_utf8_lossy().into_owned();
            match key {
                "sslmode" => options.mode = mode(&value)?,
                "sslrootcert" => options.root = Some(value),
                "sslcert" => options.certificate = Some(value),
                "sslkey" => options.key = Some(value),
                _ => rest.push(pair),
            }
        }
        match options.root.as_deref() {
            _ if options.mode == Mode::Disable => {}
            // Anyone can get a public authority's signature, so it proves nothing without the name.
            Some("system") => options.mode = Mode::VerifyFull,
            None if options.mode == Mode::VerifyCa => options.mode = Mode::VerifyFull,
            Some(_) => options.mode = options.mode.max(Mode::VerifyCa),
            None => {}
        }
        Ok((format!("{base}?{}", rest.join("&")), options))
    }

    pub fn ssl_mode(&self) -> SslMode {
        match self.mode {
            Mode::Disable => SslMode::Disable,
            Mode::Prefer => SslMode::Prefer,
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => SslMode::Require,
        }
    }

    pub fn client_config(&self) -> Result<ClientConfig> {
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds without CMake")]
        let provider = Arc::new(ring::default_provider());
        let algorithms = provider.signature_verification_algorithms;
        let mut verifier =
            Verifier { mode: self.mode, roots: RootCertStore::empty(), own: Vec::new(), algorithms };
        match self.root.as_deref() {
            _ if self.mode < Mode::VerifyCa => {}
            None | Some("system") => verifier.roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned()),
            Some(path) => {
                verifier.own = certificates("sslrootcert", path)?;
                verifier.roots.add_parsable_certificates(verifier.own.iter().cloned());
            }
        }
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(Error::internal)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let mut config = match (&self.certificate, &self.key) {
            (None, None) => builder.with_no_client_auth(),
            (Some(certificate), Some(path)) => {
                let key =
                    PrivateKeyDer::from_pem_file(path).map_err(|error| unusable("sslkey", path, error))?;
                builder
                    .with_client_auth_cert(certificates("sslcert", certificate)?, key)
                    .map_err(|error| unusable("sslkey", path, error))?
            }
            _ => return Err(Error::bad_input("The database URL needs both sslcert and sslkey, or neither")),
        };
        config.alpn_protocols = vec![b"postgresql".to_vec()];
        Ok(config)
    }
}

fn mode(name: &str) -> Result<Mode> {
    Ok(match name {
        "disable" => Mode::Disable,
        "allow" | "prefer" => Mode::Prefer,
        "require" => Mode::Require,
        "verify-ca" => Mode::VerifyCa,
        "verify-full" => Mode::VerifyFull,
        _ => {
            let message =
                format!("sslmode `{name}` is not disable, prefer, require, verify-ca or verify-full");
            return Err(Error::bad_input(message));
        }
    })
}

fn certificates(option: &str, path: &str) -> Result<Vec<CertificateDer<'static>>> {
    match CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(certificates) if certificates.is_empty() => {
            Err(unusable(option, path, "it holds no PEM certificate"))
        }
        result => result.map_err(|error| unusable(option, path, error)),
    }
}

fn unusable(option: &str, path: &str, reason: impl Display) -> Error {
    Error::bad_input(format!("Cannot use {option} {path}: {reason}"))
}
