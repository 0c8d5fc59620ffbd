//! Plinth is a GraphQL API gateway over business objects that tenants extend while it runs.
//!
//! The `plinth` binary needs only a folder of YAML files. Use this library to declare objects or write handlers
//! in Rust, or to run a gateway inside another server.
//!
//! ```
//! use plinth::declare::{object, text};
//! use plinth::{Gateway, NewKey, Settings};
//! use serde_json::{Value, json};
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let url = format!("sqlite:{}", folder.path().join("plinth.db").display());
//! let note = object("note", "Note")
//!     .label_expression("{{ title }}")
//!     .attribute(text("title", "Title").required())
//!     .trigger("shout", &["beforeInsert"]);
//!
//! let gateway = Gateway::builder()
//!     .settings(Settings::default())
//!     .database(url)
//!     .declare(note)
//!     .handler("shout", async |context| {
//!         let title = context.record()["title"].as_str().unwrap_or_default();
//!         context.set("title", title.to_uppercase());
//!         Ok(Value::Null)
//!     })
//!     .start()
//!     .await?;
//!
//! let key = gateway.create_key(NewKey::new("ada@example.com").roles(["owner"])).await?;
//! let mutation = r#"mutation { createNote(input: { title: "Hello" }) { title } }"#;
//! let response = gateway.execute(key.secret.expose(), mutation, Value::Null).await;
//! assert_eq!(response, json!({ "data": { "createNote": { "title": "HELLO" } } }));
//!
//! gateway.shutdown().await;
//! # Ok(())
//! # }
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Declare objects, roles and automation | [`declare`], [`GatewayBuilder::config`], [`GatewayBuilder::file`] |
//! | Write a trigger or a custom action | [`GatewayBuilder::handler`], [`HandlerContext`] |
//! | Give a program the whole command line | [`GatewayBuilder::run_cli`] |
//! | Serve HTTP, alone or beside other routes | [`Gateway::serve`], [`Gateway::router`] |
//! | Make tenants and keys | [`Gateway::create_tenant`], [`Gateway::create_key`] |
//! | Test an application | [`GatewayBuilder::check`], [`Gateway::execute`], [`Clock`] |
//!
//! # Other crates
//!
//! A gateway runs on tokio. Its signatures name three types of other crates: `serde_json::Value`, tokio's
//! `TcpListener`, and the `Router` of axum 0.8. [`Settings`] implements serde's traits. The enums in [`declare`]
//! implement those of serde and schemars only so that Plinth can read its files, and may cease to.
//!
//! Plinth turns on the `arbitrary_precision` and `preserve_order` features of `serde_json`, which Cargo then applies
//! to the whole program. Its own `otlp` feature lets [`GatewayBuilder::run_cli`] send traces to an OpenTelemetry
//! collector.

// What is public is promised to stay, so it must be documented, nameable and free to grow.
#![warn(missing_docs, missing_debug_implementations, unnameable_types)]
#![warn(clippy::exhaustive_enums, clippy::exhaustive_structs)]

// From the bottom up: a module imports only from those before it.
mod error;

mod value;

pub mod settings;

mod formula;

mod script;

mod metadata;

mod access;

mod store;

mod records;

mod catalog;

mod identity;

mod automation;

mod datasets;

mod graphql;

mod gateway;

mod server;

mod cli;

pub use automation::HandlerContext;
pub use error::{Error, ErrorCode};
pub use gateway::{ApiKey, Gateway, GatewayBuilder, NewKey, TenantOptions};
pub use metadata::declare;
pub use settings::Settings;
pub use value::Clock;
