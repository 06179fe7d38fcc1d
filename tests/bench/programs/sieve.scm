; Stresses reads and writes of vectors, with the sieve of Eratosthenes.
(define size 60)

(define (primes-below limit)
  (let ((crossed (make-vector limit #f)))
    (let next ((n 2) (count 0))
      (cond ((= n limit) count)
            ((vector-ref crossed n) (next (+ n 1) count))
            (else (let cross ((multiple (* n n)))
                    (when (< multiple limit)
                      (vector-set! crossed multiple #t)
                      (cross (+ multiple n))))
                  (next (+ n 1) (+ count 1)))))))

(display (let loop ((i 0) (sum 0))
           (if (< i size) (loop (+ i 1) (+ sum (primes-below (+ 200000 i)))) sum)))
(newline)
