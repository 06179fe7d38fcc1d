//! Input, output and the process. Files and `exit` need the host's grant.

use std::io::{BufRead, Read};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{BYTES_PER_STEP, Failure, FailureKind, Fallible, clamped};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(print template x ...)",
        signature: "(-> (list*-pred <top> <top>) <undefined>)",
        doc: "Writes `template`, in which `~a` displays the next `x`, `~s` writes it, `~%` ends a line and \
              `~~` is a tilde. A lone argument that is no string is displayed.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let text = rt.format(args[0], &args[1..])?;
            rt.write_output(&text).map(|()| Value::UNDEFINED)
        }),
    },
    Primitive {
        usage: "(read-line)",
        signature: "(-> (list-pred) (or-pred <string> (eq-pred #f)))",
        doc: "The next line of input without its line end, or `#f` at the end.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, _| read_line(rt)),
    },
    Primitive {
        usage: "(read-file path)",
        signature: "(-> (list-pred <string>) <string>)",
        doc: "The text of a UTF-8 file. A relative path starts at the working directory.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| read_file(rt, args[0])),
    },
    Primitive {
        usage: "(write-file path text)",
        signature: "(-> (list-pred <string> <string>) <undefined>)",
        doc: "Makes `text` the whole of a file.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| write_file(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(command-line)",
        signature: "(-> (list-pred) (elt-pred <string>))",
        doc: "The arguments that follow the program's file on the command line.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, _| {
            let words: Vec<Value> =
                rt.host.arguments.clone().into_iter().map(|word| rt.heap.new_string(word)).collect();
            Ok(rt.heap.list(&words))
        }),
    },
    Primitive {
        usage: "(exit [status])",
        signature: "(-> (or-pred (list-pred) (list-pred <integer>)) <bottom>)",
        doc: "Ends the run with a status from 0, the default, to 255. No cleanup runs.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Err(exit(rt, args.first().copied().unwrap_or(Value::small(0))))),
    },
    Primitive {
        usage: "(current-milliseconds)",
        signature: "(-> (list-pred) <integer>)",
        doc: "The milliseconds since 1970 began, in UTC.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, _| {
            let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            Ok(rt.heap.new_big_integer(elapsed.as_millis().into()))
        }),
    },
];

fn read_line(rt: &mut Runtime) -> Fallible<Value> {
    // A prompt must show before the wait for its answer.
    rt.flush_output()?;
    let (mut line, most) = (Vec::new(), rt.most_bytes_to_read());
    if let Some(input) = &mut rt.host.input {
        let outcome = input.take(most).read_until(b'\n', &mut line);
        outcome.map_err(|error| Failure::new(FailureKind::Io, format!("cannot read the input: {error}")))?;
    }
    if line.is_empty() {
        return Ok(Value::FALSE);
    }
    if line.pop_if(|byte| *byte == b'\n').is_some() {
        line.pop_if(|byte| *byte == b'\r');
    }
    string_from_bytes(rt, line, "a line of input")
}

fn read_file(rt: &mut Runtime, path: Value) -> Fallible<Value> {
    let bytes = rt.read_bytes(Path::new(rt.heap.text(path))).map_err(|failure| failure.about(path))?;
    string_from_bytes(rt, bytes, &rt.brief(path, 400))
}

fn write_file(rt: &mut Runtime, path: Value, text: Value) -> Fallible<Value> {
    let text = rt.heap.text(text);
    rt.meter.charge(text.len() / BYTES_PER_STEP)?;
    let file = Path::new(rt.heap.text(path));
    rt.with_file("write", file, |file| {
        if rt.host.discards_writes { Ok(()) } else { std::fs::write(file, text.as_bytes()) }
    })
    .map_err(|failure| failure.about(path))?;
    Ok(Value::UNDEFINED)
}

fn exit(rt: &Runtime, status: Value) -> Box<Failure> {
    if !rt.host.may_exit {
        return Failure::new(FailureKind::Io, "cannot exit: the host has not granted it");
    }
    match u8::try_from(clamped(&rt.heap, status)) {
        Ok(status) => {
            Failure::new(FailureKind::Exit(status), format!("the program exited with status {status}"))
        }
        Err(_) => {
            let text = format!("the exit status {} is not between 0 and 255", rt.brief(status, 40));
            Failure::new(FailureKind::Range, text).about(status)
        }
    }
}

/// Makes a string of what was read from `origin`.
fn string_from_bytes(rt: &mut Runtime, bytes: Vec<u8>, origin: &str) -> Fallible<Value> {
    rt.afford_text(bytes.len())?;
    let text = String::from_utf8(bytes).map_err(|error| {
        let offset = error.utf8_error().valid_up_to();
        Failure::new(FailureKind::Io, format!("cannot read {origin}: it is not UTF-8 at byte {offset}"))
    })?;
    Ok(rt.heap.new_string(text))
}
