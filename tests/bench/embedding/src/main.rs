//! What it costs to cross between Rust and dpvm, beside mlua and Rhai.
//!
//! Run it with `cargo run --release` in its folder. Each figure is the least of many short rounds,
//! which the three take in turn, so that a busy computer treats them alike. Every result is checked.

use std::hint::black_box;
use std::time::Instant;

use dpvm::{Machine, Serde, Value};
use mlua::{Function, Lua, LuaSerdeExt};
use rhai::{CallFnOptions, Dynamic, Engine, Scope};
use serde::{Deserialize, Serialize};

const ROUNDS: usize = 60;
/// How many calls of a Rust function one run of a script makes.
const CALLS: i64 = 5000;

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Order {
    id: u64,
    customer: String,
    quantity: i64,
    price: f64,
    is_gift: bool,
    tags: Vec<String>,
}

fn order(quantity: i64) -> Order {
    let tags = vec!["fragile".into(), "express".into()];
    Order { id: 7, customer: "a tea shop".into(), quantity, price: 2.5, is_gift: false, tags }
}

/// One way of embedding, with the same three functions loaded.
trait Embedded {
    /// Makes a machine with its standard library, evaluates a sum, and drops it.
    fn make(&self) -> i64;
    fn call_script(&mut self, a: i64, b: i64) -> i64;
    /// Counts to `CALLS` in a script, by way of a Rust function.
    fn call_rust(&mut self) -> i64;
    /// Passes an order in, has one added to its quantity, and takes it out.
    fn pass(&mut self, order: &Order) -> Order;
}

struct Dpvm(Machine, Vec<Value>);

impl Dpvm {
    fn new() -> Dpvm {
        let mut machine = Machine::new();
        let fun_pred = "(-> (list-pred <integer> <integer>) <integer>)";
        machine.register("rust-add", fun_pred, |_, (a, b): (i64, i64)| Ok(a + b)).unwrap();
        let functions = machine.eval(
            r#"(list (lambda (a b) (+ a b))
                     (lambda (calls) (let loop ((n 0)) (if (< n calls) (loop (rust-add n 1)) n)))
                     (lambda (order) (dict-set order "quantity" (+ (dict-ref order "quantity") 1))))"#,
        );
        Dpvm(machine, functions.unwrap())
    }
}

impl Embedded for Dpvm {
    fn make(&self) -> i64 {
        Machine::new().eval("(+ 1 2)").unwrap()
    }

    fn call_script(&mut self, a: i64, b: i64) -> i64 {
        self.0.call(&self.1[0], (a, b)).unwrap()
    }

    fn call_rust(&mut self) -> i64 {
        self.0.call(&self.1[1], (CALLS,)).unwrap()
    }

    fn pass(&mut self, order: &Order) -> Order {
        self.0.call::<Serde<Order>>(&self.1[2], (Serde(order),)).unwrap().0
    }
}

struct Mlua(Lua, Vec<Function>);

impl Mlua {
    fn new() -> Mlua {
        let lua = Lua::new();
        let add = lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b)).unwrap();
        lua.globals().set("rust_add", add).unwrap();
        let code = "return { function(a, b) return a + b end,
                             function(calls) local n = 0; while n < calls do n = rust_add(n, 1) end; return n end,
                             function(order) order.quantity = order.quantity + 1; return order end }";
        let functions = lua.load(code).eval().unwrap();
        Mlua(lua, functions)
    }
}

impl Embedded for Mlua {
    fn make(&self) -> i64 {
        Lua::new().load("return 1 + 2").eval().unwrap()
    }

    fn call_script(&mut self, a: i64, b: i64) -> i64 {
        self.1[0].call((a, b)).unwrap()
    }

    fn call_rust(&mut self) -> i64 {
        self.1[1].call(CALLS).unwrap()
    }

    fn pass(&mut self, order: &Order) -> Order {
        self.0.from_value(self.1[2].call(self.0.to_value(order).unwrap()).unwrap()).unwrap()
    }
}

struct Rhai(Engine, rhai::AST);

impl Rhai {
    fn new() -> Rhai {
        let mut engine = Engine::new();
        engine.register_fn("rust_add", |a: i64, b: i64| a + b);
        let functions = engine.compile(
            "fn add(a, b) { a + b }
             fn count(calls) { let n = 0; while n < calls { n = rust_add(n, 1); } n }
             fn more(order) { order.quantity += 1; order }",
        );
        Rhai(engine, functions.unwrap())
    }

    fn call<T: Clone + 'static>(&self, name: &str, arguments: impl rhai::FuncArgs) -> T {
        let options = CallFnOptions::new().eval_ast(false);
        self.0.call_fn_with_options(options, &mut Scope::new(), &self.1, name, arguments).unwrap()
    }
}

impl Embedded for Rhai {
    fn make(&self) -> i64 {
        Engine::new().eval("1 + 2").unwrap()
    }

    fn call_script(&mut self, a: i64, b: i64) -> i64 {
        self.call("add", (a, b))
    }

    fn call_rust(&mut self) -> i64 {
        self.call("count", (CALLS,))
    }

    fn pass(&mut self, order: &Order) -> Order {
        let changed: Dynamic = self.call("more", (rhai::serde::to_dynamic(order).unwrap(),));
        rhai::serde::from_dynamic(&changed).unwrap()
    }
}

fn main() {
    let mut all: [Box<dyn Embedded>; 3] =
        [Box::new(Dpvm::new()), Box::new(Mlua::new()), Box::new(Rhai::new())];
    let (before, after) = (order(1), order(2));
    println!("| Nanoseconds to | dpvm | mlua | Rhai |\n|---|---:|---:|---:|");
    let mut row = |name: &str, turns: i64, each: i64, work: &dyn Fn(&mut dyn Embedded)| {
        let mut least = [f64::MAX; 3];
        for _ in 0..ROUNDS {
            for (embedded, least) in all.iter_mut().zip(&mut least) {
                let start = Instant::now();
                (0..turns).for_each(|_| work(black_box(&mut **embedded)));
                *least = least.min(start.elapsed().as_nanos() as f64 / (turns * each) as f64);
            }
        }
        println!("| {name} | {:.0} | {:.0} | {:.0} |", least[0], least[1], least[2]);
    };
    row("make a machine", 20, 1, &|it| assert_eq!(it.make(), 3));
    row("call a script from Rust", 5000, 1, &|it| assert_eq!(it.call_script(black_box(1), 2), 3));
    row("call Rust from a script", 1, CALLS, &|it| assert_eq!(it.call_rust(), CALLS));
    // Long enough that every round has collections in it.
    row("pass a struct in and out", 5000, 1, &|it| assert_eq!(it.pass(&before), after));
}
