; Grows plants and curves from L-systems with a generator, and draws them with a turtle on a grid.
(define seed 65184)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define-record-type system (fields name axiom turn depth rules))
(define-record-type turtle (fields x y heading))
(define side 128)

; A letter is rewritten as one of its alternatives, drawn at random.
(define systems
  (list (make-system "dragon" '(F X) 2 10 '((X (X right Y F right)) (Y (left F X left Y))))
        (make-system "island" '(F left F left F left F) 2 3
                     '((F (F left F right F right F F left F left F right F) (F right F left F left F right F))))
        (make-system "weed" '(X) 1 6
                     '((F (F F) (F))
                       (X (F push left X pop push right X pop F X)
                          (F left push X pop right F push right F X pop left X))))))

(define (expand word rules depth emit)
  (for-each (lambda (letter)
              (let ((rule (and (> depth 0) (assq letter rules))))
                (if rule
                    (expand (list-ref (cdr rule) (random-below (length (cdr rule)))) rules (- depth 1) emit)
                    (emit letter))))
            word))

; Gives the letters of the grown word one at a time, and then #f.
(define (grow system)
  (define return #f)
  (define (emit letter) (call/1cc (lambda (k) (set! resume k) (return letter))))
  (define (resume _)
    (expand (system-axiom system) (system-rules system) (system-depth system) emit)
    (return #f))
  (lambda () (call/1cc (lambda (k) (set! return k) (resume #t)))))

(define x-steps (vector 1 1 0 -1 -1 -1 0 1))
(define y-steps (vector 0 1 1 1 0 -1 -1 -1))

(define (forward t)
  (let ((heading (turtle-heading t)))
    (make-turtle (+ (turtle-x t) (vector-ref x-steps heading)) (+ (turtle-y t) (vector-ref y-steps heading)) heading)))

(define (turn t eighths) (make-turtle (turtle-x t) (turtle-y t) (mod (+ (turtle-heading t) eighths) 8)))

(define (plot! canvas t)
  (let ((pixel (+ (* side (mod (turtle-y t) side)) (mod (turtle-x t) side))))
    (vector-set! canvas pixel (+ (vector-ref canvas pixel) 1))))

; Gives the turtle's greatest distance from where it started, along either axis.
(define (draw! canvas next angle start)
  (let loop ((t start) (saved '()) (reach 0))
    (case (next)
      ((F) (let ((moved (forward t)))
             (plot! canvas moved)
             (loop moved saved (max reach (abs (- (turtle-x moved) (turtle-x start)))
                                    (abs (- (turtle-y moved) (turtle-y start)))))))
      ((left) (loop (turn t angle) saved reach))
      ((right) (loop (turn t (- angle)) saved reach))
      ((push) (loop t (cons t saved) reach))
      ((pop) (loop (car saved) (cdr saved) reach))
      ((X Y) (loop t saved reach))
      (else reach))))

(define (random-turtle)
  (let* ((x (random-below side)) (y (random-below side))) (make-turtle x y (random-below 8))))

(define (exhibit system copies)
  (let* ((canvas (make-vector (* side side) 0))
         (reach (fold-left (lambda (sum _) (+ sum (draw! canvas (grow system) (system-turn system) (random-turtle))))
                           0 (iota copies)))
         (pixels (vector->list canvas)))
    (printf "~a: ~a strokes, ~a pixels, reach ~a, checksum ~a~%" (system-name system)
            (fold-left + 0 pixels) (length (filter positive? pixels)) reach (fold-left mix 0 pixels))))

(for-each (lambda (system) (exhibit system 80)) systems)
