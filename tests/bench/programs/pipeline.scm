; Stresses higher-order library functions on short lists, and an assigned variable.
(define size 150000)

(define (accumulate f total l)
  (if (null? l) total (accumulate f (f total (car l)) (cdr l))))

(define (score items weight)
  (let* ((seen 0)
         (shifted (map (lambda (n) (set! seen (+ seen 1)) (+ n weight)) items)))
    (+ (accumulate + 0 (filter (lambda (n) (= (modulo n 3) 0)) shifted)) seen)))

(define items (iota 20))

(display (let loop ((i 0) (sum 0))
           (if (< i size) (loop (+ i 1) (modulo (+ sum (score items i)) 1000003)) sum)))
(newline)
