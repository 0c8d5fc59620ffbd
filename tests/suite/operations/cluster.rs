//! A PostgreSQL server of one test's own, which it may stop and configure.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::support::Output;

pub struct Cluster {
    folder: TempDir,
    pub port: u16,
}

impl Cluster {
    /// `files` go in its data folder, in place of any of the same name.
    pub async fn start(files: &[(&str, &str)]) -> Self {
        // Other users may be shut out of the usual temporary folder.
        let mut cluster = Self { folder: tempfile::tempdir_in("/tmp").unwrap(), port: 0 };
        cluster.hand_over(cluster.folder.path()).await;
        let options = ["-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale", "C", "--no-sync"];
        Output::of(cluster.program("initdb", &options)).await.ok();
        for (name, text) in files {
            let path = cluster.folder.path().join("data").join(name);
            fs::write(&path, text).unwrap();
            fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
            cluster.hand_over(&path).await;
        }
        for _ in 0..10 {
            // Below the ports that the system hands out, so that it stays free while the server is down.
            cluster.port = rand::random_range(20_000..30_000);
            if cluster.try_resume().await {
                return cluster;
            }
        }
        panic!("PostgreSQL did not start:\n{}", cluster.log());
    }

    pub fn url(&self) -> String {
        format!("postgres://postgres@127.0.0.1:{}/postgres", self.port)
    }

    /// `fast` ends the sessions and shuts down in order; `immediate` is a crash.
    pub async fn stop(&self, mode: &str) {
        Output::of(self.program("pg_ctl", &["stop", "--wait", "--mode", mode])).await.ok();
    }

    pub async fn resume(&self) {
        assert!(self.try_resume().await, "PostgreSQL did not start again:\n{}", self.log());
    }

    async fn try_resume(&self) -> bool {
        let options = format!("-h 127.0.0.1 -p {} -c unix_socket_directories= -c fsync=off", self.port);
        let start = self.program("pg_ctl", &["start", "--wait", "--log", "log", "--options", &options]);
        Output::of(start).await.status.success()
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap_or_default()
    }

    fn program(&self, name: &str, args: &[&str]) -> Command {
        let mut command = Command::new(find(name));
        // PostgreSQL refuses to run as root.
        if is_root() {
            command = Command::new("runuser");
            command.args(["-u", "postgres", "--"]).arg(find(name));
        }
        command.args(["-D", "data"]).args(args).current_dir(self.folder.path());
        command
    }

    async fn hand_over(&self, path: &Path) {
        if is_root() {
            let mut chown = Command::new("chown");
            chown.arg("postgres").arg(path);
            Output::of(chown).await.ok();
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.program("pg_ctl", &["stop", "--mode", "immediate"]).output().ok();
    }
}

fn is_root() -> bool {
    tempfile::tempfile().unwrap().metadata().unwrap().uid() == 0
}

/// The newest of the server's programs, which Debian keeps off the `PATH`.
fn find(program: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let installed = versions.map(|version| version.path().join("bin").join(program));
    installed.filter(|path| path.exists()).max().unwrap_or_else(|| program.into())
}
