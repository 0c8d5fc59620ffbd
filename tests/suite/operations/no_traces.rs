//! Traces, in a build without the `otlp` feature.

use crate::support::Site;

#[tokio::test]
async fn an_endpoint_is_refused_by_a_binary_that_cannot_export() {
    let site = Site::new(&[("plinth.toml", r#"otlp_endpoint = "http://collector.invalid""#)]).await;
    let refusal = site.cli(&["serve"]).await.failure();
    assert!(refusal.contains("otlp_endpoint") && refusal.contains("--features otlp"), "{refusal}");
}
