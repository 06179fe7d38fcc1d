; Synthesises noisy telephone key tones, and decodes them again with a Fourier transform.
(define seed 95545)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define size 256)
(define rate 8000.0)
(define tau 6.283185307179586)
(define keys "123A456B789C*0#D")
(define row-tones '(697.0 770.0 852.0 941.0))
(define column-tones '(1209.0 1336.0 1477.0 1633.0))

(define (build-signal sample)
  (let ((signal (make-vector size 0.0)))
    (do ((i 0 (+ i 1))) ((= i size) signal)
      (vector-set! signal i (sample i)))))

(define (angle i) (fl/ (fl* tau (fixnum->flonum i)) (fixnum->flonum size)))
(define cosines (build-signal (lambda (i) (flcos (angle i)))))
(define sines (build-signal (lambda (i) (fl- (flsin (angle i))))))
(define window (build-signal (lambda (i) (fl- 0.5 (fl* 0.5 (vector-ref cosines i))))))

(define (oscillator hertz)
  (let ((step (fl/ (fl* tau hertz) rate)))
    (lambda (i) (flsin (fl* step (fixnum->flonum i))))))

(define (synthesise key noise)
  (let ((low (oscillator (list-ref row-tones (quotient key 4))))
        (high (oscillator (list-ref column-tones (mod key 4)))))
    (build-signal
      (lambda (i) (fl+ (low i) (high i) (fl* noise (fl/ (fixnum->flonum (- (random-below 2001) 1000)) 1000.0)))))))

(define (reverse-bits i)
  (do ((bit 0 (+ bit 1)) (rest i (quotient rest 2)) (out 0 (+ (* out 2) (mod rest 2)))) ((= bit 8) out)))

(define (butterfly! re im a b twiddle)
  (let* ((c (vector-ref cosines twiddle))
         (s (vector-ref sines twiddle))
         (x (fl- (fl* c (vector-ref re b)) (fl* s (vector-ref im b))))
         (y (fl+ (fl* c (vector-ref im b)) (fl* s (vector-ref re b)))))
    (vector-set! re b (fl- (vector-ref re a) x))
    (vector-set! im b (fl- (vector-ref im a) y))
    (vector-set! re a (fl+ (vector-ref re a) x))
    (vector-set! im a (fl+ (vector-ref im a) y))))

(define (power-spectrum signal)
  (define re
    (build-signal (lambda (i) (let ((j (reverse-bits i))) (fl* (vector-ref signal j) (vector-ref window j))))))
  (define im (make-vector size 0.0))
  (do ((half 1 (* half 2))) ((= half size))
    (do ((start 0 (+ start half half)) (stride (quotient size (* half 2)))) ((= start size))
      (do ((k 0 (+ k 1))) ((= k half))
        (butterfly! re im (+ start k) (+ start k half) (* k stride)))))
  (build-signal (lambda (i) (let ((x (vector-ref re i)) (y (vector-ref im i))) (fl+ (fl* x x) (fl* y y))))))

(define (power-near spectrum hertz)
  (let ((bin (flonum->fixnum (fl/ (fl* hertz (fixnum->flonum size)) rate))))
    (fl+ (vector-ref spectrum bin) (vector-ref spectrum (+ bin 1)))))

(define (loudest spectrum tones)
  (let loop ((rest tones) (i 0) (best 0) (most 0.0))
    (if (null? rest)
        best
        (let ((power (power-near spectrum (car rest))))
          (if (fl> power most) (loop (cdr rest) (+ i 1) i power) (loop (cdr rest) (+ i 1) best most))))))

(define (trial noise count)
  (let loop ((i 0) (right 0) (hash 0) (heard ""))
    (if (= i count)
        (printf "noise ~a: ~a of ~a right, starting ~a, checksum ~a~%" noise right count heard hash)
        (let* ((key (random-below 16))
               (spectrum (power-spectrum (synthesise key (fixnum->flonum noise))))
               (guess (+ (* 4 (loudest spectrum row-tones)) (loudest spectrum column-tones))))
          (loop (+ i 1) (if (= guess key) (+ right 1) right) (mix hash guess)
                (if (< i 12) (string-append heard (substring keys guess (+ guess 1))) heard))))))

(for-each (lambda (noise) (trial noise 300)) '(1 4 6 9))
