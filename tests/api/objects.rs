//! Host objects.

use std::sync::Arc;

use dpvm::{FailureKind, HostType, Machine, Object};

use super::failure;

struct Account {
    balance: i64,
    /// Its count tells how many are alive.
    _alive: Arc<()>,
}

impl HostType for Account {}

struct Blob(Vec<u8>);

impl HostType for Blob {
    fn owned_bytes(&self) -> usize {
        self.0.len()
    }
}

fn bank(mut machine: Machine) -> (Machine, Arc<()>) {
    let alive = Arc::new(());
    let token = Arc::downgrade(&alive);
    machine.register_type::<Account>("<account>").unwrap();
    machine.register_type::<Blob>("<blob>").unwrap();
    let open =
        machine.register("open", "(-> (list-pred <integer>) <account>)", move |context, (balance,)| {
            context.object(Account { balance, _alive: token.upgrade().unwrap() })
        });
    let blob = machine.register("blob", "(-> (list-pred <integer>) <blob>)", |context, (size,)| {
        context.object(Blob(vec![0; size]))
    });
    let balance = machine.register_method(
        "length",
        "(-> (list-pred <account>) <integer>)",
        |context, (it,): (Object<Account>,)| Ok(context.borrow(&it)?.balance),
    );
    let size = machine.register_method(
        "length",
        "(-> (list-pred <blob>) <integer>)",
        |context, (it,): (Object<Blob>,)| Ok(context.borrow(&it)?.0.len()),
    );
    open.and(blob).and(balance).and(size).unwrap();
    (machine, alive)
}

#[test]
fn methods_join_the_machines_generics() {
    let (mut machine, _alive) = bank(Machine::builder().collect_always(true).build());
    let code = "(define-method (length x) (-> (list-pred <symbol>) <integer>) 0)
                (map length (list (open 5) (blob 3) '(a b) 'c))";
    assert_eq!(machine.eval::<Vec<i64>>(code).unwrap(), [5, 3, 2, 0]);
    assert_eq!(failure(&mut machine, "(length 1)"), FailureKind::Dispatch);
}

#[test]
fn an_object_is_shared_with_the_host() {
    let (mut machine, _alive) = bank(Machine::new());
    let account: Object<Account> = machine.eval("(define mine (open 5))").unwrap();
    machine.update(&account, |account| account.balance += 2).unwrap();
    assert_eq!(machine.eval::<i64>("(dict-ref (dict mine (length mine)) mine)").unwrap(), 7);
    assert_eq!(machine.write(&account.clone().into()).unwrap(), "#<account>");
    let error = machine.eval::<Object<Account>>("(blob 1)").unwrap_err();
    assert_eq!(error.message(), "the host expects <account>, but got #<blob>");
    assert!(Machine::new().borrow(&account).is_err());
    assert!(Machine::new().object(Blob(vec![])).unwrap_err().message().contains("Blob is not registered"));
}

#[test]
fn no_program_can_forge_a_type() {
    for forgery in [
        "(as <account> 5)",
        "(as <account> (make-record '(account) '()))",
        "(as <account> other)",
        "(as (sub-pred (list <account>)) other)",
        "(as (eq-pred real) other)",
        "(as (not-pred <blob>) other)",
        "(as label other) (add-implies! label (list <bottom>))",
        "(add-implies! <blob> (list <account>))",
        "(add-implies! <blob> (list (eq-pred real)))",
        "(add-implies! <blob> (list <bottom>))",
        "(add-implies! (pred x #t) (list (sub-pred (list <account>))))",
    ] {
        let (mut machine, _alive) = bank(Machine::new());
        machine
            .eval::<()>("(define real (open 1)) (define other (blob 1)) (define label (sub-pred '()))")
            .unwrap();
        machine.eval::<()>(forgery).expect_err(forgery);
        let holds = "(map (curry check-pred <account>) (list (as <account> real) other (as label 5)))";
        assert_eq!(machine.eval::<Vec<bool>>(holds).unwrap(), [true, false, false], "{forgery}");
    }
}

#[test]
fn an_object_is_dropped_when_it_is_collected() {
    let (mut machine, alive) = bank(Machine::new());
    let held: Object<Account> =
        machine.eval("(define kept (open 1)) (map open (range 0 50)) (open 2)").unwrap();
    machine.collect_garbage().unwrap();
    assert_eq!(Arc::strong_count(&alive) - 1, 2);
    drop(held);
    machine.collect_garbage().unwrap();
    assert_eq!(Arc::strong_count(&alive) - 1, 1);
    drop(machine);
    assert_eq!(Arc::strong_count(&alive) - 1, 0);
}

#[test]
fn objects_count_towards_the_memory_limit() {
    let (mut machine, _alive) = bank(Machine::builder().max_memory(8 << 20).build());
    machine.eval::<()>("(for-each (lambda (i) (blob 1000000)) (range 0 50))").unwrap();
    assert_eq!(failure(&mut machine, "(map (lambda (i) (blob 1000000)) (range 0 50))"), FailureKind::Limit);
    let grow = machine.register("grow!", "(-> <list> <top>)", |context, (it,): (Object<Blob>,)| {
        context.update(&it, |blob| blob.0.resize(blob.0.len() + 1_000_000, 0))
    });
    grow.unwrap();
    let code = "(let ((it (blob 0))) (for-each (lambda (i) (grow! it)) (range 0 50)))";
    assert_eq!(failure(&mut machine, code), FailureKind::Limit);
    assert_eq!(machine.eval::<i64>("(length (blob 1000000))").unwrap(), 1_000_000);
}

#[test]
fn a_panic_in_drop_harms_nothing() {
    struct Fuse;
    impl HostType for Fuse {}
    impl Drop for Fuse {
        fn drop(&mut self) {
            panic!("blown");
        }
    }
    let mut machine = Machine::new();
    machine.register_type::<Fuse>("<fuse>").unwrap();
    drop(machine.object(Fuse).unwrap());
    machine.collect_garbage().unwrap();
    assert_eq!(machine.eval::<i64>("(length (range 0 9))").unwrap(), 9);
}

#[test]
fn a_signature_of_another_type_is_refused() {
    let (mut machine, _alive) = bank(Machine::new());
    for fun_pred in ["(-> (list-pred <blob>) <top>)", "(-> (list-pred <record>) <top>)"] {
        let error = machine.register("f", fun_pred, |_, (_,): (Object<Account>,)| Ok(())).unwrap_err();
        assert!(error.message().contains("cannot fit"), "{error}");
    }
}
