//! The private certificate authorities that `ca_file` names.

use std::path::Path;

use rustls::RootCertStore;
use rustls_pki_types::CertificateDer;
use rustls_pki_types::pem::PemObject;

use super::Settings;
use crate::error::{Error, Result};

/// Trusted beside the public authorities.
#[derive(Default)]
pub(crate) struct Authorities(Vec<CertificateDer<'static>>);

impl Authorities {
    pub fn read(settings: &Settings) -> Result<Self> {
        let Some(path) = &settings.ca_file else { return Ok(Self::default()) };
        certificates(path)
            .map(Self)
            .map_err(|why| Error::bad_input(format!("ca_file: {} cannot be used: {why}", path.display())))
    }

    /// Each certificate, in DER.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(AsRef::as_ref)
    }

    /// The beginnings of a client that trusts them. It follows no redirect, which could lead anywhere.
    pub fn http_client(&self) -> Result<reqwest::ClientBuilder> {
        let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        self.iter().try_fold(client, |client, der| {
            Ok(client.add_root_certificate(reqwest::Certificate::from_der(der).map_err(Error::internal)?))
        })
    }
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Box<dyn std::error::Error>> {
    let found = CertificateDer::pem_file_iter(path)?.collect::<Result<Vec<_>, _>>()?;
    for certificate in &found {
        RootCertStore::empty().add(certificate.clone())?;
    }
    if found.is_empty() { Err("it holds no certificate".into()) } else { Ok(found) }
}
