//! Runs command lines as a user would type them, in a folder of their own.

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use super::repository;

/// A command that takes this long hangs.
const DEADLINE: Duration = Duration::from_secs(300);

/// A temporary folder.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with a copy of the repository's `examples`.
    pub fn with_examples() -> Self {
        let scratch = Self::new();
        copy_sources(&repository("examples"), &scratch.path("examples"));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Bash with `pipefail`, in this folder, with the tools on its path and the repository in
    /// `$REPOSITORY`.
    pub fn command(&self, script: &str) -> Command {
        let tools = Path::new(env!("CARGO_BIN_EXE_cs-parse")).parent().unwrap();
        let path = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", script])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("REPOSITORY", repository(""));
        command
    }

    /// Runs a command line on empty input.
    pub fn run(&self, script: &str) -> Run {
        self.pipe(script, "")
    }

    /// Runs a command line with `input` on a pipe.
    pub fn pipe(&self, script: &str, input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(script);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.process_group(0).spawn().unwrap();
        let (mut stdin, input, group) = (
            child.stdin.take().unwrap(),
            input.as_ref().to_vec(),
            child.id(),
        );
        // A command need not read all of its input.
        thread::spawn(move || stdin.write_all(&input));
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
        let Ok(output) = receiver.recv_timeout(DEADLINE) else {
            self.command(&format!("kill -KILL -- -{group}"))
                .status()
                .unwrap();
            panic!("`{script}` hangs");
        };
        Run {
            script: script.to_owned(),
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

/// Copies a folder without what `make` has put in it.
fn copy_sources(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_file() {
            fs::copy(entry.path(), target).unwrap();
        } else if entry.file_name() != "out" {
            copy_sources(&entry.path(), &target);
        }
    }
}

/// What a command line did.
#[derive(Debug)]
pub struct Run {
    script: String,
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(
            self.status,
            Some(status),
            "`{}` said: {}",
            self.script,
            self.stderr
        );
        self
    }

    /// Standard output, whatever the exit status.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(&self) -> String {
        self.exits(0).text()
    }

    /// The JSON lines of a run that must have succeeded.
    #[track_caller]
    pub fn records(&self) -> Vec<Value> {
        self.ok()
            .lines()
            .map(|line| serde_json::from_str(line).expect(line))
            .collect()
    }

    /// Asserts exit status 1, and a message that holds `phrase`.
    #[track_caller]
    pub fn fails_with(&self, phrase: &str) -> &Self {
        let message = &self.exits(1).stderr;
        assert!(
            message.contains(phrase),
            "`{}` did not say {phrase:?} but: {message}",
            self.script
        );
        self
    }
}
