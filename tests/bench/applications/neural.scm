; Trains a small neural network by back-propagation to tell which ring of a target a point lies in.
(define seed 62759)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

; The last of a neuron's weights is its bias.
(define-record-type layer (fields neurons outputs errors))
(define-record-type example (fields point ring))
(define rate 0.03)

(define-syntax dotimes
  (syntax-rules ()
    ((_ (i n) body ...) (let ((count n)) (do ((i 0 (+ i 1))) ((= i count)) body ...)))))

(define (random-floats count)
  (let ((floats (make-vector count 0.0)))
    (dotimes (i count) (vector-set! floats i (fl/ (fixnum->flonum (- (random-below 2001) 1000)) 1000.0)))
    floats))

(define (new-layer inputs outputs)
  (make-layer (list->vector (tabulate outputs (lambda (_) (random-floats (+ inputs 1)))))
              (make-vector outputs 0.0) (make-vector outputs 0.0)))

(define (squash x) (fl/ x (fl+ 1.0 (flabs x))))
(define (slope y) (let ((room (fl- 1.0 (flabs y)))) (fl* room room)))

(define (weighted-sum weights inputs)
  (let ((n (vector-length inputs)))
    (do ((i 0 (+ i 1)) (sum (vector-ref weights n) (fl+ sum (fl* (vector-ref weights i) (vector-ref inputs i)))))
        ((= i n) sum))))

(define (feed! inputs l)
  (dotimes (j (vector-length (layer-neurons l)))
    (vector-set! (layer-outputs l) j (squash (weighted-sum (vector-ref (layer-neurons l) j) inputs))))
  (layer-outputs l))

; Adjusts one layer, and adds each input's share of the error to blame, if that is wanted.
(define (adjust! l inputs blame)
  (define n (vector-length inputs))
  (dotimes (j (vector-length (layer-neurons l)))
    (let ((weights (vector-ref (layer-neurons l) j))
          (delta (fl* (vector-ref (layer-errors l) j) (slope (vector-ref (layer-outputs l) j)))))
      (dotimes (i n)
        (when blame (vector-set! blame i (fl+ (vector-ref blame i) (fl* delta (vector-ref weights i)))))
        (vector-set! weights i (fl+ (vector-ref weights i) (fl* rate delta (vector-ref inputs i)))))
      (vector-set! weights n (fl+ (vector-ref weights n) (fl* rate delta)))
      (vector-set! (layer-errors l) j 0.0))))

(define (train! network sample)
  (let ((outputs (fold-left feed! (example-point sample) network)) (layers (reverse network)))
    (dotimes (j 3)
      (vector-set! (layer-errors (car layers)) j (fl- (if (= j (example-ring sample)) 0.8 -0.8) (vector-ref outputs j))))
    (do ((layers layers (cdr layers))) ((null? (cdr layers)) (adjust! (car layers) (example-point sample) #f))
      (adjust! (car layers) (layer-outputs (cadr layers)) (layer-errors (cadr layers))))))

(define (classify network point)
  (let ((outputs (fold-left feed! point network)))
    (fold-left (lambda (best j) (if (fl> (vector-ref outputs j) (vector-ref outputs best)) j best)) 0 '(1 2))))

(define (random-example)
  (let* ((point (random-floats 2)) (x (vector-ref point 0)) (y (vector-ref point 1))
         (radius (flsqrt (fl+ (fl* x x) (fl* y y)))))
    (make-example point (cond ((fl< radius 0.55) 0) ((fl< radius 0.9) 1) (else 2)))))

(define (append-map f items) (apply append (map f items)))

(define network (let* ((a (new-layer 2 12)) (b (new-layer 12 10)) (c (new-layer 10 3))) (list a b c)))
(define tests (tabulate 400 (lambda (_) (random-example))))

(dotimes (round 4)
  (dotimes (i 4000) (train! network (random-example)))
  (printf "round ~a: ~a of 400 right~%" (+ round 1)
          (length (filter (lambda (t) (= (classify network (example-point t)) (example-ring t))) tests))))

(printf "weights ~a~%"
        (fold-left (lambda (hash weight) (mix hash (exact (flfloor (fl* weight 1000.0)))))
                   0 (append-map (lambda (l) (append-map vector->list (vector->list (layer-neurons l)))) network)))
