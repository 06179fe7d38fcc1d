; Cleans up noisy pictures of coins with image filters, and counts the coins by flood fill.
(define seed 83614)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

(define side 48)
(define-record-type coin (fields x y radius))
(define offsets '((-1 -1) (0 -1) (1 -1) (-1 0) (0 0) (1 0) (-1 1) (0 1) (1 1)))

(define (clamp n high) (max 0 (min n high)))
(define (pixel image x y) (vector-ref image (+ (* side (clamp y (- side 1))) (clamp x (- side 1)))))

(define (paint shade)
  (let ((image (make-vector (* side side) 0)))
    (do ((y 0 (+ y 1))) ((= y side) image)
      (do ((x 0 (+ x 1))) ((= x side))
        (vector-set! image (+ (* side y) x) (shade x y))))))

(define (covers? c x y)
  (let ((dx (- x (coin-x c))) (dy (- y (coin-y c))))
    (<= (+ (* dx dx) (* dy dy)) (* (coin-radius c) (coin-radius c)))))

(define (photograph coins)
  (paint (lambda (x y)
           (if (= (random-below 12) 0)
               (random-below 256)
               (+ (if (exists (lambda (c) (covers? c x y)) coins) 160 30) (random-below 60))))))

(define (window-filter combine)
  (lambda (image)
    (paint (lambda (x y) (combine (map (lambda (d) (pixel image (+ x (car d)) (+ y (cadr d)))) offsets))))))

(define (median greys) (list-ref (sort < greys) 4))
(define (blur greys) (quotient (fold-left + 0 (map * greys '(1 2 1 2 4 2 1 2 1))) 16))
(define (threshold level) (lambda (image) (paint (lambda (x y) (if (> (pixel image x y) level) 255 0)))))

; Erases the white patch at a point, and gives its area.
(define (flood! image x y)
  (cond ((and (< -1 x side) (< -1 y side) (= (pixel image x y) 255))
         (vector-set! image (+ (* side y) x) 0)
         (+ 1 (flood! image (+ x 1) y) (flood! image (- x 1) y) (flood! image x (+ y 1)) (flood! image x (- y 1))))
        (else 0)))

(define (patches! image)
  (fold-left (lambda (areas i)
               (let ((area (flood! image (mod i side) (quotient i side))))
                 (if (> area 0) (cons area areas) areas)))
             '() (iota (* side side))))

(define (random-coin)
  (let* ((x (random-below side)) (y (random-below side))) (make-coin x y (+ 2 (random-below 5)))))

(define (report name filters photos)
  (let ((areas (apply append (map (lambda (photo) (patches! (fold-left (lambda (image f) (f image)) photo filters)))
                                  photos))))
    (printf "~a: ~a patches, area ~a, checksum ~a~%" name (length areas) (fold-left + 0 areas) (fold-left mix 0 areas))))

(define photos (tabulate 14 (lambda (_) (photograph (tabulate 6 (lambda (_) (random-coin)))))))
(report "raw" (list (threshold 125)) photos)
(report "blurred" (list (window-filter blur) (threshold 125)) photos)
(report "median" (list (window-filter median) (threshold 125)) photos)
