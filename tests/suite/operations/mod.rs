//! Real processes under faults, several gateways, old databases, and traces.

mod cluster;
#[cfg(feature = "otlp")]
mod collector;
mod crashes;
mod fleet;
mod formats;
mod hangs;
mod ledger;
#[cfg(not(feature = "otlp"))]
mod no_traces;
mod relay;
mod tls;
#[cfg(feature = "otlp")]
mod traces;
mod upgrades;
