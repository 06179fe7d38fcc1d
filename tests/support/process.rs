//! Runs the `dpvm` binary in a folder of its own.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

use tempfile::{TempDir, tempfile};
use wait_timeout::ChildExt;

/// Only to turn a hang into a failing test.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// A temporary folder, which is the working directory and the home of what runs in it.
pub struct Folder(TempDir);

/// What came of a run.
#[derive(Debug)]
pub struct Ran {
    /// None if a signal ended it, or it hung.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// The standard output of a run that must have succeeded, and reported nothing.
    #[track_caller]
    pub fn output(self) -> String {
        assert!(self.status == Some(0) && self.stderr.is_empty(), "{self:?}");
        self.stdout
    }

    /// The standard error of a run that must have ended with this status.
    #[track_caller]
    pub fn errors(self, status: i32) -> String {
        assert_eq!(self.status, Some(status), "{self:?}");
        self.stderr
    }
}

/// Runs `dpvm` in an empty folder.
pub fn dpvm(args: &[&str]) -> Ran {
    Folder::new().run(args)
}

#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Adds a file.
    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn command(&self, args: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dpvm"));
        command.args(args).current_dir(self.path()).env("HOME", self.path());
        command.env_remove("XDG_STATE_HOME").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, args: &[impl AsRef<OsStr>]) -> Ran {
        self.run_with_input(args, "")
    }

    /// The streams are files, so that no amount of output can block the child.
    pub fn run_with_input(&self, args: &[impl AsRef<OsStr>], input: impl AsRef<[u8]>) -> Ran {
        let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile().unwrap());
        stdin.write_all(input.as_ref()).and_then(|()| stdin.rewind()).unwrap();
        let mut command = self.command(args);
        command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
        Ran {
            status: wait(&mut command.spawn().unwrap()),
            stdout: contents(stdout),
            stderr: contents(stderr),
        }
    }
}

/// The child's exit status. It is killed if it hangs.
pub fn wait(child: &mut Child) -> Option<i32> {
    let status = child.wait_timeout(PATIENCE).unwrap();
    status.unwrap_or_else(|| child.kill().and_then(|()| child.wait()).unwrap()).code()
}

fn contents(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
