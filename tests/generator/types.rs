//! The types of generated expressions, each with its literals, operations and predicates. The holes
//! in the templates are explained in `grammar`.

use super::grammar::Templates;

/// Lists, cells and vectors hold integers, and functions take one and give one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Integer,
    Boolean,
    Float,
    String,
    List,
    Cell,
    Vector,
    Function,
    Any,
}

pub struct Grammar {
    pub letter: &'static str,
    /// These have no holes for expressions, so they end the recursion.
    pub literals: Templates,
    pub operations: Templates,
    /// Predicates that hold of nearly every value of the type.
    pub wide: Templates,
    /// Predicates that hold of some, or only at some times.
    pub narrow: Templates,
}

impl Type {
    /// With repeats, for weight.
    pub const ALL: &[Type] = {
        use Type::*;
        &[Integer, Integer, List, Integer, Any, Boolean, Integer, List, Function, Float, String, Cell, Vector]
    };

    pub fn grammar(self) -> &'static Grammar {
        match self {
            Type::Integer => &INTEGER,
            Type::Boolean => &BOOLEAN,
            Type::Float => &FLOAT,
            Type::String => &STRING,
            Type::List => &LIST,
            Type::Cell => &CELL,
            Type::Vector => &VECTOR,
            Type::Function => &FUNCTION,
            Type::Any => &ANY,
        }
    }
}

const INTEGER: Grammar = Grammar {
    letter: "i",
    literals: &[
        "0",
        "1",
        "2",
        "{n}",
        "-1",
        "7",
        "{n}",
        "-6",
        "48",
        "limit",
        "kept-number",
        "(length kept-list)",
        "{edge}",
        "(as {mark} {n})",
    ],
    operations: &[
        "(+ {i} {i})",
        "(- {i} {i})",
        "(* {i} {i})",
        "(+ {i} 1)",
        "(- {i} 1)",
        "(- {i})",
        "({identity} {i})",
        "(+ {i} {i} {i})",
        "({arithmetic} {i} {i})",
        "({division} {i} {divisor})",
        "(let ((x {i}) (y {i})) (if (= y 0) x ({division} x y)))",
        "(bit-shift {i} {shift})",
        "(let ((x ({division} {i} {divisor})) (y (bit-and {i} {divisor}))) {bounds})",
        "(let ((x {i}) (y {i})) (if (and ({comparison} x {divisor}) ({comparison} y x)) {bounds} {bounds}))",
        "(let ((x {i}) (y {i})) (if (and (check-pred {interval} x) (check-pred {interval} y)) \
         ((car (list (lambda () (begin {change} {bounds}))))) {bounds}))",
        "(let loop ((n 0) (x {n}) (y (mod {i} 7))) (if (< n {n}) (loop (+ n 1) {bounded} {bounds}) {bounds}))",
        "(let ((put (car (list (lambda (c x) (set-cell! c x)))))) \
         (+ (put (new-cell {same} 2) 2) (put (new-cell {:i} 2) {i})))",
        "(length {l})",
        "(with-failure (lambda (f) (begin (note f) 0)) (lambda () {trap}))",
        "(with-repair (lambda (f) (begin (note f) (mend f))) (lambda () {trap}))",
        "(let ((u (cons 1 (cons {i} (cons {i} {l}))))) (list-pred (list*-pred <top> {:i} {:i})) \
         (+ ({:i} (cadr u)) (caddr u) (length (cddr u))))",
        "(let ((u {l})) (list-pred (elt-pred {same})) {u=l}{change} (if (null? u) 0 ({same} (car u))))",
        "(let ((x {i})) (if (check-pred {same} x) (begin {x=i}{change} ({same} x)) {x=i}{i}))",
        "(let ((x {i})) (list-pred {same}) {x=i}{change} ({same} x))",
        "(car (cons {i} {l}))",
        "(let ((u {l})) (list-pred {:l}) (if (null? u) {u=l}{i} (+ (car u) {i})))",
        "(let ((u (cons {i} {l}))) (list-pred {:l}) (if (null? (cdr u)) (car u) (- (cadr u) 1)))",
        "(list-ref (cons 3 (cons {i} {l})) (mod {i} 2))",
        "(deref-cell {c})",
        "(set-cell! {c} {i})",
        "(dict-ref ({dict-pred} {dict}) \"a\" 0)",
        "(let ((u {dict})) (list-pred {dict-pred}) {change} (dict-size ({dict-pred} (dict-set u 1 {i}))))",
        "(vector-ref {v} 0)",
        "(vector-length {v})",
        "(string-length {s})",
        "(float->integer (fl* 2.5 (integer->float (mod {i} 99))))",
        "({g} {i})",
        "(+ ({g} {i}) 1)",
        "(as {mark} {i})",
        "(apply + {i} {l})",
        "(fold {arithmetic} {i} {l})",
        "(fold (lambda (x y) (-> (list-pred {:i} {:i}) {:i}) {x:i}{y:i}{i}) 0 {l})",
        "(with-repair (lambda (f) (begin (note f) {i})) (lambda () ((lambda () (-> <top> {int-pred}) \
         ((lambda (x) (-> (list-pred {:i}) {int-pred}) {x=i}{i}) {i})))))",
        "(generic {a})",
        "(generic {i})",
        "(generic {i} {a})",
        "(let ((x {a})) (if {test-x} (+ x 1) {x=a}{i}))",
        "(let ((x {a})) (if (not {test-x}) {x=a}{i} (* x 2)))",
        "(let ((x {i})) (list-pred {:i}) {x=i}{change} (+ ({:i} x) 1))",
        "(let loop ((u {l}) (x 0)) (list-pred {:l} {:i}) (if (null? u) x (loop (cdr u) (+ (car u) {u=l}{x=i}{i}))))",
        "(let loop ((n {n}) (x {i})) (list-pred <integer> {:i}) (if (<= n 0) x (loop (- n 1) (* x {edge}))))",
        "(let loop ((n {n})) (list-pred {:i}) {n=i}(if (<= n 0) {i} (+ {i} (loop (- n 1)))))",
        "(let loop ((n 0) (x {i})) (if (< n 40) (begin (when (= n 33) {n=i}{x=i}{change}) (loop (- n -1) (+ x {i}))) x))",
    ],
    wide: &[
        "<integer>",
        "<integer>",
        "<top>",
        "<number>",
        "<alias>",
        "{same}",
        "{same}",
        "(or-pred <integer> <string>)",
        "(not-pred <string>)",
        "(pred x (= x x))",
        "(or-pred <small> <integer>)",
        "(or-pred (range-pred #f 2) (range-pred 3 #f))",
        "<tree>",
    ],
    narrow: &[
        "{same}",
        "{same}",
        "{same}",
        "<small>",
        "<low>",
        "<fitting>",
        "<even>",
        "<unmarked>",
        "(not-pred {mark})",
        "(and-pred <integer> <small>)",
        "(and-pred <fitting> (not-pred <c>))",
        "(or-pred {mark} <even>)",
        "(pred x (> x -1))",
        "(pred x (< x {n}))",
        "(not-pred (eq-pred {n}))",
        "(range-pred -9 {edge})",
        "(range-pred {n} #f)",
        "(equal-pred 0 1 2 3 4 5 7 48 -1)",
        "{mark}",
    ],
};

const BOOLEAN: Grammar = Grammar {
    letter: "b",
    literals: &["#t", "#f"],
    operations: &[
        "({comparison} {i} {i})",
        "({comparison} {i} {n})",
        "(let ((x {i})) (or ({comparison} x {edge}) ({comparison} {n} x)))",
        "({comparison} {i} {i} {i})",
        "({comparison} {f} {f})",
        "({comparison} {i} {f})",
        "(not ({comparison} {f} {i}))",
        "(not {b})",
        "(not {a})",
        "(and {b} {b})",
        "(or {b} {b})",
        "(or (and {b} {b}) (not {b}))",
        "(null? {l})",
        "(list? {a})",
        "(eq? {i} {i})",
        "(eq? {a} {a})",
        "(let ((x {a})) (eq? x {x=a}{a}))",
        "(equal? {a} {a})",
        "(check-pred {any-pred} {a})",
        "(check-pred {int-pred} {i})",
        "(check-pred {list-pred} {l})",
        "(let ((u {dict})) (eq? (check-pred {dict-pred} u) (begin {change} (check-pred {dict-pred} u))))",
        "(check-pred (record-pred point {:i} {int-pred}) (make-record point (list {i} {a})))",
        "(let ((u (list {l} (list {i} {l}) kept-list))) (eq? (check-pred <small-tree> u) (begin {change} (check-pred <small-tree> u))))",
        "(let ((u {l})) (eq? (check-pred {list-pred} u) (begin {u=l}{change} (check-pred {list-pred} u))))",
        "(check-pred (pred x (begin {repeatable} (< x 4))) {a})",
        "(pred-implies? {mark} {any-pred})",
        "(every? (lambda (x) {x:i}{b}) {l})",
        "(any? {comparison} {l} {l})",
    ],
    wide: &["<boolean>", "<top>", "(not-pred <integer>)"],
    narrow: &["(eq-pred #t)", "(pred x x)"],
};

const FLOAT: Grammar = Grammar {
    letter: "f",
    literals: &["1.5", "0.0", "-2.25", "3.0", "-0.0", "0.1", "+inf.0", "+nan.0", "1024.0"],
    operations: &[
        "(fl+ {f} {f})",
        "(fl- {f} {f})",
        "(fl* {f} {f})",
        "(fl/ {f} {f})",
        "(let ((x {f}) (y {f})) (fl+ (fl* x y) (fl/ y x)))",
        "(fl* (fl* {f} 1e200) 1e-200)",
        "(integer->float (remainder {i} 1000))",
        "(as <a> {f})",
    ],
    wide: &["<float>", "<number>", "<top>"],
    narrow: &[
        "<small>",
        "(not-pred <a>)",
        "(pred x (= x x))",
        "(flrange-pred 0.0 #f)",
        "(equal-pred 0.0 1.5)",
    ],
};

const STRING: Grammar = Grammar {
    letter: "s",
    literals: &["\"s\"", "\"\"", "\"text\""],
    operations: &["(string-append {s} {s})", "(number->string {i})", "(as <c> {s})"],
    wide: &["<string>", "<top>", "(or-pred <integer> <string>)"],
    narrow: &["<unmarked>", "(equal-pred \"s\" \"text\")", "(pred x (< (string-length x) 3))"],
};

const LIST: Grammar = Grammar {
    letter: "l",
    literals: &[
        "(list 1 2)",
        "(list)",
        "'(2 4 6)",
        "(list {n} {edge})",
        "'()",
        "(list 60 0 -70)",
        "kept-list",
        "kept-list",
        "(cdr kept-list)",
    ],
    operations: &[
        "(cons {i} {l})",
        "(cons {i} {l})",
        "(list {i} {i} {i})",
        "(cdr (cons {i} {l}))",
        "(let ((u {l})) (list-pred {:l}) (if (null? u) u (cdr u)))",
        "(reverse {l})",
        "(let ((u {l})) (list-pred (elt-pred {same})) {u=l}{change} ((elt-pred {same}) (cons {i} u)))",
        "(list {i} 2 {i} 4 {i} 6 {i})",
        "(let loop ((n 11) (u {l})) (if (<= n 0) u \
         (loop (- n 1) ((lambda (x) (-> (list-pred (pred x (< x (- 60 n)))) {:l}) (cons x u)) {i}))))",
        "(append {l} (reverse {l}))",
        "(map {g} {l})",
        "(map {arithmetic} {l} {l})",
        "(filter (lambda (x) {x:i}{b}) {l})",
        "(vector->list {v})",
        "((lambda u (-> {:l} {:l}) {u=l}{l}) {i} {i})",
        "(apply (lambda (x . u) (-> (list*-pred {:i} {:i}) {:l}) {x:i}{u=l}(cons x {l})) {i} {l})",
        "(as {list-mark} {l})",
        "(as (elt-pred <integer>) (cons {a} {l}))",
        "(let loop ((n {n}) (u {l})) (list-pred <integer> {:l}) {n=i}{u=l}(if (<= n 0) u (loop (- n 1) (cons {i} u))))",
        "(map (lambda (w) (w)) (let loop ((n {n}) (r (list))) {n=i}(if (<= n 0) r (loop (- n 1) (cons (lambda () {i}) r)))))",
    ],
    wide: &[
        "(elt-pred <integer>)",
        "<list>",
        "(elt-pred <integer>)",
        "<top>",
        "(elt-pred {:i})",
        "(elt-pred {same})",
    ],
    narrow: &[
        "(elt-pred {int-pred})",
        "(elt-pred {int-pred})",
        "(list*-pred <integer> {:i})",
        "(or-pred (list-pred) (list*-pred {:i} <integer>))",
        "(list-pred <integer> <integer>)",
        "(not-pred <c>)",
        "<tree>",
        "<small-tree>",
        "(equal-pred '(1 2) '())",
        "(pred x (< (length x) 4))",
    ],
};

const CELL: Grammar = Grammar {
    letter: "c",
    literals: &["(new-cell <integer> 1)", "(new-cell {:i} 2)", "ceiling"],
    operations: &["(new-cell {:i} {i})"],
    wide: &["<cell>", "<top>"],
    narrow: &["(pred x (< (deref-cell x) 5))", "(content-pred <number>)"],
};

const VECTOR: Grammar = Grammar {
    letter: "v",
    literals: &["(vector 1 2)", "(new-vector {:i} 3 0)"],
    operations: &["(vector {i} {i})", "(new-vector {:i} 2 {i})"],
    wide: &["<vector>", "<top>"],
    narrow: &["(pred x (< (vector-ref x 0) 5))", "(content-pred <integer>)"],
};

const FUNCTION: Grammar = Grammar {
    letter: "g",
    literals: &["(lambda (x) x)", "(lambda (x) (-> (list-pred <integer>) <integer>) (+ x 1))", "abs", "-"],
    operations: &[
        "(lambda (x) {x:i}{i})",
        "(lambda (x) (-> (list-pred {:i}) {:i}) {x:i}{i})",
        "(lambda (x) (-> (list-pred <integer>) <integer>) {x:i}{e} {i})",
        "(let ((y {i})) (list-pred {:i}) (lambda (x) {x=i}{y:i}(set! y (+ y {i}))))",
        "(let ((p {:i})) (lambda (x) (-> (list-pred p) p) {x:i}{i}))",
        "(curry {arithmetic} {i})",
        "(rcurry - {i})",
        "(compose {g} {g})",
        "(let ((x {i}) (y {i}) (z {i}) (u {l}) (n {i})) {y:i}{u=l}(lambda (m) (- {i} m x y z n (length u))))",
        "(let ((y {i})) (as (-> (list-pred <integer>) <integer>) (lambda (x) (if (< y x) \"lie\" x))))",
        "(as (-> (list-pred <integer>) <integer>) liar)",
        "(let ((w (lambda (x) (-> (list-pred {:i}) <alias>) {x=i}{i}))) (list-pred (-> (list-pred <id>) <number>)) w)",
    ],
    wide: &["<callable>", "<top>"],
    narrow: &["<closure>", "(or-pred <primop> (-> (list-pred <integer>) <integer>))"],
};

const ANY: Grammar = Grammar {
    letter: "a",
    literals: &["3", "#f", "\"a\"", "'name", "(list)", "2.0", "{edge}", "(list 1 \"a\")"],
    operations: &[
        "{i}",
        "{i}",
        "{l}",
        "{b}",
        "{s}",
        "{f}",
        "(list {a} {a})",
        "(and {a} {a})",
        "(or {b} {a})",
        "(if {b} {a})",
        "(when {b} {e} {a})",
        "(unless {a} {a})",
        "(cond ({b} {a}))",
    ],
    wide: &["<top>", "(not-pred <cell>)"],
    narrow: &["{any-pred}"],
};
