//! The mail server that `smtp_url` names.

use std::error::Error as _;

use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::transport::smtp::{self, SMTP_PORT, SUBMISSION_PORT, SUBMISSIONS_PORT};
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use percent_encoding::percent_decode_str;
use url::Url;

use super::{Setback, tls};
use crate::error::{Error, Result};
use crate::settings::{Authorities, Secret};

/// These refuse the gateway's login, not the message, which can go once the operator has put that right.
const LOGIN_REFUSED: [u16; 4] = [530, 534, 535, 538];

pub(super) struct Smtp(AsyncSmtpTransport<Tokio1Executor>);

impl Smtp {
    /// lettre's own reading of a URL sends a password unencrypted by default, and ignores a misspelt option.
    pub fn new(url: &Secret, authorities: &Authorities) -> Result<Self> {
        let url = Url::parse(url.expose()).map_err(|_| malformed())?;
        let host = url.host_str().ok_or_else(malformed)?.trim_matches(['[', ']']);
        let login = match (url.username(), url.password()) {
            ("", None) => None,
            (user, Some(password)) => Some(Credentials::new(decoded(user)?, decoded(password)?)),
            (_, None) => return Err(malformed()),
        };
        let (tls, port) = match (url.scheme(), url.query(), &login) {
            ("smtps", None | Some("tls=required"), _) => {
                (Tls::Wrapper(trusting(host, authorities)?), SUBMISSIONS_PORT)
            }
            ("smtp", Some("tls=required"), _) | ("smtp", None, Some(_)) => {
                (Tls::Required(trusting(host, authorities)?), SUBMISSION_PORT)
            }
            ("smtp", None | Some("tls=none"), _) => (Tls::None, SMTP_PORT),
            _ => return Err(malformed()),
        };
        let mut server = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(host)
            .port(url.port().unwrap_or(port))
            .tls(tls);
        if let Some(login) = login {
            server = server.credentials(login);
        }
        let own_name = url.path().trim_matches('/');
        if !own_name.is_empty() {
            server = server.hello_name(ClientId::Domain(own_name.to_owned()));
        }
        Ok(Self(server.build()))
    }

    pub async fn send(&self, message: Message) -> Result<(), Setback> {
        self.0.send(message).await.map(drop).map_err(|error| setback(&error))
    }
}

fn trusting(host: &str, authorities: &Authorities) -> Result<TlsParameters> {
    let mut parameters = TlsParameters::builder(host.to_owned());
    for der in authorities.iter() {
        parameters =
            parameters.add_root_certificate(Certificate::from_der(der.to_vec()).map_err(Error::internal)?);
    }
    parameters.build().map_err(Error::internal)
}

/// A server's own words may quote a recipient, who may come from `env`.
fn setback(error: &smtp::Error) -> Setback {
    match (error.status(), error.source()) {
        (Some(code), _) if error.is_permanent() && !LOGIN_REFUSED.contains(&code.into()) => {
            Setback::lasting(format!("SMTP {code}"))
        }
        (Some(code), _) => Setback::passing(format!("SMTP {code}")),
        // Something that the server does not offer, in lettre's fixed words.
        (None, Some(lack)) if error.is_client() => Setback::passing(lack.to_string()),
        _ => Setback::passing(tls::failure(error).unwrap_or("the connection to the mail server failed")),
    }
}

fn decoded(text: &str) -> Result<String> {
    percent_decode_str(text).decode_utf8().map(Into::into).map_err(|_| malformed())
}

fn malformed() -> Error {
    Error::bad_input(
        "smtp_url must be like smtps://user:password@host or smtp://host:25, \
         with no option but tls=required or tls=none",
    )
}
