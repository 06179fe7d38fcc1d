; Clusters noisy measurements by k-means, and describes each cluster with statistics.
(define rounds 8)

(define seed 20011)
(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))
(define (pick items) (list-ref items (random (length items))))
(define (tabulate n make)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (make i) made)))))
(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define-record-type cluster (fields centre members))

(define (uniform) (fl/ (fixnum->flonum (random 1000000)) 1000000.0))
(define (noise) (let* ((a (uniform)) (b (uniform)) (c (uniform)) (d (uniform))) (fl- (fl+ a b c d) 2.0)))

(define (measurements count)
  (let ((sources (tabulate 8 (lambda (i) (tabulate 4 (lambda (j) (fl* 20.0 (uniform))))))))
    (tabulate count (lambda (i)
                      (let ((source (pick sources)))
                        (tabulate 4 (lambda (j) (fl+ (list-ref source j) (fl* 5.0 (noise))))))))))

(define (square x) (fl* x x))
(define (distance2 a b) (fold-left fl+ 0.0 (map (lambda (x y) (square (fl- x y))) a b)))

(define (nearest centres point)
  (let loop ((centres centres) (i 0) (best 0) (least +inf.0))
    (if (null? centres)
        best
        (let ((d (distance2 (car centres) point)))
          (if (fl< d least) (loop (cdr centres) (+ i 1) i d) (loop (cdr centres) (+ i 1) best least))))))

(define (centroid points)
  (let ((n (fixnum->flonum (length points))))
    (map (lambda (x) (fl/ x n)) (fold-left (lambda (sum point) (map fl+ sum point)) '(0.0 0.0 0.0 0.0) points))))

; Gives each point to its nearest centre. A centre with no points is dropped.
(define (regroup centres points)
  (define groups (make-vector (length centres) '()))
  (for-each (lambda (point)
              (let ((i (nearest centres point))) (vector-set! groups i (cons point (vector-ref groups i)))))
            points)
  (map (lambda (members) (make-cluster (centroid members) members))
       (map reverse (filter pair? (vector->list groups)))))

(define (settled? centres moved)
  (or (null? moved) (and (fl< (distance2 (car centres) (car moved)) 0.0001) (settled? (cdr centres) (cdr moved)))))

(define (k-means points k)
  (let loop ((centres (list-head points k)) (turn 1))
    (let* ((clusters (regroup centres points)) (moved (map cluster-centre clusters)))
      (if (or (= turn 25) (settled? centres moved))
          (values clusters turn)
          (loop moved (+ turn 1))))))

(define (mean xs) (fl/ (fold-left fl+ 0.0 xs) (fixnum->flonum (length xs))))

(define (covariance xs ys)
  (let ((mx (mean xs)) (my (mean ys)))
    (mean (map (lambda (x y) (fl* (fl- x mx) (fl- y my))) xs ys))))

(define (percentile sorted p) (list-ref sorted (quotient (* p (length sorted)) 100)))

(define (summarise group)
  (let* ((members (cluster-members group))
         (radii (map (lambda (point) (flsqrt (distance2 (cluster-centre group) point))) members))
         (sorted (sort fl< radii))
         (xs (map car members))
         (ys (map cadr members)))
    `(("mean" . ,(mean radii)) ("deviation" . ,(flsqrt (covariance radii radii)))
      ("median" . ,(percentile sorted 50)) ("p90" . ,(percentile sorted 90))
      ("correlation" . ,(fl/ (covariance xs ys) (flmax 1e-9 (flsqrt (fl* (covariance xs xs) (covariance ys ys)))))))))

(define (mix-summary sum summary)
  (fold-left (lambda (sum key) (mix sum (flonum->fixnum (flfloor (fl* 10000.0 (cdr (assoc key summary)))))))
             sum '("mean" "deviation" "median" "p90" "correlation")))

(let ((turns 0) (sizes 0) (statistics 0))
  (do ((n 0 (+ n 1))) ((= n rounds))
    (let-values (((clusters taken) (k-means (measurements 2000) (+ 6 (mod n 5)))))
      (set! turns (+ turns taken))
      (set! sizes (fold-left mix sizes (map (lambda (c) (length (cluster-members c))) clusters)))
      (set! statistics (fold-left mix-summary statistics (map summarise clusters)))))
  (printf "turns ~a sizes ~a~%statistics ~a~%" turns sizes statistics))
