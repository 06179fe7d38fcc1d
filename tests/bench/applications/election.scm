; Counts ranked ballots in many districts by four voting rules, and compares the winners.
(define seed 82547)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

(define candidates '(ash birch cedar elm hazel oak))
(define-record-type stance (fields candidate x y))

(define (random-stance i)
  (let* ((x (random-below 100)) (y (random-below 100))) (make-stance (list-ref candidates i) x y)))

; A voter ranks the nearest few candidates on a map of two issues.
(define (cast-ballot stances)
  (let* ((x (random-below 100))
         (y (random-below 100))
         (distance (lambda (s) (+ (abs (- x (stance-x s))) (abs (- y (stance-y s))))))
         (ranked (sort (lambda (a b) (< (distance a) (distance b))) stances)))
    (map stance-candidate (list-head ranked (+ 2 (random-below 5))))))

(define (add-votes! tally candidate votes) (hashtable-update! tally candidate (lambda (n) (+ n votes)) 0))

(define (extreme better? tally field)
  (fold-left (lambda (best c) (if (better? (hashtable-ref tally c 0) (hashtable-ref tally best 0)) c best))
             (car field) (cdr field)))

(define (first-choices ballots field)
  (let ((tally (make-eq-hashtable)))
    (for-each (lambda (ballot)
                (let ((choice (find (lambda (c) (memq c field)) ballot)))
                  (when choice (add-votes! tally choice 1))))
              ballots)
    tally))

(define (plurality ballots) (extreme > (first-choices ballots candidates) candidates))

(define (runoff ballots)
  (let loop ((field candidates))
    (if (null? (cdr field))
        (car field)
        (loop (remq (extreme < (first-choices ballots field) field) field)))))

(define (borda ballots)
  (let ((tally (make-eq-hashtable)))
    (for-each (lambda (ballot)
                (do ((ranking ballot (cdr ranking)) (points 5 (- points 1))) ((null? ranking))
                  (add-votes! tally (car ranking) points)))
              ballots)
    (extreme > tally candidates)))

(define (margin ballots a b)
  (fold-left (lambda (sum ballot)
               (let ((preferred (find (lambda (c) (or (eq? c a) (eq? c b))) ballot)))
                 (cond ((eq? preferred a) (+ sum 1)) (preferred (- sum 1)) (else sum))))
             0 ballots))

(define (copeland ballots)
  (let ((wins (make-eq-hashtable)))
    (do ((field candidates (cdr field))) ((null? field) (extreme > wins candidates))
      (for-each (lambda (rival) (add-votes! wins (if (>= (margin ballots (car field) rival) 0) (car field) rival) 1))
                (cdr field)))))

(define rules `(("plurality" ,plurality) ("runoff" ,runoff) ("borda" ,borda) ("copeland" ,copeland)))
(define seats (map (lambda (rule) (make-eq-hashtable)) rules))
(define agreed 0)

(do ((district 0 (+ district 1))) ((= district 100))
  (let* ((stances (tabulate (length candidates) random-stance))
         (ballots (tabulate 400 (lambda (_) (cast-ballot stances))))
         (winners (map (lambda (rule) ((cadr rule) ballots)) rules)))
    (for-each (lambda (tally winner) (add-votes! tally winner 1)) seats winners)
    (when (for-all (lambda (w) (eq? w (car winners))) winners) (set! agreed (+ agreed 1)))))

(for-each (lambda (rule tally)
            (printf "~a: ~{~a~^, ~}~%" (car rule)
                    (map (lambda (c) (format "~a ~a" c (hashtable-ref tally c 0))) candidates)))
          rules seats)
(printf "all rules agree in ~a districts~%" agreed)
