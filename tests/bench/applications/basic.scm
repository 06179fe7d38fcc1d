; Tokenises, parses and runs a line-numbered BASIC program that sieves primes, follows hailstone numbers and sorts.
(define listing "
10 LET N = 40000
20 DIM F(N)
30 FOR I = 2 TO N
40 IF F(I) = 1 THEN 90
50 LET C = C + 1
60 FOR J = 1 TO N / I
70 LET F(I * J) = 1
80 NEXT J
90 NEXT I
100 PRINT PRIMES C
110 FOR I = 1 TO 2200
120 LET X = I
130 GOSUB 500
140 IF S <= B THEN 170
150 LET B = S
160 LET W = I
170 NEXT I
180 PRINT HAILSTONE W * 1000 + B
190 LET M = 800
200 DIM A(M)
210 LET R = 1964
220 FOR I = 1 TO M
230 LET R = R * 48271 % 2147483647
240 LET J = I
250 IF A(J - 1) <= R % 10000 THEN 290
260 LET A(J) = A(J - 1)
270 LET J = J - 1
280 GOTO 250
290 LET A(J) = R % 10000
300 NEXT I
310 PRINT MEDIAN (A(M / 2) + A(M / 2 + 1)) / 2
320 END
500 LET S = 0
510 IF X = 1 THEN 580
520 LET S = S + 1
530 IF X % 2 = 0 THEN 560
540 LET X = 3 * X + 1
550 GOTO 510
560 LET X = X / 2
570 GOTO 510
580 RETURN
")

(define (tokenise line)
  (define n (string-length line))
  (define (span i ok?) (if (and (< i n) (ok? (string-ref line i))) (span (+ i 1) ok?) i))
  (let loop ([i 0] [out '()])
    (if (= i n)
        (reverse out)
        (let ([c (string-ref line i)])
          (define (emit end convert) (loop end (cons (convert (substring line i end)) out)))
          (cond [(char-whitespace? c) (loop (+ i 1) out)]
                [(char-numeric? c) (emit (span i char-numeric?) string->number)]
                [(char-upper-case? c) (emit (span i char-upper-case?) string->symbol)]
                [(char=? c #\() (loop (+ i 1) (cons 'open out))]
                [(char=? c #\)) (loop (+ i 1) (cons 'close out))]
                [(and (char=? c #\<) (char=? (string-ref line (+ i 1)) #\=)) (emit (+ i 2) string->symbol)]
                [else (emit (+ i 1) string->symbol)])))))

(define precedence '((= . 1) (< . 1) (<= . 1) (+ . 2) (- . 2) (* . 3) (/ . 3) (% . 3)))

(define (parse-operand tokens)
  (cond [(eq? (car tokens) 'open)
         (let-values ([(e more) (parse-expression (cdr tokens) 1)]) (values e (cdr more)))]
        [(and (symbol? (car tokens)) (pair? (cdr tokens)) (eq? (cadr tokens) 'open))
         (let-values ([(index more) (parse-operand (cdr tokens))]) (values (list 'at (car tokens) index) more))]
        [else (values (car tokens) (cdr tokens))]))

(define (parse-expression tokens least)
  (let-values ([(left rest) (parse-operand tokens)])
    (let loop ([left left] [rest rest])
      (let ([entry (and (pair? rest) (assq (car rest) precedence))])
        (if (and entry (>= (cdr entry) least))
            (let-values ([(right more) (parse-expression (cdr rest) (+ (cdr entry) 1))])
              (loop (list (car entry) left right) more))
            (values left rest))))))

(define (parse-statement tokens)
  (define (whole tokens) (let-values ([(e more) (parse-expression tokens 1)]) e))
  (record-case tokens
    [(LET) rest
     (let-values ([(target more) (parse-operand rest)])
       (if (pair? target)
           (list 'store (cadr target) (caddr target) (whole (cdr more)))
           (list 'let target (whole (cdr more)))))]
    [(DIM) (name . size) (list 'dim name (whole size))]
    [(PRINT) (label . value) (list 'print label (whole value))]
    [(FOR) (name equals . rest)
     (let-values ([(from more) (parse-expression rest 1)]) (list 'for name from (whole (cdr more))))]
    [(IF) rest (let-values ([(test more) (parse-expression rest 1)]) (list 'if test (cadr more)))]
    [(GOTO) (line) (list 'goto line)]
    [(GOSUB) (line) (list 'gosub line)]
    [(NEXT) (name) '(next)]
    [(RETURN) () '(return)]
    [else '(end)]))

(define addresses (make-eqv-hashtable))
(define variables (make-eq-hashtable))
(define arrays (make-eq-hashtable))
(define-record-type counter (fields name limit start))

(define (load-listing text)
  (let ([port (open-input-string text)])
    (let loop ([statements '()])
      (let ([line (get-line port)])
        (cond [(eof-object? line) (list->vector (reverse statements))]
              [(string=? line "") (loop statements)]
              [else (let ([tokens (tokenise line)])
                      (hashtable-set! addresses (car tokens) (length statements))
                      (loop (cons (parse-statement (cdr tokens)) statements)))])))))

(define (evaluate e)
  (cond [(number? e) e]
        [(symbol? e) (hashtable-ref variables e 0)]
        [(eq? (car e) 'at) (vector-ref (hashtable-ref arrays (cadr e) #f) (evaluate (caddr e)))]
        [else
         (let ([a (evaluate (cadr e))] [b (evaluate (caddr e))])
           (case (car e)
             [(+) (+ a b)] [(-) (- a b)] [(*) (* a b)] [(/) (quotient a b)] [(%) (mod a b)]
             [(=) (if (= a b) 1 0)] [(<) (if (< a b) 1 0)] [else (if (<= a b) 1 0)]))]))

(define (run program)
  (let loop ([pc 0] [loops '()] [returns '()] [count 0])
    (define (continue-at address) (loop address loops returns (+ count 1)))
    (record-case (vector-ref program pc)
      [(let) (name value) (hashtable-set! variables name (evaluate value)) (continue-at (+ pc 1))]
      [(if) (test line) (continue-at (if (= (evaluate test) 0) (+ pc 1) (hashtable-ref addresses line #f)))]
      [(goto) (line) (continue-at (hashtable-ref addresses line #f))]
      [(store) (name index value)
       (vector-set! (hashtable-ref arrays name #f) (evaluate index) (evaluate value))
       (continue-at (+ pc 1))]
      [(for) (name from to)
       (hashtable-set! variables name (evaluate from))
       (loop (+ pc 1) (cons (make-counter name (evaluate to) (+ pc 1)) loops) returns (+ count 1))]
      [(next) ()
       (let* ([c (car loops)] [value (+ (hashtable-ref variables (counter-name c) 0) 1)])
         (hashtable-set! variables (counter-name c) value)
         (if (<= value (counter-limit c))
             (continue-at (counter-start c))
             (loop (+ pc 1) (cdr loops) returns (+ count 1))))]
      [(gosub) (line) (loop (hashtable-ref addresses line #f) loops (cons (+ pc 1) returns) (+ count 1))]
      [(return) () (loop (car returns) loops (cdr returns) (+ count 1))]
      [(dim) (name size) (hashtable-set! arrays name (make-vector (+ (evaluate size) 1) 0)) (continue-at (+ pc 1))]
      [(print) (label value) (printf "~a ~a~%" label (evaluate value)) (continue-at (+ pc 1))]
      [else count])))

(define (main)
  (let* ([program (load-listing listing)] [count (run program)])
    (printf "~a lines, ~a statements run~%" (vector-length program) count)))
(main)
