//! Other suites again, with their fields made at run time. The read suite does this for itself.

use std::process::Command;

use crate::support::{Output, RUNTIME_FIELDS};

async fn passes(suite: &str, mode: &str) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.arg(suite).env(RUNTIME_FIELDS, mode);
    let output = Output::of(command).await;
    assert!(output.status.success() && !output.stdout.contains("ok. 0 passed"), "{}", output.stdout);
}

#[tokio::test]
async fn writes_behave_the_same_on_runtime_objects() {
    passes("write::", "objects").await;
}

#[tokio::test]
async fn writes_behave_the_same_on_runtime_attributes() {
    passes("write::", "attributes").await;
}
