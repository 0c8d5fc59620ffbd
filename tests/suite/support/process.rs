//! The real binary, run to its end or left running.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use super::{Client, eventually};

#[derive(Debug)]
pub struct Output {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub async fn of(command: Command) -> Self {
        Process::spawn(command).wait().await
    }

    /// Standard output of a command that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert!(self.status.success(), "the command failed:\n{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Standard error of a command that must have failed, without a panic.
    #[track_caller]
    pub fn failure(self) -> String {
        assert!(!self.status.success(), "the command succeeded:\n{}{}", self.stdout, self.stderr);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        self.stderr
    }
}

/// A child process, killed when dropped.
pub struct Process {
    child: Mutex<Child>,
    stdout: Arc<Mutex<String>>,
    stderr: Arc<Mutex<String>>,
    readers: Vec<JoinHandle<()>>,
}

impl Process {
    pub fn spawn(mut command: Command) -> Self {
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (stdout, stderr) = (Arc::default(), Arc::default());
        let readers = vec![
            collect(child.stdout.take().unwrap(), &stdout),
            collect(child.stderr.take().unwrap(), &stderr),
        ];
        Self { child: Mutex::new(child), stdout, stderr, readers }
    }

    pub fn stdout(&self) -> String {
        self.stdout.lock().unwrap().clone()
    }

    pub fn stderr(&self) -> String {
        self.stderr.lock().unwrap().clone()
    }

    /// Waits for `text` on either stream, and gives the rest of its line.
    pub async fn expect(&self, text: &str) -> String {
        let find = || {
            let both = self.stdout() + &self.stderr();
            both.lines().find_map(|line| Some(line.split_once(text)?.1.to_owned()))
        };
        eventually(&format!("the process prints {text:?}"), async || {
            let ended = self.status().is_some() && self.readers.iter().all(JoinHandle::is_finished);
            let found = find();
            assert!(found.is_some() || !ended, "the process ended:\n{}{}", self.stdout(), self.stderr());
            found
        })
        .await
    }

    /// Waits until it listens, and gives its address as `http://127.0.0.1:port`.
    pub async fn url(&self) -> String {
        let rest = self.expect("Listening on ").await;
        rest.split(['"', ' ']).next().unwrap().to_owned()
    }

    pub async fn client(&self, credential: &str) -> Client {
        Client::new(&self.url().await, Some(credential.trim()))
    }

    /// Sends SIGTERM.
    pub fn terminate(&self) {
        let id = self.child.lock().unwrap().id().to_string();
        assert!(Command::new("sh").args(["-c", "kill -TERM $0", &id]).status().unwrap().success());
    }

    /// Sends SIGKILL, and waits for the end.
    pub fn kill(&self) {
        let mut child = self.child.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        child.kill().ok();
        child.wait().ok();
    }

    pub fn status(&self) -> Option<ExitStatus> {
        self.child.lock().unwrap().try_wait().unwrap()
    }

    pub async fn wait(self) -> Output {
        let status = eventually("the process ends", async || {
            self.status().filter(|_| self.readers.iter().all(JoinHandle::is_finished))
        })
        .await;
        Output { status, stdout: self.stdout(), stderr: self.stderr() }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

fn collect(stream: impl Read + Send + 'static, text: &Arc<Mutex<String>>) -> JoinHandle<()> {
    let text = text.clone();
    std::thread::spawn(move || {
        let (mut stream, mut line) = (BufReader::new(stream), Vec::new());
        while stream.read_until(b'\n', &mut line).is_ok_and(|read| read > 0) {
            text.lock().unwrap().push_str(&String::from_utf8_lossy(&line));
            line.clear();
        }
    })
}
