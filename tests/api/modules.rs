//! Modules that the host supplies.

use std::sync::mpsc::channel;

use dpvm::{Error, FailureKind, Machine, Program};

#[test]
fn supplied_modules_import_one_another_and_run_once() {
    let (sender, asked) = channel();
    let mut machine = Machine::builder()
        .module("./shop/tax", r#"(import "../rates") (export tax) (define (tax net) (quotient net rate))"#)
        .resolver(move |name| {
            sender.send(name.to_owned()).map_err(Error::new)?;
            Ok((name == "rates").then_some("(export rate) (define rate 5)"))
        })
        .build();
    let program =
        Program::new(r#"(import "tax" 't) (import "/rates") (t:tax (* rate 20))"#).name("shop/main");
    assert_eq!(machine.eval::<i64>(program).unwrap(), 20);
    assert_eq!(machine.eval::<()>("(t:tax 'x)").unwrap_err().location().unwrap().file, "shop/tax");
    assert_eq!(machine.eval::<()>(r#"(import "a/../../rates")"#).unwrap_err().kind(), FailureKind::Io);
    assert_eq!(asked.try_iter().collect::<Vec<_>>(), ["rates"]);
}

#[test]
fn a_module_that_cannot_be_had_is_an_io_failure() {
    let mut machine = Machine::builder()
        .module("a", r#"(import "b")"#)
        .module("b", r#"(import "a")"#)
        .resolver(|name| match name {
            "down" => Err(Error::new("the store is down")),
            "bug" => panic!("a bug"),
            _ => Ok(None::<String>),
        })
        .build();
    for (name, message) in [
        ("Cargo.toml", r#"cannot import "Cargo.toml": the host has no such module"#),
        ("down", r#"cannot import "down": the store is down"#),
        ("bug", r#"cannot import "bug": the resolver panicked"#),
        ("a", "the imports form a cycle: a -> b -> a"),
    ] {
        let error = machine.eval::<()>(format!("(import {name:?})")).unwrap_err();
        assert_eq!((error.kind(), error.message()), (FailureKind::Io, message));
    }
}

#[test]
fn files_come_after_the_hosts_modules() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("disk"), "(export n) (define n 1)").unwrap();
    let mut machine =
        Machine::builder().module("memory", "(export m) (define m 2)").allow_files(true).build();
    let code = format!(r#"(import {:?}) (import "memory") (+ n m)"#, folder.path().join("disk"));
    assert_eq!(machine.eval::<i64>(code).unwrap(), 3);
}
