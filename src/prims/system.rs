//! Input, output and the process. Files and `exit` need the host's grant.

use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{BYTES_PER_STEP, Encoding, Failure, FailureKind, Fallible, Intrinsic, clamped};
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
        usage: "(print-error template x ...)",
        signature: "(-> (list*-pred <top> <top>) <undefined>)",
        doc: "As `print`, but to standard error, after flushing standard output.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let text = rt.format(args[0], &args[1..])?;
            rt.write_error(&text).map(|()| Value::UNDEFINED)
        }),
    },
    Primitive {
        usage: "(read-line)",
        signature: "(-> (list-pred) (or-pred <string> (eq-pred #f)))",
        doc: "The next line of input without its LF, CRLF or CR, or `#f` at the end. The input is UTF-8, \
              unless a byte-order mark says that it is UTF-16.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::ReadLine),
        body: Body::Plain(|rt, _| read_line(rt)),
    },
    Primitive {
        usage: "(read-file path [encoding])",
        signature: "(-> (or-pred (list-pred <string>) (list-pred <string> <symbol>)) <string>)",
        doc: "The text of a file, in the encoding that its byte-order mark shows, or else `encoding`: `utf-8`, \
              the default, `latin-1` or `windows-1252`. A relative path starts at the working directory.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::ReadFile),
        body: Body::Plain(|rt, args| read_file(rt, args[0], args.get(1).copied())),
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
        intrinsic: Some(Intrinsic::CommandLine),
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
        intrinsic: Some(Intrinsic::CurrentMilliseconds),
        body: Body::Plain(|rt, _| {
            let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            Ok(rt.heap.new_big_integer(elapsed.as_millis().into()))
        }),
    },
];

fn read_line(rt: &mut Runtime) -> Fallible<Value> {
    // A prompt must show before the wait for its answer.
    rt.flush_output()?;
    Ok(rt.read_line()?.map_or(Value::FALSE, |line| rt.heap.new_string(line)))
}

fn read_file(rt: &mut Runtime, path: Value, encoding: Option<Value>) -> Fallible<Value> {
    let named = encoding.map_or(Ok(Encoding::Utf8), |name| {
        rt.heap.symbol_name(name).and_then(Encoding::named).ok_or_else(|| {
            let text =
                format!("the encoding `{}` is none of utf-8, latin-1 and windows-1252", rt.brief(name, 40));
            Failure::new(FailureKind::Range, text).about(name)
        })
    })?;
    let mut bytes = rt.read_bytes(Path::new(rt.heap.text(path))).map_err(|failure| failure.about(path))?;
    let origin = rt.brief(path, 400);
    if let [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] = bytes[..] {
        let failure = Failure::new(FailureKind::Io, format!("cannot read {origin}: it is UTF-32"));
        return Err(failure.with_help("save it as UTF-8"));
    }
    let (encoding, mark) = Encoding::marked(&bytes).unwrap_or((named, 0));
    rt.afford_text(encoding.most_text(bytes.len()))?;
    bytes.drain(..mark);
    encoding.decode(bytes, &origin, 1).map(|text| rt.heap.new_string(text))
}

fn write_file(rt: &mut Runtime, path: Value, text: Value) -> Fallible<Value> {
    rt.meter.charge(rt.heap.text(text).len() / BYTES_PER_STEP)?;
    rt.write_file(path, text).map_err(|failure| failure.about(path))?;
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
