; A DPLL solver with unit propagation, run on random 3-SAT, graph colouring and pigeonhole problems.

(define rounds 20)

(define seed 37643)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

; As in DIMACS, variables count from 1 and a negative literal is a negated variable.

(define-record-type problem (fields variables clauses))
(define-record-type solver (fields problem values occurrences trail (mutable depth)))

(define decisions 0)
(define propagations 0)

(define (literal-index literal) (if (> literal 0) (* 2 literal) (- 1 (* 2 literal))))

(define (new-solver p)
  (let* ((size (+ (problem-variables p) 1))
         (occurrences (make-vector (* 2 size) '())))
    (for-each (lambda (clause)
                (for-each (lambda (literal)
                            (let ((i (literal-index literal)))
                              (vector-set! occurrences i (cons clause (vector-ref occurrences i)))))
                          clause))
              (problem-clauses p))
    (make-solver p (make-vector size 0) occurrences (make-vector size 0) 0)))

; 1 is true, -1 false and 0 unassigned.
(define (truth s literal)
  (if (> literal 0)
      (vector-ref (solver-values s) literal)
      (- (vector-ref (solver-values s) (- literal)))))

(define (assign! s literal)
  (vector-set! (solver-values s) (abs literal) (if (> literal 0) 1 -1))
  (vector-set! (solver-trail s) (solver-depth s) literal)
  (solver-depth-set! s (+ (solver-depth s) 1)))

(define (backtrack! s mark)
  (do () ((= (solver-depth s) mark))
    (solver-depth-set! s (- (solver-depth s) 1))
    (vector-set! (solver-values s) (abs (vector-ref (solver-trail s) (solver-depth s))) 0)))

; The literal that a clause forces, if there is one.
(define (examine s clause)
  (let loop ((literals clause) (free #f))
    (if (null? literals)
        (or free 'conflict)
        (case (truth s (car literals))
          ((1) 'nothing)
          ((0) (if free 'nothing (loop (cdr literals) (car literals))))
          (else (loop (cdr literals) free))))))

; Draws the consequences of the trail from `head` on, and gives #f on a conflict.
(define (propagate! s head)
  (or (= head (solver-depth s))
      (and (for-all (lambda (clause)
                      (let ((unit (examine s clause)))
                        (case unit
                          ((conflict) #f)
                          ((nothing) #t)
                          (else (set! propagations (+ propagations 1)) (assign! s unit) #t))))
                    (vector-ref (solver-occurrences s) (literal-index (- (vector-ref (solver-trail s) head)))))
           (propagate! s (+ head 1)))))

(define (open-clauses s clauses)
  (filter (lambda (clause) (not (exists (lambda (literal) (= (truth s literal) 1)) clause))) clauses))

; Branches on the variable that occurs most in short clauses, with both signs.
(define (choose-literal s clauses)
  (define variables (problem-variables (solver-problem s)))
  (define scores (make-vector (* 2 (+ variables 1)) 0))
  (for-each (lambda (clause)
              (let* ((free (filter (lambda (literal) (= (truth s literal) 0)) clause))
                     (weight (if (= (length free) 2) 5 1)))
                (for-each (lambda (literal)
                            (let ((i (literal-index literal)))
                              (vector-set! scores i (+ (vector-ref scores i) weight))))
                          free)))
            clauses)
  (let loop ((v 1) (best 1) (best-score 0))
    (if (> v variables)
        best
        (let* ((yes (vector-ref scores (literal-index v)))
               (no (vector-ref scores (literal-index (- v))))
               (score (+ (* yes no) yes no)))
          (if (> score best-score)
              (loop (+ v 1) (if (>= yes no) v (- v)) score)
              (loop (+ v 1) best best-score))))))

(define (search! s clauses)
  (define open (open-clauses s clauses))
  (define mark (solver-depth s))
  (define (try literal)
    (set! decisions (+ decisions 1))
    (assign! s literal)
    (or (and (propagate! s mark) (search! s open))
        (begin (backtrack! s mark) #f)))
  (or (null? open)
      (let ((literal (choose-literal s open)))
        (or (try literal) (try (- literal))))))

; A model, or #f.
(define (solve p)
  (let ((s (new-solver p)))
    (and (search! s (problem-clauses p))
         (sort (lambda (a b) (< (abs a) (abs b))) (list-head (vector->list (solver-trail s)) (solver-depth s))))))

; Problems.

(define (append-map f items) (apply append (map f items)))

(define (random-3-sat variables)
  (define (random-clause clause)
    (if (= (length clause) 3)
        clause
        (let ((v (+ 1 (random variables))))
          (random-clause (if (or (memv v clause) (memv (- v) clause))
                             clause
                             (cons (if (= (random 2) 0) v (- v)) clause))))))
  (make-problem variables (tabulate (quotient (* variables 426) 100) (lambda (i) (random-clause '())))))

; Every node has a colour, and no edge joins two of the same.
(define (colouring nodes colours edges)
  (define (has node colour) (+ (* node colours) colour 1))
  (make-problem
    (* nodes colours)
    (append (tabulate nodes (lambda (node) (tabulate colours (lambda (c) (has node c)))))
            (append-map (lambda (edge)
                          (tabulate colours (lambda (c) (list (- (has (car edge) c)) (- (has (cdr edge) c))))))
                        edges))))

(define (random-colouring nodes)
  (colouring nodes 3
             (tabulate (quotient (* nodes 22) 10)
                       (lambda (i) (let ((a (random nodes))) (cons a (mod (+ a 1 (random (- nodes 1))) nodes)))))))

(define (pigeonhole holes)
  (colouring (+ holes 1) holes
             (append-map (lambda (a) (tabulate a (lambda (b) (cons a b)))) (iota (+ holes 1)))))

(define (report name count generate)
  (let loop ((i 0) (satisfiable 0) (sum 0))
    (cond ((= i count) (printf "~a ~a of ~a satisfiable, models ~a~%" name satisfiable count sum))
          ((solve (generate i)) => (lambda (model) (loop (+ i 1) (+ satisfiable 1) (fold-left mix sum model))))
          (else (loop (+ i 1) satisfiable sum)))))

(report "3-sat" rounds (lambda (i) (random-3-sat 75)))
(report "colouring" rounds (lambda (i) (random-colouring 50)))
(report "pigeonhole" 4 (lambda (i) (pigeonhole (+ i 3))))
(printf "decisions ~a propagations ~a~%" decisions propagations)
