; Plans a factory's most profitable mix of products with the simplex method, and rounds each plan to whole batches.
(define weeks 75)
(define products 60)
(define resources 40)
(define epsilon 1e-9)
(define width (+ products resources 1))
(define limit-column (- width 1))

(define-record-type resource (fields usage stock))
(define-record-type problem (fields profits resources))
(define-record-type plan (fields batches profit pivots scarcest))

(define seed 1947)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (between low high)
  (fl+ low (fl/ (fl* (fl- high low) (fixnum->flonum (rand 10000))) 10000.0)))

(define (build count f)
  (define v (make-vector count))
  (do ([i 0 (+ i 1)]) ((= i count) v) (vector-set! v i (f i))))

(define (random-problem)
  (let ([profits (build products (lambda (j) (between 20.0 40.0)))])
    (make-problem profits
                  (build resources
                         (lambda (i)
                           (let ([usage (build products (lambda (j) (if (< (rand 10) 6) (between 1.0 9.0) 0.0)))])
                             (make-resource usage (between 2000.0 3000.0))))))))

(define (initial-tableau p)
  (build (+ resources 1)
         (lambda (i)
           (if (= i resources)
               (build width (lambda (j) (if (< j products) (fl- (vector-ref (problem-profits p) j)) 0.0)))
               (let ([r (vector-ref (problem-resources p) i)])
                 (build width (lambda (j)
                                (cond [(< j products) (vector-ref (resource-usage r) j)]
                                      [(= j limit-column) (resource-stock r)]
                                      [(= j (+ products i)) 1.0]
                                      [else 0.0]))))))))

(define (entering-column objective)
  (let loop ([j 0] [best #f] [lowest (fl- epsilon)])
    (cond [(= j limit-column) best]
          [(fl< (vector-ref objective j) lowest) (loop (+ j 1) j (vector-ref objective j))]
          [else (loop (+ j 1) best lowest)])))

(define (leaving-row tableau column)
  (let loop ([i 0] [best #f] [tightest +inf.0])
    (if (= i resources)
        best
        (let* ([row (vector-ref tableau i)]
               [ratio (if (fl> (vector-ref row column) epsilon)
                          (fl/ (vector-ref row limit-column) (vector-ref row column))
                          +inf.0)])
          (if (fl< ratio tightest) (loop (+ i 1) i ratio) (loop (+ i 1) best tightest))))))

(define (subtract-multiple! target source factor)
  (do ([j 0 (+ j 1)]) ((= j width))
    (vector-set! target j (fl- (vector-ref target j) (fl* factor (vector-ref source j))))))

(define (pivot! tableau leaving column)
  (define source (vector-ref tableau leaving))
  (define divisor (vector-ref source column))
  (do ([j 0 (+ j 1)]) ((= j width)) (vector-set! source j (fl/ (vector-ref source j) divisor)))
  (do ([i 0 (+ i 1)]) ((> i resources))
    (let ([row (vector-ref tableau i)])
      (unless (or (= i leaving) (fl= (vector-ref row column) 0.0))
        (subtract-multiple! row source (vector-ref row column))))))

(define (read-plan tableau basis pivots)
  (define objective (vector-ref tableau resources))
  (define batches (make-vector products 0.0))
  (define (shadow-price i) (vector-ref objective (+ products i)))
  (do ([i 0 (+ i 1)]) ((= i resources))
    (when (< (vector-ref basis i) products)
      (vector-set! batches (vector-ref basis i) (vector-ref (vector-ref tableau i) limit-column))))
  (make-plan batches (vector-ref objective limit-column) pivots
             (fold-left (lambda (best i) (if (fl> (shadow-price i) (shadow-price best)) i best)) 0 (iota resources))))

(define (solve p)
  (define tableau (initial-tableau p))
  (define basis (build resources (lambda (i) (+ products i))))
  (let loop ([pivots 0])
    (let ([column (entering-column (vector-ref tableau resources))])
      (if column
          (let ([leaving (leaving-row tableau column)])
            (pivot! tableau leaving column)
            (vector-set! basis leaving column)
            (loop (+ pivots 1)))
          (read-plan tableau basis pivots)))))

(define (whole-batch-profit p best)
  (fold-left (lambda (total profit batches) (fl+ total (fl* profit (flfloor (fl+ batches epsilon)))))
             0.0 (vector->list (problem-profits p)) (vector->list (plan-batches best))))

(define (main)
  (let ([profit 0.0] [rounded 0.0] [pivots 0] [shortages (make-vector resources 0)])
    (do ([week 0 (+ week 1)]) ((= week weeks))
      (let* ([p (random-problem)] [best (solve p)])
        (set! profit (fl+ profit (plan-profit best)))
        (set! rounded (fl+ rounded (whole-batch-profit p best)))
        (set! pivots (+ pivots (plan-pivots best)))
        (vector-set! shortages (plan-scarcest best) (+ (vector-ref shortages (plan-scarcest best)) 1))))
    (printf "~a weekly plans in ~a pivots~%" weeks pivots)
    (printf "best profit ~,2f, in whole batches ~,2f~%" profit rounded)
    (printf "one resource was the scarcest in ~a weeks~%" (apply max (vector->list shortages)))))
(main)
