; A spreadsheet with formulas, ranges and error values, recalculated on demand after each edit.
(define (range from to) (let loop ((i (- to 1)) (out '())) (if (< i from) out (loop (- i 1) (cons i out)))))
(define (map-in-order f l) (if (null? l) '() (let ((x (f (car l)))) (cons x (map-in-order f (cdr l))))))

(define seed 9232)
(define (rand n)
  (set! seed (modulo (* seed 48271) 2147483647))
  (modulo seed n))
(define (mix h x) (modulo (+ (* h 31) x) 1000000007))

(define rows 60)
(define cols 12)

(define formulas (make-vector (* rows cols) '(num 0)))
(define cached (make-vector (* rows cols) #f))
(define (slot r c) (+ (* r cols) c))

(define (combine op a b)
  (cond ((or (eq? a 'div0) (eq? b 'div0)) 'div0)
        ((or (eq? op 'add) (eq? op 'sum)) (modulo (+ a b) 10007))
        ((eq? op 'sub) (- a b))
        ((eq? op 'mul) (modulo (* a b) 10007))
        ((eq? op 'peak) (max a b))
        ((= b 0) 'div0)
        (else (modulo a b))))

(define (evaluate f)
  (let ((tag (car f)))
    (cond ((eq? tag 'num) (cadr f))
          ((eq? tag 'ref) (value-at (cadr f) (caddr f)))
          ((or (eq? tag 'sum) (eq? tag 'peak))
           (fold-left (lambda (x y) (combine tag x y)) 0
                 (map-in-order (let ((arg1 (cadr f))) (lambda (x) (value-at x arg1))) (range (caddr f) (+ (list-ref f 3) 1)))))
          ((eq? tag 'iferror)
           (let ((v (evaluate (cadr f)))) (if (eq? v 'div0) (evaluate (caddr f)) v)))
          (else (combine tag (evaluate (cadr f)) (evaluate (caddr f)))))))

(define (value-at r c)
  (or (vector-ref cached (slot r c))
      (let ((v (evaluate (vector-ref formulas (slot r c)))))
        (vector-set! cached (slot r c) v)
        v)))

; A formula looks only at earlier rows, so there are no cycles.
(define (random-formula row depth)
  (let ((pick (if (= row 0) 0 (rand (if (= depth 0) 4 9)))))
    (cond ((= pick 0) (list 'num (rand 100)))
          ((< pick 3) (let* ((r (rand row)) (c (rand cols))) (list 'ref r c)))
          ((= pick 3) (let* ((tag (if (= 0 (rand 2)) 'sum 'peak)) (c (rand cols)) (to (rand row)))
                        (list tag c (max 0 (- to 6)) to)))
          (else (let* ((a (random-formula row (- depth 1))) (b (random-formula row (- depth 1))))
                  (list (list-ref '(add sub mul div iferror) (- pick 4)) a b))))))

(define (edit! r c)
  (vector-set! formulas (slot r c) (list 'iferror (random-formula r 3) '(num 1)))
  (for-each (lambda (i) (vector-set! cached i #f)) (range (slot r 0) (* rows cols))))

(define (row-digest sum r)
  (fold-left (lambda (h c) (mix h (value-at r c))) sum (range 0 cols)))

(define (edit-and-read sum i)
  (let* ((r (rand rows)) (c (rand cols)))
    (edit! r c)
    (fold-left row-digest sum (range 0 rows))))
(for-each (lambda (r) (for-each (lambda (x) (edit! r x)) (range 0 cols))) (range 0 rows))
(begin (display "checksum ") (display (fold-left edit-and-read 0 (range 0 500)))
       (newline))
