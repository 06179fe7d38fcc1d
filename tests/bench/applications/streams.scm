; Computes with lazy streams (primes, smooth numbers) and with generators (tree walks, windows, runs).
(define rounds 32)

(define seed 20011)
(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))
(define (tabulate n make)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (make i) made)))))
(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

; An endless stream. Its tail is a thunk until it is first needed.
(define-record-type stream (fields head (mutable rest)))
(define-syntax stream-cons (syntax-rules () ((_ head tail) (make-stream head (lambda () tail)))))

(define (stream-tail s)
  (when (procedure? (stream-rest s)) (stream-rest-set! s ((stream-rest s))))
  (stream-rest s))

(define (counting-from n step) (stream-cons n (counting-from (+ n step) step)))
(define (stream-map f s) (stream-cons (f (stream-head s)) (stream-map f (stream-tail s))))

(define (stream-filter keep? s)
  (if (keep? (stream-head s))
      (stream-cons (stream-head s) (stream-filter keep? (stream-tail s)))
      (stream-filter keep? (stream-tail s))))

(define (stream-union a b)
  (let ((x (stream-head a)) (y (stream-head b)))
    (stream-cons (min x y) (stream-union (if (<= x y) (stream-tail a) a) (if (<= y x) (stream-tail b) b)))))

(define (stream-digest sum s count)
  (if (= count 0) sum (stream-digest (mix sum (stream-head s)) (stream-tail s) (- count 1))))

(define (prime-stream)
  (define (prime? n)
    (let loop ((s primes))
      (let ((p (stream-head s))) (or (> (* p p) n) (and (> (mod n p) 0) (loop (stream-tail s)))))))
  (define primes (stream-cons 2 (stream-filter prime? (counting-from 3 2))))
  primes)

(define (smooth-numbers factors)
  (define all
    (stream-cons 1 (let ((scaled (map (lambda (k) (stream-map (lambda (x) (* k x)) all)) factors)))
                     (fold-left stream-union (car scaled) (cdr scaled)))))
  all)

; A generator gives its next item at each call, and then #f for ever.
(define (generator body)
  (define return #f)
  (define (emit item) (call/1cc (lambda (k) (set! resume k) (return item))))
  (define resume
    (lambda (ignored)
      (body emit)
      (set! resume (lambda (ignored) #f))
      (return #f)))
  (lambda () (call/1cc (lambda (k) (set! return k) (resume #f)))))

(define (tree-insert tree key)
  (cond ((not tree) (list #f key #f))
        ((< key (cadr tree)) (list (tree-insert (car tree) key) (cadr tree) (caddr tree)))
        (else (list (car tree) (cadr tree) (tree-insert (caddr tree) key)))))

(define (in-order tree)
  (generator (lambda (emit)
               (let walk ((tree tree))
                 (when tree (walk (car tree)) (emit (cadr tree)) (walk (caddr tree)))))))

(define (merged a b)
  (generator (lambda (emit)
               (let loop ((x (a)) (y (b)))
                 (cond ((and x (or (not y) (<= x y))) (emit x) (loop (a) y))
                       (y (emit y) (loop x (b))))))))

(define (window-sums width source)
  (generator (lambda (emit)
               (let ((window (make-vector width 0)))
                 (do ((x (source) (source)) (i 0 (mod (+ i 1) width))) ((not x))
                   (vector-set! window i x)
                   (emit (apply + (vector->list window))))))))

(define (run-lengths key source)
  (generator (lambda (emit)
               (let loop ((x (source)) (current #f) (count 0))
                 (cond ((and x (eqv? (key x) current)) (loop (source) current (+ count 1)))
                       (else (when (> count 0) (emit count))
                             (when x (loop (source) (key x) 1))))))))

(define (random-tree size) (fold-left tree-insert #f (tabulate size (lambda (i) (random 100000)))))

(let ((primes 0) (smooth 0) (runs 0))
  (do ((n 0 (+ n 1))) ((= n rounds))
    (set! primes (stream-digest primes (prime-stream) (+ 800 (random 400))))
    (set! smooth (stream-digest smooth (smooth-numbers (list 2 3 5 (+ 7 (random 7)))) 2000))
    (let* ((walks (tabulate 4 (lambda (i) (in-order (random-tree 400)))))
           (source (run-lengths (lambda (sum) (quotient sum 700))
                                (window-sums 5 (fold-left merged (car walks) (cdr walks))))))
      (do ((x (source) (source))) ((not x))
        (set! runs (mix runs x)))))
  (printf "primes ~a~%smooth ~a~%runs ~a~%" primes smooth runs))
