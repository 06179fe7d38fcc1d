; Reads, analyses and interprets programs in a small Lisp.
(define rounds 70)

(define seed 20011)
(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))
(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define-record-type proc (fields params body env))
(define globals (make-eq-hashtable))
(define calls 0)

(define (tokenize text)
  (let loop ((i 0) (start 0) (tokens '()))
    (define (with-word) (if (= start i) tokens (cons (substring text start i) tokens)))
    (if (= i (string-length text))
        (reverse (with-word))
        (case (string-ref text i)
          ((#\space) (loop (+ i 1) (+ i 1) (with-word)))
          ((#\( #\)) (loop (+ i 1) (+ i 1) (cons (substring text i (+ i 1)) (with-word))))
          (else (loop (+ i 1) start tokens))))))

; The stack holds the lists that are still open, each in reverse.
(define (read-all text)
  (define (push datum stack) (cons (cons datum (car stack)) (cdr stack)))
  (reverse (car (fold-left (lambda (stack token)
                             (case token
                               (("(") (cons '() stack))
                               ((")") (push (reverse (car stack)) (cdr stack)))
                               (else (push (or (string->number token) (string->symbol token)) stack))))
                           '(()) (tokenize text)))))

(define (analyse datum)
  (if (pair? datum)
      (record-case datum
        ((if) (test yes no) (list 'if (analyse test) (analyse yes) (analyse no)))
        ((fn) (params body) (list 'fn params (analyse body)))
        ((def) (name value) (list 'def name (analyse value)))
        ((let) (name value body) (list 'call (list 'fn (list name) (analyse body)) (list (analyse value))))
        (else (list 'call (analyse (car datum)) (map analyse (cdr datum)))))
      datum))

(define (evaluate term env)
  (cond ((number? term) term)
        ((symbol? term) (cond ((assq term env) => cdr) (else (hashtable-ref globals term #f))))
        (else
         (record-case term
           ((call) (f args) (invoke (evaluate f env) (map (lambda (arg) (evaluate arg env)) args)))
           ((if) (test yes no) (evaluate (if (evaluate test env) yes no) env))
           ((fn) (params body) (make-proc params body env))
           ((def) (name value) (hashtable-set! globals name (evaluate value env)))))))

(define (invoke f args)
  (set! calls (+ calls 1))
  (if (proc? f)
      (evaluate (proc-body f)
                (fold-left (lambda (env name arg) (cons (cons name arg) env)) (proc-env f) (proc-params f) args))
      (apply f args)))

(define (run text) (fold-left (lambda (result datum) (evaluate (analyse datum) '())) #f (read-all text)))

(for-each (lambda (entry) (apply hashtable-set! globals entry))
          `((+ ,+) (- ,-) (* ,*) (mod ,mod) (< ,<) (= ,=) (cons ,cons) (car ,car) (cdr ,cdr) (null? ,null?) (nil ())))

(run (string-append
       "(def fib (fn (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))))"
       "(def fold (fn (f a l) (if (null? l) a (fold f (f a (car l)) (cdr l)))))"
       "(def noise (fn (n x) (if (= n 0) nil (cons x (noise (- n 1) (mod (* x 75) 65537))))))"
       "(def insert (fn (l x) (if (null? l) (cons x nil)"
       "  (if (< x (car l)) (cons x l) (cons (car l) (insert (cdr l) x))))))"
       "(def digest (fn (l) (fold (fn (a x) (mod (+ (* a 7) x) 99991)) 0 l)))"
       "(def church (fn (n) (if (= n 0) (fn (f) (fn (x) x))"
       "  (let m (church (- n 1)) (fn (f) (fn (x) (f ((m f) x))))))))"
       "(def times (fn (a b) (fn (f) (a (b f)))))"))

(let ((fibs 0) (sorts 0) (numerals 0))
  (do ((n 0 (+ n 1))) ((= n rounds))
    (set! fibs (mix fibs (run (format "(fib ~a)" (+ 10 (random 5))))))
    (set! sorts (mix sorts (run (format "(digest (fold insert nil (noise 50 ~a)))" (+ 1 (random 60000))))))
    (set! numerals (mix numerals (run (format "(((times (church ~a) (church 25)) (fn (x) (+ x 3))) 0)"
                                              (+ 10 (random 30)))))))
  (printf "fibs ~a sorts ~a numerals ~a~%calls ~a~%" fibs sorts numerals calls))
