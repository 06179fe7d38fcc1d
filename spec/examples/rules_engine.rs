//! A rules engine: the shop owns the rules, and a tenant's script prices the orders.
use dpvm::{Error, HostType, Machine, Object, Progress, Reply, Serde, Value};
use std::{collections::BTreeMap, sync::mpsc::channel};

#[derive(serde::Serialize, serde::Deserialize)]
struct Line {
    item: String,
    quantity: i64,
}
struct Ledger(Vec<String>);
impl HostType for Ledger {}

const RULES: &str = r#"(export <quantity> <line>)
    (define <quantity> (range-pred 1 999))
    (define <line> (dict-pred "item" <string> "quantity" <quantity>))"#;
const TENANT: &str = r#"(lambda (ledger line)
    (let ((cost (* (dict-ref line "quantity") (dict-ref prices (dict-ref line "item")) (rate))))
      (if (or (< cost 100) (approved? cost)) (book! ledger line (lambda () cost)) 0)))"#;

pub(crate) fn main() -> Result<(), Error> {
    let mut machine =
        Machine::builder().max_steps(100_000).max_memory(8 << 20).module("rules", RULES).build();
    machine.eval::<()>(r#"(import "rules") (define <order> (elt-pred <line>))"#)?;
    machine.define("prices", BTreeMap::from([("tea", 3), ("cake", 40)]))?;

    // A method of a host object, which calls back into the script and goes on with the result.
    machine.register_type::<Ledger>("<ledger>")?;
    let booking = "(-> (list-pred <ledger> <line> <callable>) <integer>)";
    machine.register_method(
        "book!",
        booking,
        |_, (to, Serde(line), cost): (Object<Ledger>, Serde<Line>, Value)| {
            Ok(Reply::call(&cost, (), move |context, cost: Result<i64, Error>| {
                let cost = cost?;
                context.update(&to, |it| it.0.push(format!("{} {}: {cost}", line.quantity, line.item)))?;
                Ok(cost)
            }))
        },
    )?;

    // Two ways to wait: on a future, and on a promise that the host keeps when it likes.
    machine.register_async("rate", "(-> (list-pred) <integer>)", |_, ()| async { Ok(2) })?;
    let (ask, questions) = channel();
    machine.register("approved?", "(-> (list-pred <integer>) <boolean>)", move |_, (cost,): (i64,)| {
        let (reply, promise) = Reply::later();
        ask.send((cost, promise)).map(|()| reply).map_err(Error::new)
    })?;
    ["book!", "<order>"].into_iter().try_for_each(|rule| machine.protect(rule))?;

    // Bad data: every violation, each with its path.
    let (order, ledger) = (machine.get("<order>")?, machine.object(Ledger(Vec::new()))?);
    let line = |item: &str, quantity| Serde(Line { item: item.into(), quantity });
    let violations = machine.violations(&order, [line("tea", 0), line("tea", 1), line("cake", 1000)])?;
    let paths: Vec<String> = violations.iter().map(|violation| violation.path.to_string()).collect();
    assert_eq!(paths, ["[0].quantity", "[2].quantity"]);

    // Good data: the run is suspended whenever it needs an approval.
    let price: Value = machine.eval(TENANT)?;
    for line in [line("tea", 5), line("cake", 2), line("cake", 900)] {
        machine.start_call(&price, (&ledger, line));
        while !matches!(machine.resume::<i64>(10_000)?, Progress::Finished(_)) {
            questions.try_iter().for_each(|(cost, promise)| promise.fulfil(cost < 1000));
        }
    }
    assert_eq!(machine.borrow(&ledger)?.0, ["5 tea: 30", "2 cake: 160"]);

    // A cheat gets the command line's report.
    let cheat = machine.eval::<()>(r#"(dict "item" "tea" "quantity" (as <quantity> -5))"#).unwrap_err();
    assert!(cheat.report().contains("^^^^^^^^^^^^^^^^^^"));
    println!("{}", cheat.report());
    Ok(())
}
