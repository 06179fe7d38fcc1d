; Stresses tests of kinds and symbols, with an evaluator over quoted expressions.
(define size 500000)

(define (evaluate term x)
  (cond ((number? term) term)
        ((eq? term 'x) x)
        ((eq? (car term) 'add) (+ (evaluate (cadr term) x) (evaluate (caddr term) x)))
        ((eq? (car term) 'times) (modulo (* (evaluate (cadr term) x) (evaluate (caddr term) x)) 10007))
        (else (evaluate (caddr term) (evaluate (cadr term) x)))))

(define program '(with (add x 7) (add (times x (add x 3)) (with (times x x) (times (add x 1) (add 2 x))))))

(display (let loop ((i 0) (sum 0))
           (if (< i size) (loop (+ i 1) (modulo (+ sum (evaluate program i)) 1000003)) sum)))
(newline)
