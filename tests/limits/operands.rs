//! Operands of every kind, as DPVML expressions whose values grow with `n`. The least of a kind comes first.

/// What the expressions may use, besides `n`.
pub const PRELUDE: &str = r#"
(define (iterate count f x) (if (= count 0) x (iterate (- count 1) f (f x))))
(define (copies count x) (vector->list (new-vector <top> count x)))
(define (many f) (map f (range 0 n)))
(define (text piece) (string-join (copies n (string-join (copies 16 piece) "")) ""))
(define (huge) (- (bit-shift 3 (* 512 n)) 1))
(define (names) (many (lambda (i) (gensym))))
(define (tags) (many (lambda (i) (sub-pred (list)))))
(define (caught thunk) (with-failure (lambda (failure) failure) thunk))
(define (under depth thunk) (if (= depth 0) (thunk) (list (under (- depth 1) thunk))))
(define (wide-generic)
  (let ((g (new-generic (text "name"))))
    (begin (for-each (lambda (i) (add-method! g (lambda (x) (-> (list-pred (eq-pred i)) <top>) i)))
                     (range 0 (quotient n 16)))
           g)))
"#;

pub const OPERANDS: &[&str] = &[
    "0",
    "3",
    "(- n 1)",
    "(* n n n)",
    "(expt 3 70)",
    "(huge)",
    "(- (bit-shift (huge) (* -256 n)))",
    "1.5",
    "1e300",
    "#t",
    "*undefined*",
    r#""""#,
    r#""a""#,
    r#""~s""#,
    r#"(text "aaaa")"#,
    r#"(text "é€")"#,
    r#"(text "7")"#,
    r#"(text "'a ")"#,
    r#"(text "~~\n,")"#,
    r#"(string-append "[" (text "{},") "1]")"#,
    "'name",
    r#"(string->symbol (text "name"))"#,
    "(list)",
    "(range 0 n)",
    "(many number->string)",
    "(many (lambda (i) (list i i)))",
    "(many (lambda (i) (list (number->string i))))",
    "(list (huge) (huge))",
    "(iterate n list 1)",
    "(iterate 40 (lambda (x) (list x x)) 1)",
    "(list 'lambda (names) 1)",
    "(cons 'list (range 0 n))",
    "(tags)",
    "(vector)",
    "(list->vector (range 0 n))",
    "(fold (lambda (v tag) (as tag v)) (vector) (tags))",
    "(new-cell <top> (range 0 n))",
    "(dict)",
    "(apply dict (range 0 (* 2 n)))",
    r#"(dict (text "key!") (huge))"#,
    "(new-table)",
    "(let ((t (new-table))) (begin (many (lambda (i) (table-set! t i i))) t))",
    "(new-object 'class)",
    "(let ((o (new-object 'class))) (begin (for-each (lambda (name) (object-set! o name 1)) (names)) o))",
    r#"(new-source (text "name") (text "é\n"))"#,
    r#"(place-within (new-source "name" (text "é€")) n (* 30 n))"#,
    "(begin (import 'random 'random) (random:new-random 1))",
    r#"(begin (import 'regex 'regex) (regex:regex "(a|é)*(7+)?b"))"#,
    "(make-record (cons 'wide (names)) (range 0 n))",
    "(top-scope)",
    "(eval (list 'let (map (lambda (name) (list name 1)) (names)) '(current-scope)))",
    "(iterate (quotient n 16) (lambda (scope) (eval '(let ((x 1)) (current-scope)) scope)) (top-scope))",
    r#"(caught (lambda () (error (text "oops"))))"#,
    "(caught (lambda () ((elt-pred <string>) (append (many number->string) (list 1)))))",
    "(caught (lambda () ((wide-generic) (range 0 n))))",
    "(spawn (lambda () (range 0 n)))",
    "(let ((c (new-channel <top>))) (begin (many (lambda (i) (send! c i))) c))",
    "list",
    "(lambda all #t)",
    "(eval (list 'lambda '(x) (cons 'and (copies n 'x))))",
    "(apply curry list (range 0 n))",
    "(iterate n (lambda (f) (compose f list)) list)",
    "(wide-generic)",
    "(reset (under n (lambda () (shift k k))))",
    "(continuation->list (reset (under n (lambda () (shift k k)))))",
    "<top>",
    "<integer>",
    "(sub-pred (list))",
    "(elt-pred (pred x #t))",
    "(eq-pred (huge))",
    "(range-pred 0 (huge))",
    "(equal-pred (range 0 n))",
    "(apply dict-pred (append-map (lambda (i) (list i <integer>)) (range 0 n)))",
    "(recursive-pred 'tree (lambda (tree) (or-pred <integer> (elt-pred tree))))",
    "(apply list-pred (copies n <integer>))",
    "(apply or-pred (many eq-pred))",
    "(apply and-pred (map (lambda (i) (sub-pred (list))) (range 0 (+ 2 (quotient n 16)))))",
    "(iterate n elt-pred <integer>)",
    "(iterate n (lambda (p) (sub-pred (list p))) <top>)",
    "(-> (apply list-pred (copies n <top>)) <top>)",
    "(parse (cons 'list (range 0 n)))",
    "(parse (list 'lambda (names) 1))",
];
