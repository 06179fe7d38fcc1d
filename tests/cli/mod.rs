//! End-to-end tests of the `dpvm` command.

mod check;
mod doc;
mod graph;
mod implies;
mod lsp;
mod repl;
mod reports;
mod run;
#[cfg(unix)]
mod terminal;
mod test;
