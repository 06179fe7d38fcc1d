//! `dpvm lsp`: a language server on standard input and output.
//!
//! One thread reads messages, and the other handles them in order. Diagnostics are worked out only when
//! no message waits, so a burst of edits costs one check.

mod answers;
mod text;
mod workspace;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use clap::Args;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value as Json, json};

use super::{Options, Outcome, Stop, complain};
use workspace::Workspace;

/// Serve an editor, by the Language Server Protocol
///
/// It shows what `dpvm check` finds as you type, and gives hover, go to definition, completion and an
/// outline. The editor starts it, and talks to it on standard input and output.
#[derive(Args)]
#[command(after_help = "Examples:\n  dpvm lsp\n  dpvm lsp --max-steps 100000000")]
pub struct Lsp {
    /// Some editors add this, and it changes nothing
    #[arg(long, hide = true)]
    stdio: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server<'a> {
    workspace: Workspace<'a>,
    phase: Phase,
}

impl Lsp {
    pub fn run(self, options: &Options) -> Outcome {
        let mut server = Server { workspace: Workspace::new(options), phase: Phase::Starting };
        let messages = read_messages();
        loop {
            let message = match messages.try_recv() {
                Ok(message) => message,
                Err(_) if server.publish_one()? => continue,
                Err(_) => messages.recv().map_err(|_| server.ending())?,
            };
            match message {
                Message::Request(request) => send(server.respond(request)?)?,
                Message::Notification(notice) if notice.method == "exit" => return Err(server.ending()),
                Message::Notification(notice) => server.heed(&notice)?,
                Message::Response(_) => {}
            }
        }
    }
}

impl Server<'_> {
    fn respond(&mut self, Request { id, method, params }: Request) -> Outcome<Response> {
        let answer = match (self.phase, &*method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                let about = json!({ "name": "dpvm", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": answers::capabilities(), "serverInfo": about }))
            }
            (Phase::Starting, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first")),
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has been shut down")),
            (Phase::Serving, "shutdown") => {
                while self.publish_one()? {}
                self.phase = Phase::ShutDown;
                Ok(Json::Null)
            }
            (Phase::Serving, _) => self.answer(&method, &params),
        };
        Ok(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, problem)) => Response::new_err(id, code as i32, format!("{method}: {problem}")),
        })
    }

    fn answer(&mut self, method: &str, params: &Json) -> Result<Json, (ErrorCode, &'static str)> {
        let answer = answers::to(method).ok_or((ErrorCode::MethodNotFound, "there is no such method"))?;
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let ask = || {
            self.workspace.with_insight(uri, |workspace, document, insight| {
                answer(workspace, document, insight, params)
            })
        };
        let answer = surviving(ask).ok_or((ErrorCode::InternalError, "the analysis failed"))?;
        // Nothing is known of a document that is not open.
        answer.unwrap_or(Some(Json::Null)).ok_or((ErrorCode::InvalidParams, "a position is needed"))
    }

    /// A notification has no reply, so one that is malformed is passed over.
    fn heed(&mut self, Notification { method, params }: &Notification) -> Outcome {
        let item = &params["textDocument"];
        match (&**method, item["uri"].as_str(), params["contentChanges"].as_array()) {
            _ if self.phase != Phase::Serving => {}
            ("textDocument/didOpen", ..) => _ = self.workspace.open(item),
            ("textDocument/didChange", _, Some(changes)) => _ = self.workspace.change(item, changes),
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", ..) => self.workspace.forget_all(),
            ("textDocument/didClose", Some(uri), _) => {
                self.workspace.close(uri);
                publish(json!({ "uri": uri, "diagnostics": [] }))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Brings one document's diagnostics up to date, and says whether any needed it.
    fn publish_one(&mut self) -> Outcome<bool> {
        let Some(uri) = self.workspace.next_to_publish() else { return Ok(false) };
        let params = surviving(|| {
            self.workspace.with_insight(&uri, |workspace, document, insight| {
                let diagnostics = answers::diagnostics(workspace, document, insight);
                json!({ "uri": uri, "version": document.version, "diagnostics": diagnostics })
            })
        });
        params.flatten().map_or(Ok(()), publish).map(|()| true)
    }

    /// The protocol asks for success only after an orderly shutdown.
    fn ending(&self) -> Stop {
        if self.phase == Phase::ShutDown { Stop::Exit(0) } else { Stop::Failed }
    }
}

/// A fault in dpvm that one text meets must not cost the user the editor's session. The panic is
/// logged on standard error, and the machine that met it is dropped.
fn surviving<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn read_messages() -> Receiver<Message> {
    let (sender, messages) = channel();
    thread::spawn(move || {
        loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => _ = sender.send(message),
                Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                    complain(&format!("a message was passed over: {:.300}", error.to_string()));
                }
                Ok(None) | Err(_) => return,
            }
        }
    });
    messages
}

fn publish(params: Json) -> Outcome {
    send(Notification { method: "textDocument/publishDiagnostics".into(), params })
}

/// If the editor has gone, there is nobody left to tell.
fn send(message: impl Into<Message>) -> Outcome {
    message.into().write(&mut io::stdout().lock()).map_err(|_| Stop::Failed)
}
