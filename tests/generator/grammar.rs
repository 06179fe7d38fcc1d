//! What generated programs are made of. The templates lean on whatever an optimiser may assume, and
//! keep clear of what the language leaves unspecified: value-preds have only effects that bear
//! repeating, and only a closure that captures a variable, or is made just once, gets a mark.
//!
//! | Hole | Becomes |
//! |---|---|
//! | `{i} {b} {f} {s} {l} {c} {v} {g} {a}` | an expression of that type |
//! | `{t}`, `{t!}` | one of the type that is wanted; the same, but likely to fail |
//! | `{:i}`, `{:t}` ... | a predicate that such a value is likely to satisfy |
//! | `{same}` | the program's favourite predicate of integers |
//! | `{x:i}`, `{x=i}` | nothing, but the rest of its list may use `x`; with `:`, assign it too |
//! | `{e}`, `{change}` | an effect; one that changes what compiled code may have assumed |
//! | `{call}`, `{assign}`, `{redefine}` | a call or a change of something that the program defined |
//! | any other word | a template from the table of that name in [`named`] |

use super::types::Type;

pub type Templates = &'static [&'static str];

/// Forms that give a value of any type.
pub const FORMS: Templates = &[
    "(if {b} {t} {t})",
    "(if {b} {t} {t})",
    "(if (and {b} (not {a})) {t} {t})",
    "(cond ({b} {t}) ((or {b} {b}) {e} {t}) (else {t}))",
    "(or (and {b} {t}) {t})",
    "(begin {e} {t})",
    "(begin {change} {t})",
    "({:t} {t})",
    "(let ((z {t})) {z:t}{t})",
    "(let ((z {t})) (list-pred {:t}) {z:t}{e} z)",
    "(let ((x {i}) (y {i})) (list-pred {:i} {:i}) {x:i}{y:i}{t})",
    "(let ((x {i}) (y {i})) {pair-pred} {x:i}{y:i}{e} {t})",
    "(let ((u {l}) (w {g})) (list-pred {:l} {:g}) {u:l}{w:g}{t})",
    "(let ((w {c}) (z {v})) {w=c}{z=v}(begin {e} {t}))",
    "(let ((x {i})) (list-pred (pred x (begin {repeatable} (< x 60)))) {x=i}{t})",
    "(let ((x {i})) {x:i}(let ((y {i})) (list-pred (pred y (< y (+ x 50)))) {y:i}{t}))",
    "(let* ((first {i}) (second {first=i}{i})) (list-pred {:i} {:i}) {first:i}{second:i}{t})",
    "(let () <top> (define-local (inner x) (-> (list-pred {:i}) {:t}) (if (< 0 x 5) (inner (- x 1)) kept)) \
     (define-local kept {:t} {t}) (inner {i}))",
    "((lambda (x z) (-> (list-pred {:i} {:t}) {:t}) {t}) {i} {t})",
    "(let ((h (lambda (z) (-> (list-pred {:t}) {:t}) z))) (begin (h {t}) {change} (h {t})))",
    "(let loop ((n {n}) (z {t})) (list-pred <integer> {:t}) {n=i}{z:t}(if (<= n 0) z (loop (- n 1) {t})))",
    "(let loop ((n {n}) (y {t}) (z {t})) (list-pred <integer> {:t} {:t}) (if (<= n 0) y (loop (- n 1) z y)))",
    "(let loop ((n {n}) (x {i}) (y {i}) (z {i})) (elt-pred {:i}) {n=i}{x:i}{y:i}{z:i}\
     (if (<= n 0) {t} (loop (- n 1) y (+ z {i}) x)))",
    "(let loop ((n {n})) (list-pred {:i}) {n=i}(when (= n 2) {change}) {e} (if (<= n 0) {t} (loop (- n 1))))",
    "(let outer ((m {n}) (z {t})) {m=i}{z=t}(let inner ((n m) (z z)) {n=i}\
     (cond ((< 0 n) (inner (- n 2) {t})) ((< 0 m) (outer (- m 1) z)) (else z))))",
    "(let* ((ping (lambda (n) (-> (list-pred <integer>) {:t}) {n=i}(if (<= n 0) {t} (pong (- n 1))))) \
     (pong (lambda (n) (-> (list-pred {:i}) {:t}) (if (<= n 0) {t} (ping (- n 1)))))) (ping (mod {edge} 7)))",
    "(with-failure (lambda (f) (begin (note f) {t})) (lambda () {t!}))",
    "(with-failure (lambda (f) (-> <top> {:t}) (note f) {change} {t}) (lambda () (-> <top> {:t}) {t!}))",
    "(with-failure (lambda (f) (begin (note f) {t})) (lambda () (let ((fk (failure-continuation))) \
     (with-failure (lambda (f) (fk f)) (lambda () (if {b} (fk {i}) {t!}))))))",
    "(with-repair (lambda (f) (begin (note f) (mend f))) (lambda () {t!}))",
    "(with-repair (lambda (f) (begin (note f) {e} (mend f))) (lambda () (-> <top> {:t}) {t!}))",
    "(with-repair mend (lambda () (with-repair (lambda (f) (begin (note f) {a})) (lambda () {t!}))))",
    "(call/ec (lambda (k) (begin (when {b} (k {t})) {t})))",
    "(call/ec (lambda (k) (-> <top> {:t}) (map (lambda (x) (when {b} (k {t}))) {l}) {t}))",
    "(call/ec (lambda (k) (unwind-protect (+ {i} (k {t})) {e})))",
    "(unwind-protect {t} (print \"cleanup \") {e})",
];

/// Forms for the programs that only the machine can run.
pub const DELIMITED: Templates = &[
    "(reset {t})",
    "(reset (begin {e} (shift k {t})))",
    "(shift k (k {t}))",
    "(shift k (begin {change} (k {t})))",
    "(reset (let ((z (shift k (let ((again (continuation-copy k))) (begin (k {t}) {change} (again {t})))))) {z:t}{t}))",
    "(reset ({:t} (shift k (let ((h (continuation-compile k))) (begin (h {t}) {change} (h {t}))))))",
    "(let ((z {t})) (begin (reset (+ (shift k (set! parked (continuation-compile k))) {z=t}{i})) z))",
    "(begin (print \"~s \" (parked {i})) {t})",
];

pub const FAULTS: Templates = &[
    "\"wrong\"",
    "2.5",
    "\"wrong\"",
    "#f",
    "9",
    "(list \"wrong\")",
    "(car (list))",
    "(quotient {n} 0)",
    "(vector-ref (vector) {edge})",
    "(fail {n})",
    "(error \"bad ~a\" {n})",
    "missing",
    "(missing-function)",
    "({n} 1)",
    "(liar)",
    "((call/ec (lambda (k) k)) 1)",
    "(as <id> \"s\")",
    "(let* ((early late) (late 1)) early)",
];

/// Ways to call `NEXT` with one less than `n`, in tail position.
pub const TAIL_CALLS: Templates = &[
    "(NEXT (- n 1))",
    "(apply NEXT (list (- n 1)))",
    "((curry NEXT (- n 1)))",
    "((rcurry apply (list n)) (compose NEXT (rcurry - 1)))",
    "((car (list NEXT)) (- n 1))",
];

/// Forms that keep `TAIL` in tail position.
pub const TAIL_POSITIONS: Templates = &[
    "(begin (set! limit 50) TAIL)",
    "(if (< n 0) 1 TAIL)",
    "(cond ((< n 0) 1) ((> n 0) n TAIL))",
    "(when n TAIL)",
    "(unless #f TAIL)",
    "(and n TAIL)",
    "(or (< n 0) TAIL)",
    "(let ((m n)) (list-pred <fitting>) TAIL)",
    "(let* ((m n) (h (lambda () (-> <top> <even>) TAIL))) (h))",
    "(let () <top> (define-local m n) TAIL)",
    "(let loop ((m 2)) (list-pred <small>) (if (= m 0) TAIL (loop (- m 1))))",
    "((lambda (m . more) (-> <list> (or-pred <low> <string>)) TAIL) n n)",
    "(with-failure (lambda (f) (-> <top> <low>) TAIL) (lambda () (<string> n)))",
];

pub const TRUE_OF_ZERO: Templates =
    &["<integer>", "<top>", "<even>", "<small>", "(pred x (< x 1))", "(eq-pred 0)", "(not-pred <a>)"];

pub fn named(table: &str) -> Templates {
    match table {
        "e" => &[
            "(print \"~s \" {a})",
            "{assign}",
            "{assign}",
            "{change}",
            "(print \"~s \" {i})",
            "(set-cell! {c} {i})",
            "(vector-set! {v} 1 {i})",
            "(vector-push! {v} {i})",
            "(when {b} {e})",
            "(print \"~s ~s \" {c} {v})",
        ],
        "change" => &[
            "{repeatable}",
            "{repeatable}",
            "{repeatable}",
            "{redefine}",
            "{redefine}",
            "{assign}",
            "(set! limit {i})",
            "(as {list-mark} {l})",
            "(as <c> {s})",
            "(as {mark} kept-number)",
            "(let ((u {l})) (or (null? u) (as {mark} (car u))))",
            "{method}",
        ],
        "repeatable" => &[
            "(set! limit {n})",
            "(define limit <integer> 70)",
            "(set-cell! ceiling {n})",
            "(set-cell! ceiling 70)",
            "(define (fits? x) ({comparison} x {n}))",
            "(set! fits? (lambda (x) #t))",
            "(define <alias> <pred> {replacement-pred})",
            "(define <small> <pred> {replacement-pred})",
            "{declaration}",
            "{declaration}",
            "{built-in}",
            "{built-in}",
        ],
        "declaration" => &[
            "(add-implies! <a> (list <c>))",
            "(add-implies! <c> (list <b>))",
            "(add-implies! <integer> (list {mark}))",
            "(add-implies! <list> (list <c>))",
            "(add-implies! <string> (list <a>))",
            "(add-implies! <id> (list <even>))",
            "(add-implies! <b> (list <low>))",
            "(add-implies! <even> (list <integer>))",
            "(add-implies! <id> (list (or-pred <b> <c>)))",
        ],
        // Loops count with `-`, `<` and `<=`, which therefore stay as they are.
        "built-in" => &[
            "(define + -)",
            "(set! + max)",
            "(define (* . factors) (length factors))",
            "(define > <)",
            "(define (car l) (-> (list-pred <list>) <integer>) 5)",
            "(define (not x) (eq? x #t))",
            "(define <number> <integer>)",
            "(define + (list-ref originals 0))",
            "(define * (list-ref originals 1))",
            "(define > (list-ref originals 2))",
            "(define car (list-ref originals 3))",
            "(define not (list-ref originals 4))",
        ],
        // Only named predicates, since whether a method replaces another depends on their identity.
        "method" => &[
            "(define-method (generic x) (-> (list-pred {method-pred}) {:i}) {n})",
            "(define-method (generic x) (-> (list-pred {method-pred}) {:i}) (+ 10 (next-method)))",
            "(define-method (generic x y) (-> (list-pred {method-pred} <top>) <top>) (- (next-method) {n}))",
            "(define-method (generic x y) (-> (list-pred <integer> {method-pred}) {:i}) (generic y))",
            "(define-method (max x y) (-> (list-pred <string> <top>) <top>) 77)",
        ],
        "method-pred" => &[
            "<integer>",
            "<string>",
            "<list>",
            "<top>",
            "<id>",
            "(eq-pred {n})",
            "(and-pred <integer> <even>)",
            "(and-pred <integer> <low>)",
            "(and-pred <integer> {mark})",
            "(elt-pred <integer>)",
        ],
        // Each passes a check, spoils what that seems to prove, and relies on it. Chance alone
        // seldom brings the three together.
        "trap" => &[
            "(let ((x (length {l}))) (list-pred <low>) (set-cell! ceiling -1) \
             (unwind-protect (<low> x) (set-cell! ceiling 70)))",
            "(let ((x (as <id> {i}))) (list-pred (not-pred <c>)) (as <c> x) ((not-pred <c>) x))",
            "(let ((u (reverse {l}))) (list-pred (elt-pred <fitting>)) (define (fits? x) (< x 1)) \
             (length ((elt-pred <fitting>) u)))",
            "(let ((u (append kept-list (reverse {l})))) (list-pred (elt-pred <small>)) (set! limit 1) \
             (length ((elt-pred <small>) u)))",
            "(let ((x (+ {i} 0))) (list-pred (not-pred <c>)) {declaration} ((not-pred <c>) x))",
            "(let ((u (as (elt-pred <integer>) (reverse (list {a}))))) (list-pred (elt-pred <integer>)) \
             (<integer> (car u)))",
            "(let ((w (as (-> (list-pred <integer>) <integer>) liar))) \
             (list-pred (-> (list-pred <integer>) <integer>)) (<integer> (w {i})))",
        ],
        "test-x" => &[
            "(check-pred <integer> x)",
            "(and (check-pred <integer> x) (< x 9))",
            "(not (or (list? x) (not (check-pred <integer> x))))",
            "(or (check-pred <id> x) (eq? x 3))",
            "(and (check-pred <alias> x) (begin {repeatable} #t))",
            "(check-pred <even> x)",
            "(or (check-pred <integer> x) (eq? x #f))",
            "(check-pred <number> x)",
        ],
        "pair-pred" => {
            &["(elt-pred {:i})", "<list>", "(list*-pred {:i} {:i})", "(pred u (<= (length u) limit))"]
        }
        "favourite-pred" => &[
            "<fitting>",
            "<small>",
            "<low>",
            "<unmarked>",
            "(not-pred <c>)",
            "(not-pred <a>)",
            "(and-pred <integer> <fitting>)",
            "(and-pred <integer> <small> (not-pred <b>))",
            "(or-pred <a> <fitting>)",
            "(or-pred <string> <small>)",
        ],
        "int-pred" => Type::Integer.grammar().narrow,
        "list-pred" => Type::List.grammar().narrow,
        "any-pred" => {
            &["<integer>", "{mark}", "<list>", "<number>", "(not-pred {mark})", "{int-pred}", "{list-pred}"]
        }
        "dict" => &[
            "(dict \"a\" {i})",
            "kept-dict",
            "(dict \"b\" {l} \"a\" {i})",
            "(dict-set kept-dict \"a\" {a})",
            "(as {dict-pred} (dict \"a\" {i} 2 {i}))",
        ],
        "dict-pred" => &[
            "(dict*-pred \"a\" {:i} <top>)",
            "(dict*-pred \"a\" <integer> {same})",
            "(entry-pred (not-pred <list>) {:i})",
            "(dict-pred \"a\" {:i} (optional-key \"b\") <list>)",
        ],
        "replacement-pred" => &["<integer>", "<number>", "<even>", "<top>", "<low>"],
        "mark" => &["<a>", "<b>", "<c>", "<id>"],
        "list-mark" => &[
            "<c>",
            "<b>",
            "(elt-pred <integer>)",
            "(elt-pred <even>)",
            "(list-pred <integer> <integer>)",
            "<tree>",
        ],
        "arithmetic" => &["+", "-", "max", "min", "*", "bit-and", "bit-or", "bit-xor"],
        "interval" => &[
            "(range-pred 0 #f)",
            "(range-pred -1 {n})",
            "(range-pred {n} 9)",
            "(range-pred -9 {edge})",
            "(range-pred #f -1)",
        ],
        // What is made of `x` and `y`, with bounds that follow from theirs.
        "bounded" => &[
            "({arithmetic} x y)",
            "({arithmetic} x {divisor})",
            "({division} x {divisor})",
            "({division} x (+ (abs y) 1))",
            "(bit-shift x {shift})",
            "({identity} x)",
            "(- y)",
            "(+ x 1)",
        ],
        // It shows what the compiler takes the bounds to be.
        "bounds" => &[
            "(if (check-pred {interval} {bounded}) x y)",
            "(if ({comparison} {bounded} {n}) x y)",
            "({:i} {bounded})",
        ],
        "identity" => &["abs", "+", "*", "max"],
        "division" => &["mod", "quotient", "remainder"],
        "divisor" => &["2", "-1", "3", "-4", "8", "1", "{edge}"],
        "shift" => &["1", "-1", "0", "3", "31", "61", "62", "64", "-63", "-70"],
        "comparison" => &["<", "=", ">", "<=", ">="],
        "n" => &["2", "3", "0", "1", "4", "5"],
        // Around the sizes at which a small integer might end.
        "edge" => &[
            "4611686018427387903",
            "-4611686018427387904",
            "2305843009213693951",
            "-2305843009213693952",
            "1152921504606846976",
            "9223372036854775807",
            "-9223372036854775808",
            "9007199254740993",
            "4294967296",
            "2147483647",
            "-2147483649",
            "32768",
            "100000000000000000000",
        ],
        _ => panic!("no table of templates is named {table}"),
    }
}
