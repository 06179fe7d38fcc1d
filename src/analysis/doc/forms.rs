//! The descriptions of the forms, which have no declaration to take them from.

use crate::syntax::Keyword;

pub fn description(keyword: Keyword) -> &'static str {
    match keyword {
        Keyword::Define => {
            "Binds `name` in the top scope, and gives the value. Of two or more expressions, the first is \
             the predicate."
        }
        Keyword::DefineLocal => "Binds `name` for the whole of the body that it stands in.",
        Keyword::DefineMethod => "Adds a method to the generic function `name`, which is made if need be.",
        Keyword::NextMethod => "In a method, dispatches the same arguments among the less specific methods.",
        Keyword::DefineSyntax => {
            "Defines a macro: a function that gets its operands as data, and gives code."
        }
        Keyword::Lambda => {
            "A closure. Each call checks its arguments and its result against `fun-pred`. Of two or more \
             expressions, the first is the fun-pred."
        }
        Keyword::Pred => "A value-pred that holds of `x` unless `body` gives `#f` or fails a check.",
        Keyword::Arrow => "A fun-pred. `args-pred` is for the list of all the arguments.",
        Keyword::Let => {
            "Checks the list of the inits' values against `pred`, and binds them for `body`. A call of \
             `loop` runs `body` again with new values."
        }
        Keyword::LetStar => {
            "Like `let`, but the inits run in order and see all the variables, so functions can call each \
             other."
        }
        Keyword::Set => {
            "Checks `value` against the predicate that `name` was bound with, assigns it, and gives it."
        }
        Keyword::If => "`then`, unless `test` gives `#f`; otherwise `else`, or `#f`.",
        Keyword::Cond => "Runs the rest of the first clause whose test is true. With none, gives `#f`.",
        Keyword::Else => "The last clause of a `cond`, for when no test is true.",
        Keyword::When => "Runs each `x` if `test` is true; otherwise gives `#f`.",
        Keyword::Unless => "Runs each `x` if `test` is false; otherwise gives `#f`.",
        Keyword::And => "Runs each `x` until one gives `#f`, and gives the last value.",
        Keyword::Or => "Runs each `x` until one is true, and gives the last value.",
        Keyword::Begin => "Runs each `x` in order, and gives the last value.",
        Keyword::Quote => "`datum` itself.",
        Keyword::Quasiquote => "`template` as data, but for the parts marked with `,` or `,@`.",
        Keyword::Unquote => "In a quasiquote, stands for the value of `x`.",
        Keyword::UnquoteSplicing => "In a quasiquote, stands for the elements of the list that `x` gives.",
        Keyword::Reset => "Runs each `x`, and delimits the continuation that a `shift` among them takes.",
        Keyword::Shift => {
            "Moves the continuation up to the nearest `reset` into the one-shot `k`, and runs each `x` in \
             its place."
        }
        Keyword::UnwindProtect => {
            "Gives the value of `x`. The cleanups run once, when `x` returns, fails or escapes."
        }
        Keyword::Export => "Names the values and macros that `import` takes from this file.",
    }
}
