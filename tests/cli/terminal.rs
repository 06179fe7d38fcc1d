//! The REPL and the reports, through a pseudo-terminal.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use pty_process::Size;
use pty_process::blocking::{Command, Pty, open};

use crate::support::{Folder, PATIENCE, wait};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
/// The editor turns bracketed paste on when it starts to read an entry. Redrawing a prompt does not.
const READY: &str = "\x1b[?2004h";

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    fn open(folder: &Folder, args: &[&str], no_color: &str) -> Terminal {
        let (pty, pts) = open().unwrap();
        pty.resize(Size::new(24, 100)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_dpvm")).args(args).current_dir(folder.path());
        let command =
            command.env("TERM", "xterm").env("NO_COLOR", no_color).env("XDG_STATE_HOME", folder.path());
        let (child, pty) = (command.spawn(pts).unwrap(), Arc::new(pty));

        let ((sender, output), reader) = (channel(), pty.clone());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Terminal { pty, child, output, unread: String::new() }
    }

    fn repl(folder: &Folder) -> Terminal {
        Terminal::open(folder, &[], "")
    }

    /// Waits for `text`, and gives all that came before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.unread.find(text) {
                return self.unread.drain(..start + text.len()).take(start).collect();
            }
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread += &String::from_utf8_lossy(&bytes),
                Err(_) => panic!("{text:?} never came after {:?}", self.unread),
            }
        }
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for the next prompt, and types at it.
    #[track_caller]
    fn at(&mut self, prompt: &str, keys: &str) -> &mut Terminal {
        self.expect(READY);
        self.expect(prompt);
        self.press(keys)
    }

    #[track_caller]
    fn enter(&mut self, keys: &str) -> &mut Terminal {
        self.at("dpvml> ", &format!("{keys}\r"))
    }

    #[track_caller]
    fn leave(&mut self, prompt: &str) {
        assert_eq!(wait(&mut self.at(prompt, CTRL_D).child), Some(0));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn an_entry_goes_on_until_its_brackets_close() {
    let folder = Folder::new();
    let mut repl = Terminal::repl(&folder);
    repl.enter("(* 111\r  (string-length \")\")\r  3)").expect("333\r\n");
    repl.leave("dpvml> ");
}

#[test]
fn ctrl_c_stops_a_program_or_drops_an_entry_and_keeps_the_definitions() {
    let folder = Folder::new();
    let mut repl = Terminal::repl(&folder);
    repl.enter("(define kept 21)");
    repl.enter(r#"(begin (print "~a~%" (* 1001 7)) (let loop () (loop)))"#).expect("7007");
    assert!(repl.press(CTRL_C).expect("interrupted").contains("^C\r\n"));
    repl.at("dpvml> ", "(define kept").expect("kept");
    repl.press(CTRL_C);
    repl.enter("(* kept 1001)").expect("21021");
}

#[test]
fn tab_completes_from_the_live_scope() {
    let folder = Folder::new().with("library.dpvml", "(* 1001 5)");
    let mut repl = Terminal::repl(&folder);
    repl.enter("(define zeppelin 1001)");
    repl.enter("(* 3 zep\t)").expect("3003");
    repl.enter(",lo\t lib\t").expect("5005");
}

#[test]
fn the_matching_bracket_is_highlighted() {
    let folder = Folder::new();
    Terminal::repl(&folder).at("dpvml> ", "(list 1)").expect("m(\x1b[0mlist 1)");
}

#[test]
fn history_is_kept_between_runs() {
    let folder = Folder::new();
    Terminal::repl(&folder).enter("(* 1001\r9)").leave("dpvml> ");
    Terminal::repl(&folder).enter(UP).expect("9009");
}

#[test]
fn bye_and_ctrl_d_come_back_from_dpvml() {
    let folder = Folder::new();
    let mut repl = Terminal::open(&folder, &["repl", "--lang", "mmmool"], "");
    repl.at("mmmool> ", "dpvml\r").enter("bye");
    repl.at("mmmool> ", "dpvml\r").at("dpvml> ", CTRL_D);
    repl.leave("mmmool> ");
}

#[test]
fn output_shows_line_by_line_and_before_a_read() {
    let folder = Folder::new();
    let program = r#"(print "name? ") (print "hello ~a~%" (read-line)) (let loop () (loop))"#;
    let mut terminal = Terminal::open(&folder, &["eval", program], "");
    terminal.expect("name? ");
    terminal.press("you\r").expect("hello you");
}

#[test]
fn a_report_is_coloured_unless_no_color_is_set() {
    let folder = Folder::new();
    let before_error = |no_color| Terminal::open(&folder, &["eval", "(car 1)"], no_color).expect("error[");
    assert!(before_error("").starts_with("\x1b["));
    assert_eq!(before_error("1"), "");
}

#[test]
fn lines_that_are_typed_ahead_all_run() {
    let folder = Folder::new();
    let mut repl = Terminal::repl(&folder);
    repl.enter("(define a 1001)\r(* a 2)\r(* a 3)").expect("2002");
    repl.expect("3003");
}

#[test]
fn alt_enter_adds_a_line_to_a_recalled_entry() {
    let folder = Folder::new();
    let mut repl = Terminal::repl(&folder);
    repl.enter("(* 1001 2)").expect("2002");
    repl.enter(&format!("{UP}\x1b[D ; a note\x1b\r3")).expect("6006");
}

#[test]
fn a_long_test_shows_its_progress() {
    let folder = Folder::new().with("p.dpvml", "(define (f n) (-> (list-pred <integer>) <integer>) n)");
    Terminal::open(&folder, &["test", "p.dpvml", "--cases", "4000000000"], "")
        .expect(" of 4000000000 cases: f");
}
