//! Keywords and macros. Each is an object that a binding holds, so a variable shadows one, and a
//! module exports one, just as it would a value.

use super::{Runtime, syntax_failure};
use crate::heap::{Heap, Managed, Tag, Tracer, Value};
use crate::model::{Failure, Span};

macro_rules! keywords {
    ($($keyword:ident $name:literal $usage:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($keyword,)* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$keyword,)*];

            pub fn named(name: &str) -> Option<Keyword> {
                match name { $($name => Some(Keyword::$keyword),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Keyword::$keyword => $name,)* }
            }

            /// The shapes of its form, one to a line.
            pub fn usage(self) -> &'static str {
                match self { $(Keyword::$keyword => $usage,)* }
            }
        }
    };
}

keywords! {
    Define "define" "(define name [pred] value)\n(define (name param ...) [fun-pred] body ...)",
    DefineLocal "define-local"
        "(define-local name [pred] value)\n(define-local (name param ...) [fun-pred] body ...)",
    DefineMethod "define-method" "(define-method (name param ...) [fun-pred] body ...)",
    NextMethod "next-method" "(next-method)",
    DefineSyntax "define-syntax" "(define-syntax (name param ...) [fun-pred] body ...)",
    Lambda "lambda" "(lambda (param ... [. rest]) [fun-pred] body ...)",
    Pred "pred" "(pred x body ...)",
    Arrow "->" "(-> args-pred result-pred)",
    Let "let" "(let ((name init) ...) [pred] body ...)\n(let loop ((name init) ...) [pred] body ...)",
    LetStar "let*" "(let* ((name init) ...) [pred] body ...)",
    Set "set!" "(set! name value)",
    If "if" "(if test then [else])",
    Cond "cond" "(cond (test x ...) ... [(else x ...)])",
    Else "else" "(else x ...)",
    When "when" "(when test x ...)",
    Unless "unless" "(unless test x ...)",
    And "and" "(and x ...)",
    Or "or" "(or x ...)",
    Begin "begin" "(begin x ...)",
    Quote "quote" "(quote datum)\n'datum",
    Quasiquote "quasiquote" "(quasiquote template)\n`template",
    Unquote "unquote" "(unquote x)\n,x",
    UnquoteSplicing "unquote-splicing" "(unquote-splicing x)\n,@x",
    Reset "reset" "(reset x ...)",
    Shift "shift" "(shift k x ...)",
    UnwindProtect "unwind-protect" "(unwind-protect x cleanup ...)",
    Export "export" "(export name ...)",
}

impl Keyword {
    /// The failure for a form of this keyword that has the wrong shape.
    pub(super) fn malformed(self, problem: &str, span: Option<Span>) -> Box<Failure> {
        syntax_failure(format!("malformed `{}`: {problem}", self.name()), span).with_help(self.usage_help())
    }

    fn usage_help(self) -> String {
        format!("write it as {}", self.usage().replace('\n', " or "))
    }
}

/// What a name means when it is no variable.
#[derive(Clone, Copy)]
pub enum Meaning {
    Keyword(Keyword),
    /// A callable from operands to code.
    Macro(Value),
}

impl Meaning {
    /// The meaning that the content of a binding gives its name.
    pub fn of(heap: &Heap, content: Value) -> Option<Meaning> {
        content.has_tag(Tag::SYNTAX).then(|| *heap.get(content))
    }

    /// What a binding holds for this meaning. At the head of a form it stands for itself, which
    /// lets a translator write a keyword that no variable can shadow.
    pub fn into_value(self, heap: &mut Heap) -> Value {
        heap.manage(Tag::SYNTAX, self)
    }

    /// The failure for using `name`, which has this meaning, as a variable.
    pub fn misused(self, rt: &Runtime, name: Value) -> Box<Failure> {
        let (sort, help) = match self {
            Meaning::Keyword(keyword) => ("keyword", keyword.usage_help()),
            Meaning::Macro(_) => {
                ("macro", "a macro stands only at the head of a form, after the form that defines it".into())
            }
        };
        syntax_failure(format!("`{}` is a {sort}, not a variable", rt.brief(name, 60)), None).with_help(help)
    }
}

impl Managed for Meaning {
    fn trace(&self, tracer: &mut Tracer) {
        if let Meaning::Macro(procedure) = self {
            tracer.value(procedure);
        }
    }
}
