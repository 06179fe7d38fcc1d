; Runs a stock exchange's order book over a stream of limit orders, market orders and cancellations.
(define seed 80995)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define-record-type limit-order (fields id trader side price shares))
(define-record-type market-order (fields trader side shares))
(define-record-type cancellation (fields id))

; Each side's resting orders, the best price first and then the oldest.
(define book (make-eq-hashtable))
(define resting (make-eqv-hashtable))
(define positions (make-vector 50 0))
(define refusals (make-eq-hashtable))
(define last-price 500)
(define trades 0)
(define turnover 0)

(define (opposite side) (if (eq? side 'buy) 'sell 'buy))
(define (as-good? side a b) (if (eq? side 'buy) (>= a b) (<= a b)))
(define (signed side shares) (if (eq? side 'buy) shares (- shares)))

(define (with-shares o shares)
  (make-limit-order (limit-order-id o) (limit-order-trader o) (limit-order-side o) (limit-order-price o) shares))

(define (enqueue order queue)
  (if (and (pair? queue) (as-good? (limit-order-side order) (limit-order-price (car queue)) (limit-order-price order)))
      (cons (car queue) (enqueue order (cdr queue)))
      (cons order queue)))

(define (check-risk trader side shares)
  (when (> (abs (+ (vector-ref positions trader) (signed side shares))) 4000) (raise 'risk)))

(define (settle! taker maker side price shares)
  (vector-set! positions taker (+ (vector-ref positions taker) (signed side shares)))
  (vector-set! positions maker (- (vector-ref positions maker) (signed side shares)))
  (set! last-price price)
  (set! trades (+ trades 1))
  (set! turnover (+ turnover (* price shares))))

; Trades against the other side while the limit allows, and gives the shares that are left.
(define (take! trader side limit wanted)
  (let ((queue (hashtable-ref book (opposite side) '())))
    (if (and (pair? queue) (> wanted 0) (or (not limit) (as-good? side limit (limit-order-price (car queue)))))
        (let* ((best (car queue)) (shares (limit-order-shares best)) (filled (min wanted shares)))
          (settle! trader (limit-order-trader best) side (limit-order-price best) filled)
          (when (= filled shares) (hashtable-delete! resting (limit-order-id best)))
          (hashtable-set! book (opposite side)
                          (if (= filled shares) (cdr queue) (cons (with-shares best (- shares filled)) (cdr queue))))
          (take! trader side limit (- wanted filled)))
        wanted)))

(define (handle! r)
  (cond ((limit-order? r)
         (let ((trader (limit-order-trader r)) (side (limit-order-side r)) (shares (limit-order-shares r)))
           (check-risk trader side shares)
           (let ((left (take! trader side (limit-order-price r) shares)))
             (cond ((= left 0) 'filled)
                   (else (hashtable-update! book side (lambda (queue) (enqueue (with-shares r left) queue)) '())
                         (hashtable-set! resting (limit-order-id r) side)
                         'resting)))))
        ((market-order? r)
         (let ((trader (market-order-trader r)) (side (market-order-side r)) (shares (market-order-shares r)))
           (check-risk trader side shares)
           (if (= (take! trader side #f shares) 0) 'filled (raise 'liquidity))))
        (else
         (let* ((id (cancellation-id r)) (side (or (hashtable-ref resting id #f) (raise 'unknown))))
           (hashtable-delete! resting id)
           (hashtable-update! book side (lambda (queue) (remp (lambda (o) (= (limit-order-id o) id)) queue)) '())
           'cancelled))))

(define (random-request id)
  (let* ((roll (random-below 10))
         (trader (random-below 50))
         (side (if (= (random-below 2) 0) 'buy 'sell))
         (shares (+ 1 (random-below 500))))
    (cond ((< roll 6) (make-limit-order id trader side (- (+ 490 (random-below 21)) (signed side 3)) shares))
          ((< roll 8) (make-market-order trader side shares))
          (else (make-cancellation (max 0 (- id (random-below 40))))))))

; Orders that still rest are dropped at the end of each day of 2,000 requests.
(do ((id 0 (+ id 1))) ((= id 200000))
  (when (= (mod id 2000) 0)
    (hashtable-clear! book)
    (hashtable-clear! resting))
  (guard (reason ((symbol? reason) (hashtable-update! refusals reason add1 0)))
    (handle! (random-request id))))

(printf "trades ~a, turnover ~a, last price ~a~%" trades turnover last-price)
(for-each (lambda (reason) (printf "refused for ~a: ~a~%" reason (hashtable-ref refusals reason 0))) '(risk liquidity unknown))
(printf "positions ~a~%" (fold-left mix 0 (vector->list positions)))
