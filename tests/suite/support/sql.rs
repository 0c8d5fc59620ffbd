//! Collects the SQL that each request sends, from the gateway's log.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::{Mutex, Once};

use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

static BY_REQUEST: Mutex<BTreeMap<String, Vec<String>>> = Mutex::new(BTreeMap::new());

/// Also shows errors in a failing test's output, or whatever `PLINTH_TEST_LOG` asks for.
pub fn install() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let shown: Targets = std::env::var("PLINTH_TEST_LOG").as_deref().unwrap_or("error").parse().unwrap();
        let subscriber = tracing_subscriber::registry()
            .with(Capture.with_filter(Targets::new().with_target("plinth", Level::TRACE)))
            .with(tracing_subscriber::fmt::layer().with_ansi(false).with_test_writer().with_filter(shown));
        tracing::subscriber::set_global_default(subscriber).unwrap();
    });
}

pub fn take(request_id: &str) -> Vec<String> {
    BY_REQUEST.lock().unwrap().remove(request_id).unwrap_or_default()
}

struct Capture;

struct RequestId(String);

impl<S: Subscriber + for<'a> LookupSpan<'a>> tracing_subscriber::Layer<S> for Capture {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        if let Some(span) = context.span(id).filter(|span| span.name() == "request") {
            let mut fields = Fields::default();
            attributes.record(&mut fields);
            span.extensions_mut().insert(RequestId(fields.0.remove("id").unwrap_or_default()));
        }
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        if event.metadata().target() != "plinth::sql" {
            return;
        }
        let mut spans = context.event_scope(event).into_iter().flatten();
        let request = spans.find_map(|span| span.extensions().get::<RequestId>().map(|id| id.0.clone()));
        let mut fields = Fields::default();
        event.record(&mut fields);
        if let (Some(request), Some(sql)) = (request, fields.0.remove("sql").or(fields.0.remove("message"))) {
            BY_REQUEST.lock().unwrap().entry(request).or_default().push(sql);
        }
    }
}

#[derive(Default)]
struct Fields(BTreeMap<&'static str, String>);

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.0.insert(field.name(), value.to_owned());
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.0.insert(field.name(), format!("{value:?}"));
    }
}
