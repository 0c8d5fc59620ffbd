//! `httpCall`: queues a request.

use super::values::note_unset;
use crate::automation::escape;
use crate::automation::outbox::Payload;
use crate::automation::outbox::http::Webhook;
use crate::automation::run::Run;
use crate::error::Result;
use crate::formula::Segment;
use crate::metadata::{Document, HttpCall};

const JSON: &str = "application/json";

impl Run<'_> {
    pub(super) async fn call_http(&mut self, call: &HttpCall) -> Result<()> {
        let mut unset = Vec::new();
        let address = escape::url(&note_unset(self.render(&call.url).await?, &mut unset));
        let mut headers = Vec::new();
        for (name, template) in &call.headers {
            headers.push((name.clone(), escape::line(&note_unset(self.render(template).await?, &mut unset))));
        }
        let mut body = None;
        if let Some(document) = &call.body {
            let declared = headers.iter().find(|(name, _)| name.eq_ignore_ascii_case("content-type"));
            let content_type =
                declared.map_or_else(|| usual_type(document).to_owned(), |(_, value)| value.to_lowercase());
            body = Some(self.body(document, &content_type, &mut unset).await?);
            if declared.is_none() {
                headers.push(("Content-Type".to_owned(), content_type));
            }
        }

        match (unset.first(), address) {
            (Some(name), _) => self.note(format!("An HTTP call was skipped: {name} is not set")),
            (None, Err(why)) => self.note(format!("An HTTP call was skipped: {why}")),
            (None, Ok(address)) => {
                let webhook = Webhook { method: call.method.clone(), url: address.url.into(), headers, body };
                self.enqueue(address.pattern.as_str(), &Payload::Http(webhook)).await?;
            }
        }
        Ok(())
    }

    async fn body(&self, document: &Document, content_type: &str, unset: &mut Vec<String>) -> Result<String> {
        let is_form = content_type.contains("x-www-form-urlencoded");
        let Document::Text(template) = document else {
            let json = self.fill(document, unset).await?;
            let Some(entries) = json.as_object().filter(|_| is_form) else { return Ok(json.to_string()) };
            let pairs = entries.iter().map(|(key, value)| match value {
                serde_json::Value::Null => (key, String::new()),
                _ => (key, value.as_str().map_or_else(|| value.to_string(), str::to_owned)),
            });
            return Ok(url::form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish());
        };
        let escape = match content_type {
            _ if is_form => escape::form,
            _ if content_type.contains("json") => escape::json_text,
            _ if content_type.contains("xml") || content_type.contains("html") => escape::markup,
            _ => escape::plain,
        };
        Ok(escape(&note_unset(self.render(template).await?, unset)))
    }
}

/// Goes by what the author wrote, so that a record's text cannot choose how it is escaped.
fn usual_type(document: &Document) -> &'static str {
    let Document::Text(template) = document else { return JSON };
    match template.segments.as_slice() {
        [Segment::Value(_)] => JSON,
        [Segment::Text(start), ..] if start.trim_start().starts_with(['{', '[']) => JSON,
        [Segment::Text(start), ..] if start.trim_start().starts_with('<') => "application/xml",
        _ => "text/plain; charset=utf-8",
    }
}
