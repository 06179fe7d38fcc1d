//! Limits, grants, slices, interrupts and errors.

use std::sync::mpsc::channel;
use std::thread;

use dpvm::{Blame, Capture, Error, FailureKind, Interrupter, Language, Machine, Program, Progress, Value};

use super::failure;
use crate::support::Folder;

const SPIN: &str = "(let loop () (loop))";
const COUNT: &str = "(define (count n) (let loop ((i 0)) (if (< i n) (loop (+ i 1)) i)))";

#[test]
fn a_paused_machine_moves_between_threads() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(Value, Error, Interrupter, Capture)>();

    let mut machine = Machine::new();
    machine.start(format!("{COUNT} (count 100000)"));
    assert_eq!(machine.resume::<i64>(100).unwrap(), Progress::Paused);
    let rest = thread::spawn(move || machine.resume::<i64>(u64::MAX)).join().unwrap();
    assert_eq!(rest.unwrap(), Progress::Finished(100_000));
}

#[test]
fn machines_share_nothing() {
    let (mut first, mut second) = (Machine::new(), Machine::new());
    let changes = "(define car cdr) (define p (sub-pred (list))) (add-implies! <integer> (list p)) (as p #t)";
    first.eval::<()>(changes).unwrap();
    assert_eq!(second.eval::<(i64, usize)>("(list (car '(1)) (length (value-preds #t)))").unwrap(), (1, 1));
    assert_eq!(failure(&mut second, "p"), FailureKind::Unbound);
}

#[test]
fn slices_of_any_size_give_the_same_run() {
    let program = r#"(define (worker n) (lambda () (fold + 0 (map (lambda (i) (begin (print i) (yield) i)) (range 0 n)))))
                     (map join (list (spawn (worker 3)) (spawn (worker 4))))"#;
    for steps in [1, 2, 7, 1000] {
        let output = Capture::new();
        let mut machine = Machine::builder().output(output.clone()).collect_always(true).build();
        machine.start(program);
        let mut slices = std::iter::repeat_with(|| machine.resume::<Vec<i64>>(steps).unwrap()).take(100_000);
        assert_eq!(
            slices.find(|progress| *progress != Progress::Paused),
            Some(Progress::Finished(vec![3, 6]))
        );
        assert_eq!(output.take(), "0011223");
    }
}

#[test]
fn the_step_limit_is_for_each_run_and_spans_its_slices() {
    let mut machine = Machine::builder().max_steps(10_000).build();
    let count: Value = machine.eval(COUNT).unwrap();
    for _ in 0..5 {
        assert_eq!(machine.call::<i64>(&count, (4000,)).unwrap(), 4000);
    }
    machine.start_call(&count, (1_000_000,));
    let error = (0..100).find_map(|_| machine.resume::<()>(1000).err());
    assert_eq!(error.map(|error| error.kind()), Some(FailureKind::Limit));
}

#[test]
fn a_new_run_abandons_a_paused_one() {
    let output = Capture::new();
    let mut machine = Machine::builder().output(output.clone()).build();
    machine
        .start(format!(r#"(spawn (lambda () (print "thread"))) (unwind-protect {SPIN} (print "cleanup"))"#));
    assert_eq!(machine.resume::<()>(1000).unwrap(), Progress::Paused);
    assert_eq!(machine.eval::<i64>("(begin (yield) 1)").unwrap(), 1);
    assert_eq!(machine.resume::<()>(1000).unwrap_err().kind(), FailureKind::Continuation);
    assert_eq!(output.take(), "");
}

#[test]
fn a_paused_run_sees_a_new_definition() {
    let mut machine = Machine::new();
    machine.start("(define answer #f) (let loop () (or answer (loop)))");
    assert_eq!(machine.resume::<i64>(10_000).unwrap(), Progress::Paused);
    machine.define("answer", 42).unwrap();
    assert_eq!(machine.resume::<i64>(10_000).unwrap(), Progress::Finished(42));
}

#[test]
fn a_definition_may_be_made_at_every_pause() {
    let program = "(define (add a b) (-> (list-pred <integer> <integer>) <integer>) (+ a (* b one)))
                   (define (fib n) (-> (list-pred <integer>) <integer>) (if (< n 2) n (add (fib (- n 1)) (fib (- n 2)))))
                   (let loop ((i 0) (sum 0)) (if (< i 10) (loop (+ i one) (fold add sum (list (fib i)))) sum))";
    for steps in 1..40 {
        let mut machine = Machine::builder().collect_always(steps % 5 == 0).build();
        machine.start(program);
        let slice = || machine.define("one", 1).and_then(|()| machine.resume::<i64>(steps)).unwrap();
        let end = std::iter::repeat_with(slice).take(100_000).find(|progress| *progress != Progress::Paused);
        assert_eq!(end, Some(Progress::Finished(88)), "in slices of {steps}");
    }
}

#[test]
fn another_thread_interrupts_a_run_past_any_handler() {
    let mut machine = Machine::new();
    let (interrupter, (sender, started)) = (machine.interrupter(), channel());
    machine
        .register("started", "(-> <top> <top>)", move |_, ()| sender.send(()).map_err(Error::new))
        .unwrap();
    let watchdog = thread::spawn(move || started.recv().map(|()| interrupter.interrupt()));
    assert_eq!(
        failure(&mut machine, &format!("(started) (with-failure list (lambda () {SPIN}))")),
        FailureKind::Limit
    );
    watchdog.join().unwrap().unwrap();
    assert_eq!(machine.eval::<i64>(format!("{COUNT} (count 100000)")).unwrap(), 100_000);
}

#[test]
fn an_early_interrupt_waits_unless_it_is_withdrawn() {
    let mut machine = Machine::new();
    machine.interrupter().interrupt();
    assert_eq!(failure(&mut machine, SPIN), FailureKind::Limit);
    machine.interrupter().interrupt();
    machine.interrupter().withdraw();
    assert_eq!(machine.eval::<i64>(format!("{COUNT} (count 100000)")).unwrap(), 100_000);
}

#[test]
fn files_and_exit_need_a_grant() {
    let folder = Folder::new().with("lib.dpvml", "(export)");
    let [library, new] = ["lib.dpvml", "new"].map(|name| folder.path().join(name));
    let uses = ["read-file", "load-dpvml-file", "import"].map(|name| format!("({name} {library:?})"));
    let (mut denied, mut granted) =
        (Machine::new(), Machine::builder().allow_files(true).allow_exit(true).build());
    for code in uses.into_iter().chain([format!(r#"(write-file {new:?} "")"#)]) {
        assert_eq!(failure(&mut denied, &code), FailureKind::Io);
        assert!(!new.exists());
        granted.eval::<()>(&code).unwrap();
    }
    assert!(new.exists());
    assert_eq!(failure(&mut denied, "(exit 3)"), FailureKind::Io);
    assert_eq!(failure(&mut granted, "(exit 3)"), FailureKind::Exit(3));
}

#[test]
fn input_and_arguments_are_the_hosts_to_give() {
    let code = "(list (read-line) (command-line))";
    assert_eq!(Machine::new().eval::<(Option<String>, Vec<String>)>(code).unwrap(), (None, vec![]));
    let mut machine = Machine::builder().input(&b"line\n"[..]).arguments(["a"]).build();
    assert_eq!(machine.eval::<(String, (String,))>(code).unwrap(), ("line".into(), ("a".into(),)));
}

#[test]
fn a_machine_is_usable_after_any_failure() {
    let mut machine = Machine::builder().max_steps(5_000_000).max_memory(16 << 20).allow_exit(true).build();
    machine.eval::<()>(COUNT).unwrap();
    for (code, kind) in [
        ("(", FailureKind::Syntax),
        ("(map car '(1))", FailureKind::Predicate),
        ("(count)", FailureKind::Arity),
        ("(receive (new-channel <top>))", FailureKind::Deadlock),
        ("(spawn (lambda () (fail 1)))", FailureKind::Error),
        ("(join (spawn exit))", FailureKind::Exit(0)),
        (SPIN, FailureKind::Limit),
        ("(define-syntax (again) '(again)) (again)", FailureKind::Limit),
        ("(check-pred (pred x (let loop () (loop))) 1)", FailureKind::Limit),
        ("(let down () (+ 1 (down)))", FailureKind::Limit),
        ("(let grow ((l (list))) (grow (cons l l)))", FailureKind::Limit),
    ] {
        assert_eq!(failure(&mut machine, code), kind, "{code}");
        assert_eq!(
            machine.eval::<i64>("(length (range 0 (count 200000)))").unwrap(),
            200_000,
            "after {code}"
        );
    }
}

#[test]
fn a_machine_that_its_variables_fill_can_be_emptied() {
    let mut machine = Machine::builder().max_memory(8 << 20).build();
    assert_eq!(
        failure(&mut machine, "(define l (list)) (let loop () (begin (set! l (cons 1 l)) (loop)))"),
        FailureKind::Limit
    );
    machine.define("l", ()).unwrap();
    assert_eq!(machine.eval::<i64>("(length (range 0 100000))").unwrap(), 100_000);
}

#[test]
fn what_a_stopped_primitive_leaves_does_not_crowd_out_the_next_program() {
    let mut machine = Machine::builder().max_memory(4 << 20).build();
    let runaway = "(parse (fold (lambda (x i) (list x x)) 1 (range 0 40)))";
    assert_eq!(failure(&mut machine, runaway), FailureKind::Limit);
    assert_eq!(
        machine.eval::<usize>(format!("(string-length \"{}\")", "a".repeat(500_000))).unwrap(),
        500_000
    );
}

#[test]
fn an_error_tells_its_parts_after_later_runs() {
    let mut machine = Machine::builder().collect_always(true).build();
    let program =
        Program::new("\n (define (f) (-> (list-pred) (elt-pred <string>)) (list 1))\n(f)").name("f.dpvml");
    let error = machine.eval::<()>(program).unwrap_err();
    machine.eval::<()>("(define f (range 0 100))").unwrap();
    assert_eq!((error.kind(), error.blame()), (FailureKind::Predicate, Some(Blame::Callee)));
    assert_eq!(machine.write(error.value().unwrap()).unwrap(), "(1)");
    assert_eq!(machine.write(error.predicate().unwrap()).unwrap(), "(elt-pred <string>)");
    assert_eq!(error.to_string(), format!("f.dpvml:2:2: error[predicate]: {}", error.message()));

    let plain = machine.eval::<()>(r#"(error "no ~a" 1)"#).unwrap_err();
    assert!(
        plain.message() == "no 1"
            && plain.value().is_none()
            && plain.predicate().is_none()
            && plain.blame().is_none()
    );
    assert_eq!(machine.eval::<()>("lenght").unwrap_err().help(), Some("did you mean `length`?"));
}

#[test]
fn minimmool_methods_can_be_called() {
    let mut machine = Machine::new();
    let program =
        Program::new("(defmethod twice (n) (*integer*) *integer* (+ n n))").language(Language::Mmmool);
    machine.eval::<()>(program).unwrap();
    let twice = machine.get("twice").unwrap();
    assert_eq!(machine.call::<i64>(&twice, [21]).unwrap(), 42);
}

#[test]
fn errors_are_printed_where_the_host_says() {
    let (output, errors) = (Capture::new(), Capture::new());
    let mut machine = Machine::builder().output(output.clone()).error_output(errors.clone()).build();
    machine.eval::<()>(r#"(print "a") (print-error "b")"#).unwrap();
    assert_eq!((output.take(), errors.take()), ("a".into(), "b".into()));
}
