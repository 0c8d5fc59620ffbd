//! A config folder and a database, both removed at the end of the test.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use tokio_postgres::NoTls;

use super::{Files, Output, Process};

fn postgres() -> Option<String> {
    std::env::var("PLINTH_TEST_POSTGRES").ok().filter(|url| !url.is_empty())
}

pub fn on_postgres() -> bool {
    postgres().is_some()
}

pub struct Site {
    root: TempDir,
    pub database_url: String,
    /// The name of its PostgreSQL database.
    database: Option<String>,
}

impl Site {
    /// With no files, there is no config folder either.
    pub async fn new(files: Files<'_>) -> Self {
        let root = tempfile::tempdir().unwrap();
        let mut database_url = format!("sqlite:{}", root.path().join("plinth.db").display());
        let mut database = None;
        if let Some(server) = postgres() {
            let name = format!("plinth_test_{:016x}", rand::random::<u64>());
            connect(&server).await.batch_execute(&format!("CREATE DATABASE {name}")).await.unwrap();
            let mut url = url::Url::parse(&server).unwrap();
            url.set_path(&name);
            (database_url, database) = (url.into(), Some(name));
        }
        let site = Self { root, database_url, database };
        site.write(files);
        site
    }

    /// The folder that commands run in.
    pub fn root(&self) -> &Path {
        self.root.path()
    }

    pub fn config(&self) -> PathBuf {
        self.root().join("config")
    }

    /// Adds or overwrites files of the config folder.
    pub fn write(&self, files: Files<'_>) {
        for (name, text) in files {
            let path = self.config().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
    }

    /// Makes these the config folder's only files.
    pub fn replace(&self, files: Files<'_>) {
        std::fs::remove_dir_all(self.config()).ok();
        std::fs::create_dir_all(self.config()).unwrap();
        self.write(files);
    }

    /// The real binary in this site, with none of the surrounding environment's settings.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_plinth"));
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("PLINTH_"))
        {
            command.env_remove(name);
        }
        command.args(args).current_dir(self.root());
        command.env("DATABASE_URL", &self.database_url).env("PLINTH_LISTEN", "127.0.0.1:0");
        command
    }

    /// Runs a command to its end.
    pub async fn cli(&self, args: &[&str]) -> Output {
        Output::of(self.command(args)).await
    }

    /// Starts a command, such as `serve`, that runs until it is stopped or dropped.
    pub fn spawn(&self, args: &[&str]) -> Process {
        Process::spawn(self.command(args))
    }

    /// A connection of the test's own to this site's PostgreSQL database.
    pub async fn postgres(&self) -> tokio_postgres::Client {
        connect(&self.database_url).await
    }

    /// Begins or ends an outage of this site's PostgreSQL database. The test's own open connections stay.
    pub async fn set_reachable(&self, reachable: bool) {
        let (server, name) = (connect(&postgres().unwrap()).await, self.database.as_deref().unwrap());
        server.batch_execute(&format!("ALTER DATABASE {name} ALLOW_CONNECTIONS {reachable}")).await.unwrap();
        if !reachable {
            let end = "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = $1 \
                AND application_name = 'plinth'";
            server.execute(end, &[&name]).await.unwrap();
        }
    }

    /// Runs one statement behind the gateway's back, and gives each cell as text.
    pub async fn sql(&self, statement: &str) -> Vec<Vec<Option<String>>> {
        let Some(path) = self.database_url.strip_prefix("sqlite:") else {
            let messages = self.postgres().await.simple_query(statement).await.unwrap();
            let rows = messages.iter().filter_map(|message| match message {
                tokio_postgres::SimpleQueryMessage::Row(row) => Some(row),
                _ => None,
            });
            return rows
                .map(|row| (0..row.len()).map(|at| row.get(at).map(str::to_owned)).collect())
                .collect();
        };
        let (path, statement) = (path.to_owned(), statement.to_owned());
        tokio::task::spawn_blocking(move || sqlite(&path, &statement).unwrap()).await.unwrap()
    }
}

fn sqlite(path: &str, statement: &str) -> rusqlite::Result<Vec<Vec<Option<String>>>> {
    use rusqlite::types::Value;
    let connection = rusqlite::Connection::open(path)?;
    let mut statement = connection.prepare(statement)?;
    let width = statement.column_count();
    let text = |value| match value {
        Value::Null => None,
        Value::Integer(number) => Some(number.to_string()),
        Value::Real(number) => Some(number.to_string()),
        Value::Text(text) => Some(text),
        Value::Blob(bytes) => Some(String::from_utf8_lossy(&bytes).into_owned()),
    };
    statement.query_map([], |row| (0..width).map(|at| row.get(at).map(text)).collect())?.collect()
}

async fn connect(url: &str) -> tokio_postgres::Client {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await.unwrap();
    tokio::spawn(connection);
    client
}

impl Drop for Site {
    fn drop(&mut self) {
        let (Some(server), Some(name)) = (postgres(), self.database.take()) else { return };
        // The test's own runtime cannot be blocked on from inside.
        let dropping = std::thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
            runtime.block_on(async {
                connect(&server).await.batch_execute(&format!("DROP DATABASE {name} WITH (FORCE)")).await
            })
        });
        dropping.join().ok();
    }
}
