; Wires a binary multiplier from logic gates, checks its products, and finds test vectors that expose stuck wires.
(define bits 10)
(define sample-count 2000)
(define vector-budget 60)

(define-record-type gate (fields logic left right output))
(define-record-type circuit (fields wires gates a b result))
(define-record-type fault (fields wire stuck-at))

(define seed 1937)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (and-logic a b) (* a b))
(define (or-logic a b) (max a b))
(define (xor-logic a b) (if (= a b) 0 1))

(define (build-multiplier)
  (define a (map add1 (iota bits)))
  (define b (map (lambda (wire) (+ wire bits)) a))
  (define wires (+ bits bits 1))
  (define gates '())
  (define (solder! logic left right)
    (set! gates (cons (make-gate logic left right wires) gates))
    (set! wires (+ wires 1))
    (- wires 1))
  (define (ripple-adder xs ys carry)
    (if (null? xs)
        (list carry)
        (let* ([half (solder! xor-logic (car xs) (car ys))]
               [sum (solder! xor-logic half carry)]
               [both (solder! and-logic (car xs) (car ys))]
               [passed (solder! and-logic half carry)])
          (cons sum (ripple-adder (cdr xs) (cdr ys) (solder! or-logic both passed))))))
  (define (partial-product wire) (map (lambda (other) (solder! and-logic wire other)) a))
  (define (accumulate running rest)
    (if (null? rest)
        running
        (cons (car running) (accumulate (ripple-adder (cdr running) (partial-product (car rest)) 0) (cdr rest)))))
  (let ([result (accumulate (append (partial-product (car b)) '(0)) (cdr b))])
    (make-circuit wires (reverse gates) a b result)))

(define (drive! signals bus value)
  (unless (null? bus)
    (vector-set! signals (car bus) (mod value 2))
    (drive! signals (cdr bus) (quotient value 2))))

(define (probe signals bus)
  (fold-right (lambda (wire higher) (+ (vector-ref signals wire) (* 2 higher))) 0 bus))

(define (simulate c x y defect)
  (define signals (make-vector (circuit-wires c) 0))
  (drive! signals (circuit-a c) x)
  (drive! signals (circuit-b c) y)
  (for-each (lambda (g)
              (vector-set! signals (gate-output g)
                           (if (and defect (= (gate-output g) (fault-wire defect)))
                               (fault-stuck-at defect)
                               ((gate-logic g) (vector-ref signals (gate-left g)) (vector-ref signals (gate-right g))))))
            (circuit-gates c))
  (probe signals (circuit-result c)))

(define (critical-path c)
  (define delays (make-vector (circuit-wires c) 0))
  (for-each (lambda (g)
              (vector-set! delays (gate-output g)
                           (+ 1 (max (vector-ref delays (gate-left g)) (vector-ref delays (gate-right g))))))
            (circuit-gates c))
  (apply max (map (lambda (wire) (vector-ref delays wire)) (circuit-result c))))

(define (all-faults c)
  (fold-right (lambda (g rest) (cons* (make-fault (gate-output g) 0) (make-fault (gate-output g) 1) rest))
              '() (circuit-gates c)))

(define (random-operand) (rand (expt 2 bits)))

(define (find-tests c faults)
  (let loop ([tried 0] [kept 0] [hidden faults])
    (if (= tried vector-budget)
        (values kept hidden)
        (let* ([x (random-operand)]
               [y (random-operand)]
               [left (filter (lambda (f) (= (simulate c x y f) (* x y))) hidden)])
          (loop (+ tried 1) (if (< (length left) (length hidden)) (+ kept 1) kept) left)))))

(define (main)
  (define multiplier (build-multiplier))
  (printf "~a-bit multiplier: ~a gates, ~a deep~%" bits (length (circuit-gates multiplier)) (critical-path multiplier))
  (do ([n 0 (+ n 1)]
       [right 0 (let* ([x (random-operand)] [y (random-operand)])
                  (if (= (simulate multiplier x y #f) (* x y)) (+ right 1) right))])
      ((= n sample-count) (printf "~a of ~a products are right~%" right sample-count)))
  (let*-values ([(faults) (all-faults multiplier)]
                [(kept hidden) (find-tests multiplier faults)])
    (printf "~a vectors expose ~a of ~a faults~%" kept (- (length faults) (length hidden)) (length faults))))
(main)
