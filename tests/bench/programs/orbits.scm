; Stresses float arithmetic, by counting the steps of Mandelbrot orbits.
(define size 700)

(define (steps cx cy)
  (let loop ((x 0.0) (y 0.0) (n 0))
    (let ((xx (* x x)) (yy (* y y)))
      (if (and (< n 80) (<= (+ xx yy) 4.0))
          (loop (+ (- xx yy) cx) (+ (* (+ x x) y) cy) (+ n 1))
          n))))

(define (coordinate i shift) (- (/ (* 2.0 i) size) shift))

(display (let loop ((i 0) (sum 0))
           (if (< i (* size size))
               (loop (+ i 1) (+ sum (steps (coordinate (modulo i size) 1.5) (coordinate (quotient i size) 1.0))))
               sum)))
(newline)
