//! The command line.

/// Runs the command named by the process's arguments.
pub fn main() -> std::process::ExitCode {
    todo!()
}
