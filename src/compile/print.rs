//! Shows what the compiler makes of a function: its CPS form, or the graph that runs.

use super::cps::{Atom, ContId, Cps, Next, Term, Var};
use super::specialize::compile_function;
use super::{Compiled, Compiler, template};
use crate::code::{Format, GraphPrinter, Line, describe_constant};
use crate::compile::template::{cps_of, likeliest_function};
use crate::explain::explain;
use crate::heap::{Heap, Value};
use crate::model::Function;
use crate::model::lambda::{Form, Lambda};
use crate::syntax::Runtime;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Cps,
    Seq,
    /// The graph, with the machine code of each word.
    Native,
}

/// Compiles these closures as things now stand, and prints them and the lambdas inside them.
pub fn show_code(
    rt: &mut Runtime,
    closures: &[Value],
    stage: Stage,
    format: Format,
    compiler: Compiler,
    machine_code: impl Fn(&Compiled, &Heap) -> Vec<String>,
) -> String {
    let mut printer = GraphPrinter::new(format);
    let mut unshown: Vec<Function> =
        closures.iter().rev().filter_map(|&closure| Function::of(&rt.heap, closure)).collect();
    while let Some(function) = unshown.pop() {
        let lambda = function.lambda(&rt.heap);
        let title = title(rt, lambda);
        let shown = match stage {
            Stage::Cps => cps_of(rt, lambda).map(|cps| {
                printer.graph(&title, (0..cps.conts.len()).map(|id| cps_line(rt, &cps, ContId(id as u32))))
            }),
            Stage::Seq | Stage::Native => compile_function(rt, function, compiler).map(|compiled| {
                let entry = if compiled.unit.entry > 0 {
                    format!(" (checked calls enter at {})", compiled.unit.entry)
                } else {
                    String::new()
                };
                let notes =
                    if stage == Stage::Native { machine_code(&compiled, &rt.heap) } else { Vec::new() };
                printer.layout(rt, &(title.clone() + &entry), &compiled.layout, &notes);
            }),
        };
        if let Err(failure) = shown {
            printer.graph(&format!("{title}: {}", explain(rt, &failure).message), std::iter::empty());
        }
        let nodes = function.source(&rt.heap).nodes.iter();
        let inner: Vec<Value> = nodes
            .filter_map(|node| if let Form::Closure { lambda, .. } = node.form { Some(lambda) } else { None })
            .collect();
        unshown.extend(inner.into_iter().rev().map(|lambda| likeliest_function(rt, lambda)));
    }
    printer.finish()
}

/// A lambda's name and place.
pub fn title(rt: &mut Runtime, lambda: Value) -> String {
    let unnamed = if template(rt, lambda).runs_once { "top-level form" } else { "lambda" };
    let lambda: &Lambda = rt.heap.get(lambda);
    let place = lambda.span.map(|span| format!(" at {}", span.location(&rt.heap))).unwrap_or_default();
    format!("{}{place}", rt.heap.symbol_name(lambda.name).unwrap_or(unnamed))
}

fn cps_line(rt: &Runtime, cps: &Cps, id: ContId) -> Line {
    let var = |var: Var| match rt.heap.symbol_name(cps.var(var).name) {
        Some(name) => name.to_string(),
        None if var == Var::ITSELF => "self".into(),
        None => format!("t{}", var.0),
    };
    let atom = |atom: Atom| match atom {
        Atom::Var(local) => var(local),
        Atom::Constant(value) => format!("'{}", describe_constant(rt, value)),
    };
    let cont = cps.cont(id);
    let (head, successors) = match cont.term {
        Term::Pass { next, .. } => ("pass".into(), vec![next]),
        Term::Global { name, next, .. } => (format!("global {}", rt.brief(name, 48)), vec![next]),
        Term::Captured { index, next } => (format!("captured {index}"), vec![next]),
        Term::Call { next, .. } => ("call".into(), vec![next]),
        Term::Bind { pred, next, .. } => {
            (if pred.is_some() { "check" } else { "pass" }.into(), vec![Next::Cont(next)])
        }
        Term::If { yes, no, .. } => ("if".into(), vec![Next::Cont(yes), Next::Cont(no)]),
    };
    let (mut words, mut links): (Vec<String>, _) =
        (std::iter::once(head).chain(cont.term.atoms().map(atom)).collect(), Vec::new());
    for (next, is_dashed) in successors.into_iter().zip([false, true]) {
        words.push(match next {
            Next::Return | Next::Test => "return".into(),
            Next::Cont(ContId(number)) => {
                links.push((is_dashed, number as usize));
                format!("k{number}")
            }
        });
    }
    let params: Vec<String> = cps.params(id).map(var).collect();
    Line { text: format!("k{} ({}) = ({})", id.0, params.join(" "), words.join(" ")), links }
}
