//! Sends email over SMTP, or writes it to files.

use std::path::PathBuf;

use lettre::Message;
use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart, SinglePart};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Setback;
use super::smtp::Smtp;
use crate::error::{Error, Result};
use crate::settings::{Authorities, Settings};

#[derive(Serialize, Deserialize)]
pub(in crate::automation) struct Letter {
    pub to: Vec<String>,
    pub cc: Vec<String>,
    pub subject: String,
    pub text: Option<String>,
    pub html: Option<String>,
}

pub(super) struct Mailer {
    from: Mailbox,
    route: Route,
}

enum Route {
    Smtp(Box<Smtp>),
    Folder(PathBuf),
}

impl Mailer {
    pub fn new(settings: &Settings, authorities: &Authorities) -> Result<Option<Self>> {
        let from = settings.automation.mail_from.parse().map_err(|_| {
            Error::bad_input("automation.mail_from must be an address, such as `Sales <sales@example.com>`")
        })?;
        let route = match (&settings.smtp_url, &settings.automation.mail_dir) {
            (Some(url), _) => Route::Smtp(Box::new(Smtp::new(url, authorities)?)),
            (None, Some(folder)) => Route::Folder(folder.clone()),
            (None, None) => return Ok(None),
        };
        Ok(Some(Self { from, route }))
    }

    pub async fn send(&self, letter: Letter, id: Uuid) -> Result<(), Setback> {
        let message =
            self.compose(letter, id).ok_or_else(|| Setback::lasting("the message cannot be composed"))?;
        match &self.route {
            Route::Smtp(smtp) => smtp.send(message).await,
            Route::Folder(folder) => {
                let path = folder.join(format!("{id}.eml"));
                let unwritable = |error| Setback::passing(format!("the file cannot be written: {error}"));
                tokio::fs::create_dir_all(folder).await.map_err(unwritable)?;
                tokio::fs::write(&path, message.formatted()).await.map_err(unwritable)?;
                tracing::info!("Wrote an email to {}", path.display());
                Ok(())
            }
        }
    }

    /// Every attempt has the same `Message-ID`, by which mail systems drop repeats.
    fn compose(&self, letter: Letter, id: Uuid) -> Option<Message> {
        let mut message = Message::builder()
            .from(self.from.clone())
            .subject(letter.subject)
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())))
            .raw_header(HeaderValue::new(HeaderName::new_from_ascii_str("Idempotency-Key"), id.to_string()));
        for address in &letter.to {
            message = message.to(Mailbox::new(None, address.parse().ok()?));
        }
        for address in &letter.cc {
            message = message.cc(Mailbox::new(None, address.parse().ok()?));
        }
        match (letter.text, letter.html) {
            (Some(text), Some(html)) => message.multipart(MultiPart::alternative_plain_html(text, html)),
            (None, Some(html)) => message.singlepart(SinglePart::html(html)),
            (text, None) => message.singlepart(SinglePart::plain(text.unwrap_or_default())),
        }
        .ok()
    }
}
