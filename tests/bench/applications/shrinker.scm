; Tests claims about lists on random input, and shrinks each counterexample to a smallest one.
(define seed 84390)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

; A domain draws values, and calls a visitor with each simpler variant of a value.
(define-record-type domain (fields draw variants))

(define (naturals limit)
  (make-domain (lambda () (random-below limit))
               (lambda (n visit) (do ((cut n (quotient cut 2))) ((= cut 0)) (visit (- n cut))))))

(define (lists-of element longest)
  (make-domain (lambda () (tabulate (random-below (+ longest 1)) (lambda (_) ((domain-draw element)))))
               (lambda (items visit)
                 (define n (length items))
                 (do ((cut n (quotient cut 2))) ((= cut 0))
                   (do ((at 0 (+ at cut))) ((> (+ at cut) n))
                     (visit (append (list-head items at) (list-tail items (+ at cut))))))
                 (do ((at 0 (+ at 1))) ((= at n))
                   ((domain-variants element)
                    (list-ref items at)
                    (lambda (simpler) (visit (append (list-head items at) (cons simpler (list-tail items (+ at 1)))))))))))

(define trials 0)

(define (holds? claim value)
  (set! trials (+ trials 1))
  (claim value))

(define (shrink d claim value)
  (let ((simpler (call/1cc
                   (lambda (found)
                     ((domain-variants d) value (lambda (v) (unless (holds? claim v) (found v))))
                     #f))))
    (if simpler (shrink d claim simpler) value)))

(define (falsify d claim attempts)
  (and (> attempts 0)
       (let ((value ((domain-draw d))))
         (if (holds? claim value) (falsify d claim (- attempts 1)) (shrink d claim value)))))

(define (ascending? items)
  (or (null? items) (null? (cdr items)) (and (<= (car items) (cadr items)) (ascending? (cdr items)))))

; Wrong on purpose: it loses repeated elements.
(define (quicksort items)
  (if (null? items)
      '()
      (let ((pivot (car items)) (rest (cdr items)))
        (append (quicksort (filter (lambda (n) (< n pivot)) rest))
                (cons pivot (quicksort (filter (lambda (n) (> n pivot)) rest)))))))

(define (longest-rise items)
  (let loop ((rest items) (previous -1) (run 0) (best 0))
    (if (null? rest)
        best
        (let ((longer (if (> (car rest) previous) (+ run 1) 1)))
          (loop (cdr rest) (car rest) longer (max best longer))))))

(define claims
  (list (list "sorting orders" (lambda (items) (ascending? (quicksort items))))
        (list "sorting keeps all" (lambda (items) (= (length (quicksort items)) (length items))))
        (list "sums are small" (lambda (items) (< (fold-left + 0 items) 6000)))
        (list "rises are short" (lambda (items) (< (longest-rise items) 5)))))

(define (examine name claim runs)
  (let* ((d (lists-of (naturals 1000) 20))
         (found (filter values (tabulate runs (lambda (_) (falsify d claim 30))))))
    (printf "~a: refuted ~a times, checksum ~a, first ~a~%" name (length found)
            (fold-left (lambda (hash items) (fold-left mix hash items)) 0 found)
            (if (null? found) '() (car found)))))

(for-each (lambda (entry) (examine (car entry) (cadr entry) 330)) claims)
(printf "trials ~a~%" trials)
