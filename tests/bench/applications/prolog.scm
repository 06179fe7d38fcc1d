; A small Prolog: unification with a trail, and depth-first search with success continuations.

(define rounds 16)

(define seed 42832)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

; Terms. In a stored clause, a slot stands for a variable that is made afresh at each use.

(define-record-type var (fields (mutable binding)))
(define-record-type slot (fields index))
(define-record-type clause (fields size head body))

(define database (make-eq-hashtable))
(define trail '())
(define inferences 0)

; A clause is written (head goal ...), and a variable's name starts with `?`.
(define (compile-clause source)
  (define slots (make-eq-hashtable))
  (define (compile term)
    (cond ((pair? term) (cons (car term) (map compile (cdr term))))
          ((and (symbol? term) (char=? (string-ref (symbol->string term) 0) #\?))
           (or (hashtable-ref slots term #f)
               (let ((new (make-slot (hashtable-size slots))))
                 (hashtable-set! slots term new)
                 new)))
          (else term)))
  (let ((parts (map compile source)))
    (make-clause (hashtable-size slots) (car parts) (cdr parts))))

(define (add-clause! source)
  (hashtable-update! database (caar source) (lambda (old) (append old (list (compile-clause source)))) '()))

(define (instantiate template frame)
  (cond ((slot? template)
         (or (vector-ref frame (slot-index template))
             (let ((new (make-var #f)))
               (vector-set! frame (slot-index template) new)
               new)))
        ((pair? template) (cons (car template) (map (lambda (arg) (instantiate arg frame)) (cdr template))))
        (else template)))

; Unification.

(define (walk term)
  (if (and (var? term) (var-binding term)) (walk (var-binding term)) term))

(define (bind! v term)
  (var-binding-set! v term)
  (set! trail (cons v trail))
  #t)

(define (undo! mark)
  (do () ((eq? trail mark))
    (var-binding-set! (car trail) #f)
    (set! trail (cdr trail))))

(define (unify! left right)
  (let ((a (walk left)) (b (walk right)))
    (cond ((eqv? a b) #t)
          ((var? a) (bind! a b))
          ((var? b) (bind! b a))
          (else (and (pair? a) (pair? b) (eq? (car a) (car b)) (= (length a) (length b))
                     (andmap unify! (cdr a) (cdr b)))))))

; Search. `succeed` is called for each solution, and gives #t to stop the search.

(define (evaluate term)
  (let ((term (walk term)))
    (if (pair? term)
        (record-case term
          ((+) (a b) (+ (evaluate a) (evaluate b)))
          ((-) (a b) (- (evaluate a) (evaluate b))))
        term)))

(define (prove-all goals frame succeed)
  (if (null? goals)
      (succeed)
      (prove (instantiate (car goals) frame) (lambda () (prove-all (cdr goals) frame succeed)))))

(define (prove goal succeed)
  (set! inferences (+ inferences 1))
  (record-case goal
    ((is) (result expression) (and (unify! result (evaluate expression)) (succeed)))
    ((<) (a b) (and (< (evaluate a) (evaluate b)) (succeed)))
    ((<=) (a b) (and (<= (evaluate a) (evaluate b)) (succeed)))
    ((/=) (a b) (and (not (= (evaluate a) (evaluate b))) (succeed)))
    ((not) (inner)
     (let* ((mark trail) (proved (prove (walk inner) (lambda () #t))))
       (undo! mark)
       (and (not proved) (succeed))))
    (else
     (let ((mark trail))
       (ormap (lambda (c)
                (let ((frame (make-vector (clause-size c) #f)))
                  (or (and (unify! (instantiate (clause-head c) frame) goal)
                           (prove-all (clause-body c) frame succeed))
                      (begin (undo! mark) #f))))
              (hashtable-ref database (car goal) '()))))))

(define (term->string term)
  (let ((term (walk term)))
    (cond ((var? term) "_")
          ((pair? term) (format "~a(~{~a~^,~})" (car term) (map term->string (cdr term))))
          (else (format "~a" term)))))

; The text of `?answer` in each solution of the goal.
(define (solutions goal)
  (let* ((query (compile-clause (list '?answer goal)))
         (frame (make-vector (clause-size query) #f))
         (answer (instantiate (clause-head query) frame))
         (found '()))
    (prove-all (clause-body query) frame (lambda () (set! found (cons (term->string answer) found)) #f))
    (undo! '())
    (reverse found)))

(define program
  '(((same ?x ?x))
    ((append nil ?l ?l))
    ((append (cons ?h ?t) ?l (cons ?h ?r)) (append ?t ?l ?r))
    ((reverse nil nil))
    ((reverse (cons ?h ?t) ?r) (reverse ?t ?s) (append ?s (cons ?h nil) ?r))
    ((select ?x (cons ?x ?t) ?t))
    ((select ?x (cons ?h ?t) (cons ?h ?r)) (select ?x ?t ?r))
    ((split ?p nil nil nil))
    ((split ?p (cons ?h ?t) (cons ?h ?l) ?g) (<= ?h ?p) (split ?p ?t ?l ?g))
    ((split ?p (cons ?h ?t) ?l (cons ?h ?g)) (< ?p ?h) (split ?p ?t ?l ?g))
    ((sort nil nil))
    ((sort (cons ?h ?t) ?s) (split ?h ?t ?l ?g) (sort ?l ?a) (sort ?g ?b) (append ?a (cons ?h ?b) ?s))
    ((safe ?q ?d nil))
    ((safe ?q ?d (cons ?h ?t)) (/= ?q (+ ?h ?d)) (/= ?q (- ?h ?d)) (is ?e (+ ?d 1)) (safe ?q ?e ?t))
    ((queens nil ?qs ?qs))
    ((queens ?free ?placed ?qs) (select ?q ?free ?rest) (safe ?q 1 ?placed) (queens ?rest (cons ?q ?placed) ?qs))
    ((ancestor ?a ?d) (parent ?a ?d))
    ((ancestor ?a ?d) (parent ?a ?c) (ancestor ?c ?d))
    ((sibling ?a ?b) (parent ?p ?a) (parent ?p ?b) (not (same ?a ?b)))
    ((cousin ?a ?b) (parent ?p ?a) (sibling ?p ?q) (parent ?q ?b))))

(define (list->term items) (fold-right (lambda (item rest) (list 'cons item rest)) 'nil items))

(define (person n) (string->symbol (format "p~a" n)))

(define (random-numbers count) (list->term (tabulate count (lambda (i) (random 1000)))))

(define (mix-string sum s)
  (do ((i 0 (+ i 1)) (sum sum (mix sum (char->integer (string-ref s i)))))
      ((= i (string-length s)) sum)))

(define (report name make-goal)
  (let ((answers (apply append (tabulate rounds (lambda (i) (solutions (make-goal)))))))
    (printf "~a ~a ~a~%" name (length answers) (fold-left mix-string 0 answers))))

(for-each add-clause! program)
(do ((child 1 (+ child 1))) ((= child 60))
  (add-clause! `((parent ,(person (random child)) ,(person child)))))
(report "reverse" (lambda () `(reverse ,(random-numbers 30) ?answer)))
(report "sort" (lambda () `(sort ,(random-numbers 40) ?answer)))
(report "queens" (lambda () `(queens ,(list->term (cdr (iota (+ 6 (random 2))))) nil ?answer)))
(report "ancestor" (lambda () `(ancestor ,(person (random 8)) ?answer)))
(report "cousin" (lambda () `(cousin ,(person (random 60)) ?answer)))
(printf "inferences ~a~%" inferences)
