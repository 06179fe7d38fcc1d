; Finds how much water a town's mains can carry with Dinic's algorithm, and widens the bottleneck year after year.
(define rows 30)
(define columns 28)
(define years 8)
(define junctions (+ (* rows columns) 2))
(define reservoir (- junctions 2))
(define town (- junctions 1))

(define-record-type pipe (fields from to (mutable capacity) (mutable spare) (mutable twin)))
(define-record-type network (fields (mutable pipes) outlets))

(define seed 1956)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (connect! net from to capacity)
  (let* ([real (make-pipe from to capacity capacity #f)]
         [undo (make-pipe to from 0 0 real)]
         [outlets (network-outlets net)])
    (pipe-twin-set! real undo)
    (for-each (lambda (p)
                (network-pipes-set! net (cons p (network-pipes net)))
                (vector-set! outlets (pipe-from p) (cons p (vector-ref outlets (pipe-from p)))))
              (list real undo))))

(define (random-network)
  (define net (make-network '() (make-vector junctions '())))
  (define (at row column) (+ (* (mod row rows) columns) column))
  (do ([row 0 (+ row 1)]) ((= row rows) net)
    (connect! net reservoir (at row 0) 5000)
    (connect! net (at row (- columns 1)) town 5000)
    (do ([column 0 (+ column 1)]) ((= column (- columns 1)))
      (connect! net (at row column) (at row (+ column 1)) (+ 10 (rand 90)))
      (let ([to (at (+ row (rand 5) -2) (+ column 1))])
        (connect! net (at row column) to (+ 5 (rand 40))))
      (connect! net (at row column) (at (+ row 1) column) (+ 5 (rand 30))))))

(define (levels net)
  (define level (make-vector junctions -1))
  (define queue (make-vector junctions reservoir))
  (define tail 1)
  (vector-set! level reservoir 0)
  (do ([head 0 (+ head 1)]) ((= head tail) level)
    (let ([here (vector-ref queue head)])
      (for-each (lambda (p)
                  (when (and (> (pipe-spare p) 0) (< (vector-ref level (pipe-to p)) 0))
                    (vector-set! level (pipe-to p) (+ (vector-ref level here) 1))
                    (vector-set! queue tail (pipe-to p))
                    (set! tail (+ tail 1))))
                (vector-ref (network-outlets net) here)))))

(define (blocking-flow! net level)
  (define untried (vector-copy (network-outlets net)))
  (define (push here limit)
    (cond [(= here town) limit]
          [(null? (vector-ref untried here)) 0]
          [else
           (let* ([p (car (vector-ref untried here))]
                  [spare (pipe-spare p)]
                  [sent (if (and (> spare 0) (= (vector-ref level (pipe-to p)) (+ (vector-ref level here) 1)))
                            (push (pipe-to p) (min limit spare))
                            0)])
             (cond [(> sent 0)
                    (pipe-spare-set! p (- spare sent))
                    (pipe-spare-set! (pipe-twin p) (+ (pipe-spare (pipe-twin p)) sent))
                    sent]
                   [else
                    (vector-set! untried here (cdr (vector-ref untried here)))
                    (push here limit)]))]))
  (let loop ([total 0])
    (let ([sent (push reservoir 1000000)])
      (if (= sent 0) total (loop (+ total sent))))))

(define (maximum-flow! net)
  (for-each (lambda (p) (pipe-spare-set! p (pipe-capacity p))) (network-pipes net))
  (let loop ([flow 0] [phases 0])
    (let ([level (levels net)])
      (if (>= (vector-ref level town) 0)
          (loop (+ flow (blocking-flow! net level)) (+ phases 1))
          (values flow phases
                  (filter (lambda (p)
                            (and (> (pipe-capacity p) 0)
                                 (>= (vector-ref level (pipe-from p)) 0)
                                 (< (vector-ref level (pipe-to p)) 0)))
                          (network-pipes net)))))))

(define (main)
  (define mains (random-network))
  (let loop ([year 1] [phases 0] [widened 0])
    (if (> year years)
        (printf "~a phases in all, ~a pipes widened~%" phases widened)
        (let-values ([(flow used cut) (maximum-flow! mains)])
          (when (or (= year 1) (= (mod year 4) 0))
            (printf "year ~a: ~a litres a second, held back by ~a pipes~%" year flow (length cut)))
          (for-each (lambda (p) (pipe-capacity-set! p (+ (pipe-capacity p) 25))) cut)
          (loop (+ year 1) (+ phases used) (+ widened (length cut)))))))
(main)
