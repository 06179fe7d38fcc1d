; Indexes the places of a map in a persistent quadtree, and answers window and nearest-place queries.
(define seed 83323)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define extent 4096)
(define capacity 6)
(define kinds '(cafe bank park school))
(define-record-type place (fields x y kind rating))
(define-record-type box (fields x y size))
(define-record-type leaf (fields box places))
(define-record-type fork (fields box quarters))

(define (bounds tree) (if (leaf? tree) (leaf-box tree) (fork-box tree)))

(define (inside? b p)
  (and (< -1 (- (place-x p) (box-x b)) (box-size b)) (< -1 (- (place-y p) (box-y b)) (box-size b))))

(define (overlap? a b)
  (and (< (- (box-size b)) (- (box-x b) (box-x a)) (box-size a))
       (< (- (box-size b)) (- (box-y b) (box-y a)) (box-size a))))

(define (empty-fork b)
  (let ((half (quotient (box-size b) 2)))
    (make-fork b (map (lambda (dx dy) (make-leaf (make-box (+ (box-x b) (* dx half)) (+ (box-y b) (* dy half)) half) '()))
                      '(0 1 0 1) '(0 0 1 1)))))

(define (insert tree p)
  (if (leaf? tree)
      (let ((b (leaf-box tree)) (places (leaf-places tree)))
        (if (or (< (length places) capacity) (= (box-size b) 1))
            (make-leaf b (cons p places))
            (fold-left insert (empty-fork b) (cons p places))))
      (make-fork (fork-box tree) (map (lambda (q) (if (inside? (bounds q) p) (insert q p) q)) (fork-quarters tree)))))

(define (fold-window f so-far tree window)
  (cond ((not (overlap? (bounds tree) window)) so-far)
        ((leaf? tree) (fold-left (lambda (sum p) (if (inside? window p) (f sum p) sum)) so-far (leaf-places tree)))
        (else (fold-left (lambda (sum q) (fold-window f sum q window)) so-far (fork-quarters tree)))))

(define (squared dx dy) (+ (* dx dx) (* dy dy)))

(define (gap b x y)
  (let ((left (box-x b)) (top (box-y b)) (size (box-size b)))
    (squared (max 0 (- left x) (- x left size -1)) (max 0 (- top y) (- y top size -1)))))

; The square of the distance to the nearest place of a kind, if that is under best.
(define (nearest tree x y kind best)
  (cond ((>= (gap (bounds tree) x y) best) best)
        ((leaf? tree)
         (fold-left (lambda (least p)
                      (if (eq? (place-kind p) kind) (min least (squared (- x (place-x p)) (- y (place-y p)))) least))
                    best (leaf-places tree)))
        (else
         (fold-left (lambda (least q) (nearest q x y kind least))
                    best (sort (lambda (a b) (< (gap (bounds a) x y) (gap (bounds b) x y))) (fork-quarters tree))))))

(define (height tree) (if (leaf? tree) 0 (+ 1 (apply max (map height (fork-quarters tree))))))

; Places crowd towards the middle of the map.
(define (random-coordinate) (let ((half (random-below 2048))) (+ half (random-below 2048))))

(define (random-place)
  (let* ((x (random-coordinate)) (y (random-coordinate)) (kind (list-ref kinds (random-below 4))))
    (make-place x y kind (+ 1 (random-below 5)))))

(define count 4000)
(define city
  (do ((i 0 (+ i 1)) (tree (make-leaf (make-box 0 0 extent) '()) (insert tree (random-place)))) ((= i count) tree)))

(let loop ((i 0) (stars 0) (hash 0))
  (if (= i count)
      (printf "places ~a, height ~a~%stars in windows ~a~%nearest checksum ~a~%" count (height city) stars hash)
      (let* ((x (random-coordinate)) (y (random-coordinate)) (size (+ 20 (random-below 150))))
        (loop (+ i 1)
              (fold-window (lambda (sum p) (+ sum (place-rating p))) stars city (make-box x y size))
              (mix hash (nearest city x y (list-ref kinds (mod i 4)) (squared extent extent)))))))
