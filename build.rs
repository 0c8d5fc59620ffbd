//! Rebuilds when a file is added to or removed from a folder that the binary embeds.

fn main() {
    println!("cargo::rerun-if-changed=config");
    println!("cargo::rerun-if-changed=src/cli/starter");
}
