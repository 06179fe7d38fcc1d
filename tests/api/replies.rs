//! Callbacks, suspended runs and futures.

use std::pin::pin;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::task::{Context, Poll, Wake};
use std::thread::{self, Thread};

use dpvm::{Blame, Error, FailureKind, Machine, Progress, Promise, Reply, Value};

use super::failure;

/// The sum of what `f` gives for each number below `n`.
fn sum(f: Value, n: i64, total: i64) -> Reply {
    if n == 0 {
        return Reply::value(total);
    }
    Reply::call(&f.clone(), (n - 1,), move |_, term: Result<i64, _>| Ok(sum(f, n - 1, total + term?)))
}

fn machine_with_replies(mut machine: Machine) -> (Machine, Receiver<Promise>) {
    let (sender, promises) = channel();
    let fun_pred = "(-> (list-pred <callable> <integer>) (pred n (>= n 0)))";
    machine.register("sum", fun_pred, |_, (f, n)| Ok(sum(f, n, 0))).unwrap();
    let ask = machine.register("ask", "(-> (list-pred) <integer>)", move |_, ()| {
        let (reply, promise) = Reply::later();
        sender.send(promise).map(|()| reply).map_err(Error::new)
    });
    ask.unwrap();
    (machine, promises)
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    struct Unpark(Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let (mut future, waker) = (pin!(future), Arc::new(Unpark(thread::current())).into());
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(value) => return value,
            Poll::Pending => thread::park(),
        }
    }
}

#[test]
fn a_function_goes_on_with_what_its_callback_gives() {
    let (mut machine, _) = machine_with_replies(Machine::builder().collect_always(true).build());
    assert_eq!(machine.eval::<i64>("(+ 1 (sum (lambda (i) (sum abs i)) 5))").unwrap(), 11);
    assert_eq!(machine.eval::<()>("(sum - 5)").unwrap_err().blame(), Some(Blame::Callee));
    assert_eq!(
        machine.eval::<()>("(sum list 1)").unwrap_err().message(),
        "the host expects an integer, but got (0)"
    );
}

#[test]
fn callbacks_nest_on_the_machines_stack() {
    let (mut machine, _) = machine_with_replies(Machine::builder().max_memory(16 << 20).build());
    machine.eval::<()>("(define (down n) (if (= n 0) 0 (+ 1 (sum (lambda (i) (down (- n 1))) 1))))").unwrap();
    assert_eq!(machine.eval::<i64>("(down 20000)").unwrap(), 20_000);
    assert_eq!(failure(&mut machine, "(down -1)"), FailureKind::Limit);
}

#[test]
fn a_callbacks_failure_is_caught_or_goes_on_unchanged() {
    let (mut machine, _) = machine_with_replies(Machine::new());
    let error = machine.eval::<()>("(sum (lambda (i)\n (car i)) 1)").unwrap_err();
    assert_eq!((error.blame(), error.location().unwrap().line), (Some(Blame::Caller), 2));
    assert_eq!(machine.write(error.predicate().unwrap()).unwrap(), "<list>");
    let spent = "(with-failure failure-value (lambda ()
                   (sum (lambda (i) (with-limits (dict 'steps 99) (lambda () (let loop () (loop))))) 1)))";
    assert_eq!(machine.eval::<dpvm::Symbol>(spent).unwrap().0, "steps");
    let tried = machine.register("try", "(-> <list> <top>)", |_, (f,): (Value,)| {
        Ok(Reply::call(&f, (), |_, it: Result<Value, _>| Ok(it.err().map(|error| error.kind().name()))))
    });
    tried.unwrap();
    let code = "(map try (list (lambda () (quotient 1 0)) 5 (lambda () (with-failure (lambda (f) f) car))))";
    let kinds: Vec<Option<String>> = machine.eval(code).unwrap();
    assert_eq!(kinds, [Some("range".into()), Some("call".into()), None]);
}

#[test]
fn a_callback_may_escape_switch_threads_and_be_captured() {
    let (mut machine, _) = machine_with_replies(Machine::new());
    assert_eq!(machine.eval::<i64>("(call/ec (lambda (out) (sum out 9)))").unwrap(), 8);
    let threads =
        "(map join (map (lambda (n) (spawn (lambda () (sum (lambda (i) (begin (yield) i)) n)))) '(3 5)))";
    assert_eq!(machine.eval::<Vec<i64>>(threads).unwrap(), [3, 10]);
    machine.eval::<()>("(define k (continuation-compile (reset (sum (lambda (i) (shift k k)) 1))))").unwrap();
    assert_eq!(machine.eval::<i64>("(k 4)").unwrap(), 4);
    assert_eq!(failure(&mut machine, "(k 4)"), FailureKind::Continuation);
}

#[test]
fn a_run_waits_until_the_host_has_a_value() {
    let (mut machine, promises) = machine_with_replies(Machine::builder().collect_always(true).build());
    machine.start("(sum (lambda (i) (with-failure (lambda (f) 100) ask)) 4)");
    let answers: [fn(Promise); 4] =
        [|it| it.fulfil(7), |it| it.reject(Error::new("no")), drop, |it| it.fulfil("not an integer")];
    for answer in answers {
        assert_eq!(machine.resume::<i64>(u64::MAX).unwrap(), Progress::Waiting);
        assert_eq!(machine.resume::<i64>(u64::MAX).unwrap(), Progress::Waiting);
        answer(promises.try_recv().unwrap());
    }
    assert_eq!(machine.resume::<i64>(u64::MAX).unwrap(), Progress::Finished(307));
}

#[test]
fn a_run_that_cannot_wait_fails_at_the_call() {
    let (mut machine, _promises) = machine_with_replies(Machine::new());
    assert_eq!(failure(&mut machine, "(ask)"), FailureKind::Deadlock);
    assert_eq!(machine.eval::<i64>("(with-failure (lambda (f) 1) ask)").unwrap(), 1);
}

#[test]
fn a_new_run_drops_what_the_last_awaited() {
    let (mut machine, alive) = (Machine::new(), Arc::new(()));
    let token = Arc::downgrade(&alive);
    let never = machine.register_async("never", "(-> <list> <top>)", move |_, ()| {
        let token = token.upgrade();
        async move { std::future::pending::<Result<(), Error>>().await.map(|()| token.is_some()) }
    });
    never.unwrap();
    machine.start("(never)");
    assert_eq!((machine.resume::<()>(1000).unwrap(), Arc::strong_count(&alive)), (Progress::Waiting, 2));
    assert_eq!((machine.eval::<i64>("1").unwrap(), Arc::strong_count(&alive)), (1, 1));
}

#[test]
fn a_future_is_woken_by_an_answer_or_an_interrupt() {
    let (mut machine, promises) = machine_with_replies(Machine::new());
    let interrupter = machine.interrupter();
    let server = thread::spawn(move || {
        promises.iter().take(3).for_each(|promise| promise.fulfil(2));
        promises.recv().inspect(|_| interrupter.interrupt())
    });
    let count: Value = machine.eval("(lambda (n) (sum (lambda (i) (ask)) n))").unwrap();
    assert_eq!(block_on(machine.call_async::<i64>(&count, (3,))).unwrap(), 6);
    assert_eq!(block_on(machine.eval_async::<i64>("(ask)")).unwrap_err().message(), "interrupted");
    drop(server.join().unwrap());
    assert_eq!(block_on(machine.eval_async::<i64>("(length (range 0 400000))")).unwrap(), 400_000);
}

#[test]
fn a_long_run_gives_other_tasks_a_turn() {
    let mut machine = Machine::new();
    machine.register_async("ready", "(-> <list> <top>)", |_, ()| async { Ok(1) }).unwrap();
    for code in ["(let loop () (loop))", "(let loop () (begin (ready) (loop)))"] {
        let mut waking = Context::from_waker(std::task::Waker::noop());
        assert!(pin!(machine.eval_async::<()>(code)).poll(&mut waking).is_pending());
    }
}

#[test]
fn a_panic_in_a_future_is_a_failure() {
    let mut machine = Machine::new();
    machine
        .register_async("pick", "(-> <list> <top>)", |_, (at,): (usize,)| async move { Ok([1][at]) })
        .unwrap();
    assert!(machine.eval::<()>("(pick 1)").unwrap_err().message().starts_with("`pick` panicked"));
    assert_eq!(machine.eval::<i64>("(pick 0)").unwrap(), 1);
}
