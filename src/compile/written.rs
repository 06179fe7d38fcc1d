//! Functions that the machine makes for itself: the bodies of primitives that are written in DPVML,
//! and the checkers of predicates.

use super::template::unconstrained_function;
use crate::heap::{Tag, Value};
use crate::model::lambda::{Form, Lambda, Node, NodeId, VarId};
use crate::model::{Arity, Fallible, Function, Intrinsic, Pred};
use crate::pred::Engine;
use crate::syntax::{Code, Expander, Expansion, Runtime};

/// The closure that a primop with the body `text` runs for `count` arguments.
pub fn written_clause(rt: &mut Runtime, primop: Value, text: &str, count: usize) -> Fallible<Value> {
    if !rt.primops.clauses.contains_key(&primop) {
        let clauses = read_clauses(rt, text)?;
        rt.primops.clauses.insert(primop, clauses);
    }
    Ok(known_clause(rt, primop, count).expect("the clauses take whatever the args-pred does"))
}

/// The same, if the primop has a body in DPVML that has been read.
pub fn known_clause(rt: &Runtime, primop: Value, count: usize) -> Option<Value> {
    let fits = |&clause: &Value| {
        let (required, has_rest) = Function::at(rt.heap.extra(clause)).arity(&rt.heap);
        Arity { required, has_rest }.accepts(count)
    };
    rt.heap.items(*rt.primops.clauses.get(&primop)?).find(fits)
}

fn read_clauses(rt: &mut Runtime, text: &str) -> Fallible<Value> {
    let (source, scope) = (rt.new_source("<built-in>", text.as_bytes(), true)?, rt.new_top_scope(true));
    let mut clauses = Vec::new();
    for (datum, span) in rt.read_source(source)? {
        let Expansion::Done(exp) = Expander::new(Code::new(rt, datum, Some(span)), scope, false).run(rt)?
        else {
            unreachable!("a primitive's body uses no macro")
        };
        let form = rt.lower(exp, scope)?;
        let form: &Lambda = rt.heap.get(form);
        let Form::Closure { lambda, .. } = form.node(form.body).form else {
            unreachable!("each clause is a `lambda`")
        };
        clauses.push(unconstrained_function(rt, lambda).close(&mut rt.heap, &[]));
    }
    Ok(rt.heap.list(&clauses))
}

/// The closure `(lambda (value) (%interpret pred value))`. The partial evaluator turns that call into
/// the predicate's own tests.
pub fn checker(rt: &mut Engine, pred: Pred) -> Value {
    if let Some(checker) = rt.known_checker(pred) {
        return checker;
    }
    let forms = [
        Form::Constant(Intrinsic::Interpret.primop()),
        Form::Constant(pred.value()),
        Form::Local(VarId(0)),
        Form::Call { operator: NodeId(0), operands: vec![NodeId(1), NodeId(2)] },
    ];
    let lambda = Lambda {
        name: Value::UNDEFINED,
        span: None,
        pred_span: None,
        required: 1,
        has_rest: false,
        variables: vec![Value::UNDEFINED],
        captures: Vec::new(),
        nodes: forms.map(|form| Node { form, span: None }).into(),
        body: NodeId(3),
        body_exp: Value::UNDEFINED,
        compiled: Value::UNDEFINED,
    };
    let lambda = rt.heap.manage(Tag::INTERNAL, lambda);
    let checker = unconstrained_function(rt, lambda).close(&mut rt.heap, &[]);
    rt.keep_checker(pred, checker);
    checker
}
