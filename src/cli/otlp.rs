//! Sends traces to an OpenTelemetry collector, by OTLP over HTTP.

use std::time::Duration;

use opentelemetry::trace::TracerProvider;
use opentelemetry::{Key, KeyValue};
use opentelemetry_http::{Bytes, HttpClient, HttpError, Request, Response};
use opentelemetry_otlp::{SpanExporter, WithExportConfig, WithHttpConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tokio::runtime::Handle;
use tracing::Level;
use tracing_subscriber::filter::{FilterExt, Targets, dynamic_filter_fn};
use tracing_subscriber::{Layer, Registry};

use crate::error::{Error, Result};
use crate::settings::{Authorities, Settings};

const TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct Exporter(SdkTracerProvider);

impl Exporter {
    pub fn start(endpoint: &str, settings: &Settings, runtime: &Handle) -> Result<Self> {
        let http = Authorities::read(settings)?.http_client()?;
        let http = http.timeout(TIMEOUT).build().map_err(Error::internal)?;
        let exporter = SpanExporter::builder()
            .with_http()
            .with_http_client(Courier { http, runtime: runtime.clone() })
            .with_endpoint(traces_url(endpoint)?)
            .build()
            .map_err(|error| Error::bad_input(format!("Cannot export traces: {error}")))?;
        let provider = SdkTracerProvider::builder().with_resource(resource()).with_batch_exporter(exporter);
        Ok(Self(provider.build()))
    }

    /// Takes the spans made for traces and no line of the log. A statement begins no trace, so the polling
    /// of background work makes none.
    pub fn layer(&self) -> Box<dyn Layer<Registry> + Send + Sync> {
        let within_work =
            dynamic_filter_fn(|span, context| span.name() != "sql" || context.lookup_current().is_some());
        tracing_opentelemetry::layer()
            .with_tracer(self.0.tracer("plinth"))
            .with_location(false)
            .with_target(false)
            .with_threads(false)
            .with_tracked_inactivity(false)
            .with_filter(Targets::new().with_target("plinth::trace", Level::TRACE).and(within_work))
            .boxed()
    }

    /// Sends the spans that are still queued, which needs the runtime. The courier logs any failure.
    pub fn finish(self) {
        self.0.shutdown().ok();
    }
}

fn traces_url(endpoint: &str) -> Result<String> {
    let url = url::Url::parse(endpoint).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let mut url =
        url.ok_or_else(|| Error::bad_input("otlp_endpoint must be a URL such as http://127.0.0.1:4318"))?;
    let base = url.path().trim_end_matches('/').trim_end_matches("/v1/traces").to_owned();
    url.set_path(&format!("{base}/v1/traces"));
    Ok(url.into())
}

/// The service is `plinth` unless OpenTelemetry's own variables name it.
fn resource() -> Resource {
    let resource =
        || Resource::builder().with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")));
    let detected = resource().build();
    match detected.get(&Key::new("service.name")) {
        Some(name) if !name.as_str().starts_with("unknown_service") => detected,
        _ => resource().with_service_name("plinth").build(),
    }
}

/// Lends the gateway's HTTP client and runtime to the exporter, whose thread has neither.
#[derive(Debug)]
struct Courier {
    http: reqwest::Client,
    runtime: Handle,
}

#[async_trait::async_trait]
impl HttpClient for Courier {
    async fn send_bytes(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let (head, body) = request.into_parts();
        let request = self.http.post(head.uri.to_string()).headers(head.headers).body(body);
        // The URL may hold a password.
        let sent =
            self.runtime.spawn(async move { request.send().await.map_err(reqwest::Error::without_url) });
        let answer =
            sent.await?.inspect_err(|error| tracing::warn!(%error, "The trace collector was not reached"))?;
        if !answer.status().is_success() {
            tracing::warn!(status = answer.status().as_u16(), "The trace collector refused spans");
        }
        let mut response = Response::new(Bytes::new());
        (*response.status_mut(), *response.headers_mut()) = (answer.status(), answer.headers().clone());
        Ok(response)
    }
}
