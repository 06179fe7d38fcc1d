; Generic arithmetic on residues, polynomials and matrices, modulo a prime.
; Finds characteristic polynomials in two ways, and tests identities that they must obey.

(define rounds 90)
(define prime 1000003)

(define seed 24279)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

; Coefficients run from the constant term up, and the last is not zero.
(define-record-type poly (fields coefficients))
(define-record-type matrix (fields rows))

; Polynomials.

(define (trimmed cs)
  (do ((high (reverse cs) (cdr high)))
      ((or (null? high) (> (car high) 0)) (make-poly (reverse high)))))

(define (degree p) (- (length (poly-coefficients p)) 1))

(define (leading p) (car (last-pair (poly-coefficients p))))

(define (add-coefficients as bs)
  (cond ((null? as) bs)
        ((null? bs) as)
        (else (cons (mod (+ (car as) (car bs)) prime) (add-coefficients (cdr as) (cdr bs))))))

(define (scale-coefficients k cs) (map (lambda (c) (mod (* k c) prime)) cs))

; Matrices.

(define (size m) (length (matrix-rows m)))

(define (build-matrix n entry)
  (make-matrix (tabulate n (lambda (i) (tabulate n (lambda (j) (entry i j)))))))

(define (diagonal n x) (build-matrix n (lambda (i j) (if (= i j) x 0))))

(define (dot as bs) (fold-left add 0 (map mul as bs)))

(define (trace m) (fold-left add 0 (map list-ref (matrix-rows m) (iota (size m)))))

; The generic operations.

(define (add a b)
  (cond ((number? b) (if (number? a) (mod (+ a b) prime) (add b a)))
        ((poly? b)
         (if (number? a)
             (add (trimmed (list a)) b)
             (trimmed (add-coefficients (poly-coefficients a) (poly-coefficients b)))))
        ((matrix? a) (make-matrix (map (lambda (as bs) (map add as bs)) (matrix-rows a) (matrix-rows b))))
        (else (add (diagonal (size b) a) b))))

(define (mul a b)
  (cond ((number? b) (if (number? a) (mod (* a b) prime) (mul b a)))
        ((poly? b)
         (trimmed
           (if (number? a)
               (scale-coefficients a (poly-coefficients b))
               (fold-right (lambda (c rest)
                             (add-coefficients (scale-coefficients c (poly-coefficients b)) (cons 0 rest)))
                           '() (poly-coefficients a)))))
        ((matrix? a)
         (let ((columns (apply map list (matrix-rows b))))
           (make-matrix (map (lambda (row) (map (lambda (column) (dot row column)) columns)) (matrix-rows a)))))
        (else (make-matrix (map (lambda (row) (map (lambda (x) (mul a x)) row)) (matrix-rows b))))))

(define (digest sum x)
  (cond ((number? x) (mix sum x))
        ((poly? x) (fold-left mix sum (poly-coefficients x)))
        (else (fold-left (lambda (sum row) (fold-left digest sum row)) sum (matrix-rows x)))))

(define (negate x) (mul (- prime 1) x))

(define (power x n)
  (cond ((= n 1) x)
        ((even? n) (power (mul x x) (quotient n 2)))
        (else (mul x (power x (- n 1))))))

(define (inverse k) (power k (- prime 2)))

; Horner's rule, at a residue, a polynomial or a matrix.
(define (evaluate p x) (fold-right (lambda (c rest) (add c (mul rest x))) 0 (poly-coefficients p)))

; Algorithms.

(define (monic p) (mul (inverse (leading p)) p))

(define (poly-remainder a b)
  (let ((divisor (poly-coefficients (negate (monic b)))))
    (do ((r a (trimmed (add-coefficients
                         (poly-coefficients r)
                         (append (make-list (- (degree r) (degree b)) 0) (scale-coefficients (leading r) divisor))))))
        ((< (degree r) (degree b)) r))))

(define (poly-gcd a b) (if (< (degree b) 0) (monic a) (poly-gcd b (poly-remainder a b))))

; Expansion along the first row.
(define (determinant rows)
  (define (minor j) (map (lambda (row) (append (list-head row j) (list-tail row (+ j 1)))) (cdr rows)))
  (if (null? rows)
      1
      (fold-left add 0 (map (lambda (x j) (mul (if (even? j) x (negate x)) (determinant (minor j))))
                            (car rows) (iota (length rows))))))

; The Faddeev-LeVerrier recurrence.
(define (characteristic m)
  (let loop ((k 1) (product m) (cs '(1)))
    (let ((c (negate (mul (inverse k) (trace product)))))
      (if (= k (size m))
          (make-poly (cons c cs))
          (loop (+ k 1) (mul m (add c product)) (cons c cs))))))

(define (random-matrix n) (build-matrix n (lambda (i j) (random prime))))

(define (random-poly n) (make-poly (append (tabulate n (lambda (i) (random prime))) '(1))))

(define (same? a b) (< (degree (add a (negate b))) 0))

; A trial gives whether its identity held, and the value that it computed.

(define (two-ways)
  (let* ((m (random-matrix 5)) (p (characteristic m)))
    (cons (same? p (determinant (matrix-rows (add (make-poly '(0 1)) (negate m))))) p)))

(define (cayley-hamilton)
  (let* ((m (random-matrix 8))
         (direct (power m 50))
         (reduced (evaluate (poly-remainder (power (make-poly '(0 1)) 50) (characteristic m)) m)))
    (cons (equal? (matrix-rows direct) (matrix-rows reduced)) direct)))

(define (common-factor)
  (let* ((outer (random-poly 4))
         (factor (evaluate outer (random-poly 3)))
         (a (mul factor (random-poly 30)))
         (found (poly-gcd a (mul factor (random-poly 25)))))
    (cons (same? found factor) found)))

(define (report name trial)
  (let ((results (tabulate rounds (lambda (i) (trial)))))
    (printf "~a held ~a of ~a, checksum ~a~%"
            name (length (filter car results)) rounds (fold-left digest 0 (map cdr results)))))

(report "determinant" two-ways)
(report "cayley-hamilton" cayley-hamilton)
(report "gcd" common-factor)
