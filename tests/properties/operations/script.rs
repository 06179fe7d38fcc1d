//! Sequences of predicate operations, as programs. After each operation the same questions are
//! asked again, so that any answer which is kept too long shows. The fuzz target shares this.

use std::fmt::{self, Display, Formatter};

use arbitrary::Arbitrary;

/// The reference has no fuel for many more.
const MOST_OPERATIONS: usize = 24;

const PRELUDE: &str = r#"
(define a (named-sub-pred (list) "a"))
(define b (named-sub-pred (list) "b"))
(define c (named-sub-pred (list a) "c"))
(define limit 2)
(define small (pred n (< n limit)))
(define account (new-cell <integer> 1))
(define affordable (pred n (<= n (deref-cell account))))
(define number (as (named-sub-pred (list) "tag") 1))
(define text "text")
(define pair (list 1 2))
(define function (lambda (n) (-> (list-pred <integer>) <integer>) n))
(define items (list number number number number number))
(define table (dict 0 number 1 number 2 number 3 number 4 number 5 number 6 number 7 number 8 number))
(define (tree-of leaf) (recursive-pred "tree" (lambda (self) (or-pred (elt-pred self) leaf))))
(define first a)
(define first-tree (tree-of first))
(define second (not-pred b))
(define (try thunk) (with-failure failure-kind thunk))
(define (answers p)
  (list (check-pred p number) (check-pred p text) (check-pred p pair) (check-pred p function)
        (check-pred (elt-pred p) items)))
(define (enter l) #t)
(define (ask) (print "~a ~a ~a ~a~%" (answers first) (answers second)
                         (list (check-pred first-tree (list items items)) (check-pred (dict*-pred 0 second first) table))
                         (try (lambda () (enter items)))))
(ask)
"#;

#[derive(Arbitrary, Clone, Debug)]
pub enum Operation {
    /// Changes one of the two predicates that are asked about.
    Watch(bool, Formula),
    /// Puts a predicate into compiled code, as the args-pred of a function that is called each time.
    Require(Formula),
    Check(Formula, Item),
    Mark(Claim, Item),
    MarkTheList(Claim),
    Declare(Atom, Claim),
    Redefine(u8),
    Store(u8),
    Repeat(Item),
    Cons(Item),
    Cdr,
    Put(u8, Item),
}

#[derive(Arbitrary, Clone, Debug)]
pub enum Item {
    Number,
    Text,
    Pair,
    Function,
    Plain(bool),
}

#[derive(Arbitrary, Clone, Debug)]
pub enum Atom {
    A,
    B,
    C,
    Small,
    Affordable,
    Integer,
    List,
    Range,
}

/// What is marked or declared. It has no eq-pred, as the reference treats one in a declaration like one
/// in the question.
#[derive(Arbitrary, Clone, Debug)]
pub enum Claim {
    Is(Atom),
    Both(Atom, Atom),
    Either(Atom, Atom),
    Not(Atom),
    Elements(Atom),
}

#[derive(Arbitrary, Clone, Debug)]
pub enum Formula {
    Atom(Atom),
    Claim(Claim),
    Not(Claim),
    And(Claim, Claim),
    Or(Claim, Claim),
    Except(Atom, Item),
    Tuple(Claim, Atom),
    Starting(Atom, Claim),
    Function(Atom, Atom),
}

pub fn program(operations: &[Operation]) -> String {
    let steps = operations.iter().take(MOST_OPERATIONS).map(|operation| format!("{operation}\n(ask)\n"));
    PRELUDE.to_owned() + &steps.collect::<String>()
}

impl Display for Operation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Operation::Watch(true, pred) => {
                write!(f, "(define first {pred}) (define first-tree (tree-of first))")
            }
            Operation::Watch(false, pred) => write!(f, "(define second {pred})"),
            Operation::Require(pred) => write!(
                f,
                "(define (enter l) (-> (list-pred (elt-pred {pred})) <top>) \
                   (or (null? l) (list (check-pred <integer> (car l)) (enter (cdr l)))))"
            ),
            Operation::Check(pred, item) => write!(f, "(print \"~a~%\" (check-pred {pred} {item}))"),
            Operation::Mark(claim, item) => {
                write!(f, "(print \"~a~%\" (try (lambda () (and (as {claim} {item}) #t))))")
            }
            Operation::MarkTheList(claim) => {
                write!(f, "(print \"~a~%\" (try (lambda () (and (as {claim} items) #t))))")
            }
            // A kind may only join a plain predicate: anything else is likely to be refused.
            Operation::Declare(kind @ (Atom::Integer | Atom::List), _) => {
                write!(f, "(add-implies! {kind} (list b))")
            }
            Operation::Declare(Atom::Range, claim) => write!(f, "(add-implies! c (list {claim}))"),
            Operation::Declare(pred, claim) => write!(f, "(add-implies! {pred} (list {claim}))"),
            Operation::Redefine(n) => write!(f, "(define limit {})", n % 4),
            Operation::Store(n) => write!(f, "(set-cell! account {})", n % 4),
            Operation::Repeat(item) => write!(f, "(define items (list {}))", format!("{item} ").repeat(5)),
            Operation::Cons(item) => write!(f, "(define items (cons {item} items))"),
            Operation::Put(key, item) => write!(f, "(define table (dict-set table {} {item}))", key % 12),
            Operation::Cdr => write!(f, "(define items (if (null? items) items (cdr items)))"),
        }
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Item::Number => "number",
            Item::Text => "text",
            Item::Pair => "pair",
            Item::Function => "function",
            Item::Plain(false) => "0",
            Item::Plain(true) => "2",
        })
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Atom::A => "a",
            Atom::B => "b",
            Atom::C => "c",
            Atom::Small => "small",
            Atom::Affordable => "affordable",
            Atom::Integer => "<integer>",
            Atom::List => "<list>",
            Atom::Range => "(range-pred 1 #f)",
        })
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Claim::Is(p) => write!(f, "{p}"),
            Claim::Both(p, q) => write!(f, "(and-pred {p} {q})"),
            Claim::Either(p, q) => write!(f, "(or-pred {p} {q})"),
            Claim::Not(p) => write!(f, "(not-pred {p})"),
            Claim::Elements(p) => write!(f, "(elt-pred {p})"),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Formula::Atom(p) => write!(f, "{p}"),
            Formula::Claim(p) => write!(f, "{p}"),
            Formula::Not(p) => write!(f, "(not-pred {p})"),
            Formula::And(p, q) => write!(f, "(and-pred {p} {q})"),
            Formula::Or(p, q) => write!(f, "(or-pred {p} {q})"),
            Formula::Except(p, item) => write!(f, "(and-pred {p} (not-pred (eq-pred {item})))"),
            Formula::Tuple(p, q) => write!(f, "(list-pred {p} {q})"),
            Formula::Starting(p, rest) => write!(f, "(list*-pred {p} {rest})"),
            Formula::Function(p, q) => write!(f, "(-> (list-pred {p}) {q})"),
        }
    }
}
