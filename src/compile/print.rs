//! Shows what the compiler makes of a function: its CPS form, or the graph that runs.

use super::cps::{Atom, ContId, Cps, Next, Term, Var};
use super::specialize::compile_function;
use crate::code::{Format, Function, GraphPrinter, Line, describe_constant};
use crate::heap::Value;
use crate::runtime::Runtime;
use crate::syntax::core::Form;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Cps,
    Seq,
}

impl Runtime {
    /// Compiles these closures as things now stand, and prints them and the lambdas inside them.
    pub fn show_code(&mut self, closures: &[Value], stage: Stage, format: Format, optimize: bool) -> String {
        let mut printer = GraphPrinter::new(format);
        let mut unshown: Vec<Function> =
            closures.iter().rev().filter_map(|&closure| Function::of(&self.heap, closure)).collect();
        while let Some(function) = unshown.pop() {
            let (title, lambda) = (self.title(function), function.lambda(&self.heap));
            let shown = match stage {
                Stage::Cps => self.cps(lambda).map(|cps| {
                    printer
                        .graph(&title, (0..cps.conts.len()).map(|id| self.cps_line(&cps, ContId(id as u32))))
                }),
                Stage::Seq => compile_function(self, function, optimize).map(|compiled| {
                    let entry = if compiled.unit.entry > 0 {
                        format!(" (checked calls enter at {})", compiled.unit.entry)
                    } else {
                        String::new()
                    };
                    printer.layout(self, &(title.clone() + &entry), &compiled.layout);
                }),
            };
            if let Err(failure) = shown {
                printer.graph(&format!("{title}: {}", self.explain(&failure).message), std::iter::empty());
            }
            let nodes = function.source(&self.heap).nodes.iter();
            let inner: Vec<Value> = nodes
                .filter_map(
                    |node| if let Form::Closure { lambda, .. } = node.form { Some(lambda) } else { None },
                )
                .collect();
            unshown.extend(inner.into_iter().rev().map(|lambda| self.likeliest_function(lambda)));
        }
        printer.finish()
    }

    fn title(&mut self, function: Function) -> String {
        let unnamed =
            if self.template(function.lambda(&self.heap)).runs_once { "top-level form" } else { "lambda" };
        let lambda = function.source(&self.heap);
        let place = lambda.span.map(|span| format!(" at {}", span.location(&self.heap))).unwrap_or_default();
        format!("{}{place}", self.heap.symbol_name(lambda.name).unwrap_or(unnamed))
    }

    fn cps_line(&self, cps: &Cps, id: ContId) -> Line {
        let var = |var: Var| match self.heap.symbol_name(cps.var(var).name) {
            Some(name) => name.to_string(),
            None if var == Var::ITSELF => "self".into(),
            None => format!("t{}", var.0),
        };
        let atom = |atom: Atom| match atom {
            Atom::Var(local) => var(local),
            Atom::Constant(value) => format!("'{}", describe_constant(self, value)),
        };
        let cont = cps.cont(id);
        let (head, successors) = match cont.term {
            Term::Pass { next, .. } => ("pass".into(), vec![next]),
            Term::Global { name, next, .. } => (format!("global {}", self.brief(name, 48)), vec![next]),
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
                Next::Return => "return".into(),
                Next::Cont(ContId(number)) => {
                    links.push((is_dashed, number as usize));
                    format!("k{number}")
                }
            });
        }
        let params: Vec<String> = cps.params(id).map(var).collect();
        Line { text: format!("k{} ({}) = ({})", id.0, params.join(" "), words.join(" ")), links }
    }
}
