//! `emailAlert`: queues a message.

use lettre::Address;

use super::values::single;
use crate::automation::outbox::Payload;
use crate::automation::outbox::mail::Letter;
use crate::automation::run::Run;
use crate::automation::{escape, load};
use crate::error::Result;
use crate::formula::{Expr, Template};
use crate::metadata::{EmailAlert, FieldKind};
use crate::store::select::RowLock;
use crate::value::{FieldId, ObjectId, RecordId, Value};

impl Run<'_> {
    pub(super) async fn send_email(&mut self, alert: &EmailAlert) -> Result<()> {
        let to = self.addresses(&alert.recipients).await?;
        let mut cc = self.addresses(&alert.cc).await?;
        cc.retain(|address| !to.contains(address));
        if to.is_empty() && cc.is_empty() {
            self.note("An email was skipped: it has no recipient");
            return Ok(());
        }
        let subject = escape::line(&self.render(&alert.subject).await?);
        let mut letter = Letter { to, cc, subject, text: None, html: None };
        if let Some(text) = &alert.text {
            letter.text = Some(escape::plain(&self.render(text).await?));
        }
        if let Some(html) = &alert.html {
            letter.html = Some(escape::markup(&self.render(html).await?));
        }
        self.enqueue("mail", &Payload::Email(letter)).await
    }

    async fn addresses(&mut self, recipients: &[Template]) -> Result<Vec<String>> {
        let mut addresses: Vec<String> = Vec::new();
        for recipient in recipients {
            let (value, ty) = single(&self.render(recipient).await?);
            let text = escape::text_of(&value, &ty);
            let text = match RecordId::parse(&text) {
                Some(id) => self.address_of(id).await?.unwrap_or_default(),
                None => text,
            };
            // The application may list several addresses in one text. A record's text is one address or none.
            let is_list = recipient.expressions().all(Expr::is_fixed);
            for part in text
                .split(|c| is_list && matches!(c, ',' | ';'))
                .map(str::trim)
                .filter(|part| !part.is_empty())
            {
                if part.parse::<Address>().is_err() {
                    self.note("A recipient was left out: it is not an email address");
                } else if !addresses.iter().any(|known| known.eq_ignore_ascii_case(part)) {
                    addresses.push(part.to_owned());
                }
            }
        }
        Ok(addresses)
    }

    /// An active user's address, or the first that any other record has.
    async fn address_of(&self, id: RecordId) -> Result<Option<String>> {
        let Some(object) = self.session.caller.registry().find(id.object()) else { return Ok(None) };
        let Some(record) = load(&self.session, object, id, RowLock::None).await? else { return Ok(None) };
        if object.id == ObjectId::USER && *record.get(FieldId::USER_ACTIVE) != Value::Bool(true) {
            return Ok(None);
        }
        let mut emails = object.fields.values().filter(|field| field.kind == FieldKind::Email);
        Ok(emails.find_map(|field| record.get(field.id).as_text()).map(str::to_owned))
    }
}
