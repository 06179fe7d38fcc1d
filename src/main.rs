//! The `dpvm` command.

fn main() -> std::process::ExitCode {
    dpvm::cli::main()
}
