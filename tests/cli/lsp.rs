//! `dpvm lsp`, through its protocol.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value as Json, json};

use crate::support::{Folder, PATIENCE, assert_holds, wait};

const TWICE: &str =
    "; Doubles a number.\n(define (twice n)\n  (-> (list-pred <integer>) <integer>)\n  (* 2 n))\n";

struct Editor {
    folder: Folder,
    server: Child,
    input: ChildStdin,
    messages: Receiver<Message>,
    notifications: Vec<Json>,
    version: i32,
}

impl Editor {
    fn in_folder(folder: Folder) -> Editor {
        let mut server =
            folder.command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, mut output) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, messages) = channel();
        thread::spawn(
            move || while Message::read(&mut output).unwrap().is_some_and(|it| sender.send(it).is_ok()) {},
        );
        let mut editor = Editor { folder, server, input, messages, notifications: Vec::new(), version: 0 };
        let reply = editor.request("initialize", json!({ "capabilities": {} })).unwrap();
        assert_eq!(reply["capabilities"]["hoverProvider"], true);
        editor.notify("initialized", json!({}));
        editor
    }

    fn with(name: &str, text: &str) -> Editor {
        let mut editor = Editor::in_folder(Folder::new());
        editor.open(name, text);
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!(
            "file://{}/{}",
            self.folder.path().canonicalize().unwrap().display(),
            name.replace(' ', "%20")
        )
    }

    fn notify(&mut self, method: &str, params: Json) {
        Message::from(Notification { method: method.into(), params }).write(&mut self.input).unwrap();
    }

    /// The result, or the code of the error.
    fn request(&mut self, method: &str, params: Json) -> Result<Json, i32> {
        Message::from(Request { id: 1.into(), method: method.into(), params })
            .write(&mut self.input)
            .unwrap();
        loop {
            match self.messages.recv_timeout(PATIENCE).unwrap() {
                Message::Response(response) => return response.response_result.map_err(|error| error.code),
                Message::Notification(notification) => self.notifications.push(notification.params),
                Message::Request(request) => panic!("{request:?}"),
            }
        }
    }

    fn open(&mut self, name: &str, text: &str) {
        self.version += 1;
        let item = json!({ "uri": self.uri(name), "languageId": "", "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    fn change(&mut self, name: &str, change: Json) {
        self.version += 1;
        let item = json!({ "uri": self.uri(name), "version": self.version });
        self.notify("textDocument/didChange", json!({ "textDocument": item, "contentChanges": [change] }));
    }

    /// The next diagnostics for a document.
    fn published(&mut self, name: &str) -> Vec<Json> {
        loop {
            if let Some(at) = self.notifications.iter().position(|it| it["uri"] == self.uri(name)) {
                return self.notifications.remove(at)["diagnostics"].as_array().unwrap().clone();
            }
            let Message::Notification(next) = self.messages.recv_timeout(PATIENCE).unwrap() else { panic!() };
            self.notifications.push(next.params);
        }
    }

    /// The same, each as `code line:column`.
    fn diagnostics(&mut self, name: &str) -> Vec<String> {
        let brief = |it: &Json| format!("{} {}", it["code"].as_str().unwrap(), start(&it["range"]));
        self.published(name).iter().map(brief).collect()
    }

    fn ask(&mut self, question: &str, name: &str, line: usize, character: usize) -> Json {
        let params = json!({ "textDocument": { "uri": self.uri(name) }, "position": { "line": line, "character": character } });
        self.request(&format!("textDocument/{question}"), params).unwrap()
    }

    fn hover(&mut self, name: &str, line: usize, character: usize) -> String {
        self.ask("hover", name, line, character)["contents"]["value"].as_str().unwrap().into()
    }

    /// Each as `file line:column`.
    fn definitions(&mut self, name: &str, line: usize, character: usize) -> Vec<String> {
        let (places, root) = (self.ask("definition", name, line, character), self.uri(""));
        let brief = |it: &Json| {
            format!("{} {}", it["uri"].as_str().unwrap().strip_prefix(&root).unwrap(), start(&it["range"]))
        };
        places.as_array().unwrap().iter().map(brief).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn start(range: &Json) -> String {
    format!("{}:{}", range["start"]["line"], range["start"]["character"])
}

fn each<'a>(items: &'a Json, key: &str) -> Vec<&'a str> {
    items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}

#[test]
fn diagnostics_follow_the_unsaved_text() {
    let mut editor = Editor::with("p.dpvml", &format!("{TWICE}\"🙂\" (twice \"x\")").replace('\n', "\r\n"));
    let published = editor.published("p.dpvml");
    assert_holds(
        published[0]["message"].as_str().unwrap(),
        &["argument 1 of `twice` must satisfy <integer>"],
    );
    assert_eq!(start(&published[0]["range"]), "4:5");
    assert_eq!(start(&published[0]["relatedInformation"][0]["location"]["range"]), "2:2");

    let range = json!({ "start": { "line": 4, "character": 12 }, "end": { "line": 4, "character": 15 } });
    editor.change("p.dpvml", json!({ "range": range, "text": "1" }));
    assert_eq!(editor.diagnostics("p.dpvml"), [""; 0]);
    editor.change("p.dpvml", json!({ "text": "(car)" }));
    assert_eq!(editor.diagnostics("p.dpvml"), ["arity 0:0"]);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("p.dpvml") } }));
    assert_eq!(editor.diagnostics("p.dpvml"), [""; 0]);
}

#[test]
fn hover_gives_the_fun_pred_and_the_description() {
    let mut editor =
        Editor::with("p.dpvml", &format!("{TWICE}(import 'json)\n(cons (twice 1) (json->value \"[]\"))"));
    assert_holds(
        &editor.hover("p.dpvml", 5, 8),
        &["(twice n)", "(-> (list-pred <integer>) <integer>)", "Doubles a number."],
    );
    assert_holds(&editor.hover("p.dpvml", 5, 1), &["(-> (list-pred <top> <list>)"]);
    assert_holds(&editor.hover("p.dpvml", 5, 20), &["(json->value text)"]);
    assert_holds(&editor.hover("p.dpvml", 1, 2), &["Binds `name` in the top scope"]);
    assert_holds(&editor.hover("p.dpvml", 3, 7), &["<integer>", "local"]);
    assert_eq!(editor.ask("hover", "p.dpvml", 0, 3), Json::Null);
}

#[test]
fn definitions_are_found_in_scope_and_across_imports() {
    let folder = Folder::new()
        .with("my lib/a", format!("{TWICE}(export twice)"))
        .with("b", "(import \"my lib/a\" 'a) (export a:twice)");
    let mut editor = Editor::in_folder(folder);
    editor.open("p", "(import \"b\" 'b)\n(define (f x) (let ((x (b:a:twice x))) x))\n(define-method (g) 1)\n(define-method (g y) (g))");
    assert_eq!(editor.definitions("p", 1, 26), ["my%20lib/a 1:9"]);
    assert_eq!(editor.definitions("p", 1, 34), ["p 1:11"]);
    assert_eq!(editor.definitions("p", 1, 39), ["p 1:21"]);
    assert_eq!(editor.definitions("p", 3, 22), ["p 2:16", "p 3:16"]);
    assert_eq!(editor.definitions("p", 0, 9), ["b 0:0"]);
    assert_holds(&editor.hover("p", 1, 26), &["Doubles a number."]);
}

#[test]
fn an_unsaved_import_is_seen_by_its_importer() {
    let library = format!("{TWICE}(export twice)");
    let mut editor = Editor::in_folder(Folder::new().with("a", &library));
    editor.open("p", "\n(import \"a\")\n(twice 1)");
    assert_eq!(editor.diagnostics("p"), [""; 0]);
    editor.open("a", "(define (twice) nowhere) (export twice)");
    assert_eq!(editor.diagnostics("p"), ["unbound 1:0", "arity 2:0"]);
}

#[test]
fn everything_goes_on_past_an_unbalanced_bracket() {
    let mut editor =
        Editor::with("p", &format!("(define (half tweak)\n  (list (twe\n{TWICE}(twice (half 1) 2)"));
    assert_eq!(editor.diagnostics("p"), ["syntax 1:8", "arity 6:0"]);
    assert_eq!(each(&editor.ask("documentSymbol", "p", 0, 0), "name"), ["half", "twice"]);
    let completions = editor.ask("completion", "p", 1, 11);
    assert_eq!(each(&completions, "label"), ["tweak", "twice"]);
    assert_eq!(start(&completions[0]["textEdit"]["range"]), "1:9");
    assert_eq!(editor.definitions("p", 6, 9), ["p 0:9"]);
}

#[test]
fn minimmool_is_served_too() {
    let program = "(defclass *box* (*object*) ((size *integer*)))\n(defmethod grow (b) (*box*) *integer* (set-size b 2))\n(grow 1)";
    let mut editor = Editor::with("p.mmmool", program);
    assert_eq!(editor.diagnostics("p.mmmool"), ["dispatch 2:0"]);
    let outline = editor.ask("documentSymbol", "p.mmmool", 0, 0);
    assert_eq!(
        (each(&outline, "name"), each(&outline[0]["children"], "name")),
        (vec!["*box*", "grow"], vec!["size"])
    );
    assert_eq!(editor.definitions("p.mmmool", 1, 41), ["p.mmmool 0:29"]);
    assert_holds(&editor.hover("p.mmmool", 0, 2), &["Defines a class"]);
    assert_eq!(each(&editor.ask("completion", "p.mmmool", 1, 5), "label"), ["defmethod"]);
}

#[test]
fn the_program_has_no_effect() {
    let effects = [
        "(print \"out\")",
        "(write-file \"made\" \"\")",
        "(read-line)",
        "(exit 3)",
        "(read-file \"pipe\")",
        "(let loop () (loop))",
    ];
    let program: String = effects.iter().map(|effect| format!("{effect} (define x {effect})\n")).collect();
    let mut editor = Editor::in_folder(Folder::new());
    // Reading a pipe that nobody writes would wait for ever.
    assert!(
        cfg!(not(unix))
            || std::process::Command::new("mkfifo")
                .arg(editor.folder.path().join("pipe"))
                .status()
                .unwrap()
                .success()
    );
    editor.open("p", &format!("{program}(car)"));
    assert_eq!(editor.diagnostics("p"), ["arity 6:0"]);
    assert!(!editor.folder.path().join("made").exists());
}

#[test]
fn any_text_is_survived() {
    let whole = "(import 'forms) #|é|#\n(define (f [x] . λ) `(,@\"🙂\\n\" #;1) (match x ((list a) 'a)))\n(let ((y 1.5)) y)";
    let cuts =
        whole.char_indices().step_by(3).flat_map(|(at, _)| [whole[..at].to_owned(), whole[at..].to_owned()]);
    let odd = [
        "(".repeat(20_000),
        ")".repeat(500),
        "\0a\0(\u{feff}“".into(),
        "(a\n".repeat(500),
        "(define)(define ())(let)".into(),
    ];
    let mut editor = Editor::with("p", "");
    for text in cuts.chain(odd) {
        editor.change("p", json!({ "text": text }));
        for question in ["hover", "definition", "completion", "documentSymbol"] {
            editor.ask(question, "p", 1, text.len() % 40);
        }
    }
}

#[test]
fn a_wrong_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::with("p", "1");
    editor.input.write_all(b"Content-Length: 2\r\n\r\n{]").unwrap();
    editor.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    assert_eq!(editor.request("no/such", Json::Null), Err(-32601));
    assert_eq!(
        editor.request("textDocument/hover", json!({ "textDocument": { "uri": editor.uri("p") } })),
        Err(-32602)
    );
    assert_eq!(editor.ask("hover", "unopened", 0, 0), Json::Null);
    assert_eq!(editor.request("shutdown", Json::Null), Ok(Json::Null));
    editor.notify("exit", Json::Null);
    assert_eq!(wait(&mut editor.server), Some(0));
}
