//! The descriptions of the forms, which have no declaration to take them from.

/// Each form's shapes, one to a line, and its description.
pub const FORMS: &[(&str, &str)] = &[
    (
        "(define name [pred] value)\n(define (name param ...) [fun-pred] body ...)",
        "Binds `name` in the top scope, and gives the value. Of two or more expressions, the first is the \
         predicate.",
    ),
    (
        "(define-local name [pred] value)\n(define-local (name param ...) [fun-pred] body ...)",
        "Binds `name` for the whole of the body that it stands in.",
    ),
    (
        "(define-method (name param ...) [fun-pred] body ...)",
        "Adds a method to the generic function `name`, which is made if need be.",
    ),
    ("(next-method)", "In a method, dispatches the same arguments among the less specific methods."),
    (
        "(define-syntax (name param ...) [fun-pred] body ...)",
        "Defines a macro: a function that gets its operands as data, and gives code.",
    ),
    (
        "(lambda (param ... [. rest]) [fun-pred] body ...)",
        "A closure. Each call checks its arguments and its result against `fun-pred`. Of two or more \
         expressions, the first is the fun-pred.",
    ),
    ("(pred x body ...)", "A value-pred that holds of `x` unless `body` gives `#f` or fails a check."),
    ("(-> args-pred result-pred)", "A fun-pred. `args-pred` is for the list of all the arguments."),
    (
        "(let ((name init) ...) [pred] body ...)\n(let loop ((name init) ...) [pred] body ...)",
        "Checks the list of the inits' values against `pred`, and binds them for `body`. A call of `loop` \
         runs `body` again with new values.",
    ),
    (
        "(let* ((name init) ...) [pred] body ...)",
        "Like `let`, but the inits run in order and see all the variables, so functions can call each other.",
    ),
    (
        "(set! name value)",
        "Checks `value` against the predicate that `name` was bound with, assigns it, and gives it.",
    ),
    ("(if test then [else])", "`then`, unless `test` gives `#f`; otherwise `else`, or `#f`."),
    (
        "(cond (test body ...) ... [(else body ...)])",
        "Runs the body of the first clause whose test is true. With none, gives `#f`.",
    ),
    ("(when test body ...)", "Runs `body` if `test` is true; otherwise gives `#f`."),
    ("(unless test body ...)", "Runs `body` if `test` is false; otherwise gives `#f`."),
    ("(and x ...)", "Runs each `x` until one gives `#f`, and gives the last value."),
    ("(or x ...)", "Runs each `x` until one is true, and gives the last value."),
    ("(begin x ...)", "Runs each `x` in order, and gives the last value."),
    ("(quote datum)\n'datum", "`datum` itself."),
    ("(quasiquote template)\n`template", "`template` as data, but for the parts marked with `,` or `,@`."),
    ("(unquote x)\n,x", "In a quasiquote, stands for the value of `x`."),
    ("(unquote-splicing x)\n,@x", "In a quasiquote, stands for the elements of the list that `x` gives."),
    ("(reset body ...)", "Runs `body`, and delimits the continuation that a `shift` inside it takes."),
    (
        "(shift k body ...)",
        "Moves the continuation up to the nearest `reset` into the one-shot `k`, and runs `body` in its place.",
    ),
    (
        "(unwind-protect x cleanup ...)",
        "Gives the value of `x`. The cleanups run once, when `x` returns, fails or escapes.",
    ),
    ("(export name ...)", "Names the values and macros that `import` takes from this file."),
];

/// The keyword in a form's shapes.
pub fn name(usage: &str) -> &str {
    usage[1..].split([' ', ')']).next().unwrap_or(usage)
}
