; Values a book of share options by formula, binomial tree and Monte Carlo, and stresses it under three markets.
(define book-size 150)
(define tree-steps 120)
(define paths 400)
(define fixings 12)

(define-record-type market (fields spot rate volatility))
(define-record-type option (fields side strike years))
(define-record-type european (parent option))
(define-record-type american (parent option))
(define-record-type asian (parent option))
(define-record-type knockout (parent option) (fields barrier))
(define-record-type holding (fields option quantity))

(define seed 1973)
(define (uniform)
  (set! seed (mod (* seed 48271) 2147483647))
  (fl/ (fixnum->flonum seed) 2147483647.0))

(define (map-forward f l) (reverse (fold-left (lambda (out x) (cons (f x) out)) '() l)))

(define (gaussian)
  (let* ([u (fl- (fl* 2.0 (uniform)) 1.0)] [v (fl- (fl* 2.0 (uniform)) 1.0)] [s (fl+ (fl* u u) (fl* v v))])
    (if (fl< s 1.0) (fl* u (flsqrt (fl/ (fl* -2.0 (fllog s)) s))) (gaussian))))

(define (normal-cdf x)
  (let* ([t (fl/ 1.0 (fl+ 1.0 (fl* 0.2316419 (flabs x))))]
         [series (fold-left (lambda (sum c) (fl* t (fl+ sum c))) 0.0
                            '(1.330274429 -1.821255978 1.781477937 -0.356563782 0.31938153))]
         [tail (fl* 0.3989422804 (flexp (fl* -0.5 x x)) series)])
    (if (fl< x 0.0) tail (fl- 1.0 tail))))

(define (payoff-of o)
  (let ([strike (option-strike o)])
    (if (eq? (option-side o) 'call)
        (lambda (price) (flmax 0.0 (fl- price strike)))
        (lambda (price) (flmax 0.0 (fl- strike price))))))

(define (discount m years) (flexp (fl- (fl* (market-rate m) years))))

(define (random-path m years)
  (let* ([dt (fl/ years (fixnum->flonum fixings))]
         [sigma (market-volatility m)]
         [drift (fl* (fl- (market-rate m) (fl* 0.5 sigma sigma)) dt)]
         [shock (fl* sigma (flsqrt dt))])
    (let loop ([n 0] [price (market-spot m)] [path '()])
      (if (= n fixings)
          path
          (let ([next (fl* price (flexp (fl+ drift (fl* shock (gaussian)))))])
            (loop (+ n 1) next (cons next path)))))))

(define (monte-carlo m years settle)
  (do ([n 0 (+ n 1)] [sum 0.0 (fl+ sum (settle (random-path m years)))])
      ((= n paths) (fl/ (fl* (discount m years) sum) (fixnum->flonum paths)))))

(define (black-scholes o m)
  (let* ([strike (option-strike o)] [years (option-years o)] [spot (market-spot m)]
         [spread (fl* (market-volatility m) (flsqrt years))]
         [d1 (fl+ (fl/ (fl+ (fllog (fl/ spot strike)) (fl* (market-rate m) years)) spread) (fl* 0.5 spread))]
         [sign (if (eq? (option-side o) 'call) 1.0 -1.0)])
    (flmax 0.0 (fl* sign (fl- (fl* spot (normal-cdf (fl* sign d1)))
                              (fl* strike (discount m years) (normal-cdf (fl* sign (fl- d1 spread)))))))))

(define (binomial o m)
  (let* ([payoff (payoff-of o)]
         [dt (fl/ (option-years o) (fixnum->flonum tree-steps))]
         [up (flexp (fl* (market-volatility m) (flsqrt dt)))]
         [shrink (discount m dt)]
         [p (fl/ (fl- (fl/ 1.0 shrink) (fl/ 1.0 up)) (fl- up (fl/ 1.0 up)))]
         [worth (make-vector (+ tree-steps 2) 0.0)])
    (do ([step tree-steps (- step 1)]) ((< step 0) (vector-ref worth 0))
      (do ([i 0 (+ i 1)]
           [price (fl/ (market-spot m) (flexpt up (fixnum->flonum step))) (fl* price up up)])
          ((> i step))
        (vector-set! worth i
                     (flmax (payoff price)
                            (fl* shrink (fl+ (fl* p (vector-ref worth (+ i 1))) (fl* (fl- 1.0 p) (vector-ref worth i))))))))))

(define (value o m)
  (cond [(european? o) (black-scholes o m)]
        [(american? o) (binomial o m)]
        [else
         (let ([payoff (payoff-of o)])
           (monte-carlo m (option-years o)
                        (if (asian? o)
                            (lambda (path) (payoff (fl/ (fold-left fl+ 0.0 path) (fixnum->flonum fixings))))
                            (lambda (path)
                              (if (exists (lambda (price) (fl< price (knockout-barrier o))) path)
                                  0.0
                                  (payoff (car path)))))))]))

(define (random-holding n)
  (let* ([side (if (fl< (uniform) 0.5) 'call 'put)]
         [strike (fl+ 80.0 (fl* 40.0 (uniform)))]
         [years (fl+ 0.25 (fl* 2.0 (uniform)))]
         [o (case (mod n 4)
              [(0) (make-european side strike years)]
              [(1) (make-american side strike years)]
              [(2) (make-asian side strike years)]
              [else (make-knockout side strike years (fl+ 55.0 (fl* 20.0 (uniform))))])])
    (make-holding o (- (flonum->fixnum (fl* 150.0 (uniform))) 50))))

(define book (map-forward random-holding (iota book-size)))

(define (report name m)
  (set! seed 42)
  (let ([amounts (map-forward (lambda (h) (fl* (fixnum->flonum (holding-quantity h)) (value (holding-option h) m))) book)])
    (printf "~a: book ~,2f, best holding ~,2f, worst ~,2f~%"
            name (fold-left fl+ 0.0 amounts) (apply flmax amounts) (apply flmin amounts))))

(define (main)
  (report "calm" (make-market 100.0 0.03 0.2))
  (report "crash" (make-market 78.0 0.01 0.55))
  (report "rally" (make-market 118.0 0.05 0.15)))
(main)
