; Schedules school lessons by backtracking, under constraints that are built as closures.
(define seed 92247)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

(define periods-a-day 4)
(define period-count 20)
(define subjects '(maths physics history music sport art))
(define-record-type lesson (fields class teacher subject))

(define (exclusive key)
  (lambda (plan new period) (not (exists (lambda (other) (= (key other) (key new))) (vector-ref plan period)))))

(define (away teacher periods)
  (lambda (plan new period) (not (and (= (lesson-teacher new) teacher) (memv period periods)))))

(define (daily-limit most)
  (lambda (plan new period)
    (let ((first (- period (mod period periods-a-day)))
          (same? (lambda (other) (and (= (lesson-class other) (lesson-class new))
                                      (eq? (lesson-subject other) (lesson-subject new))))))
      (< (length (filter (lambda (p) (exists same? (vector-ref plan (+ first p)))) (iota periods-a-day))) most))))

(define (all-of constraints)
  (lambda (plan new period) (for-all (lambda (allows?) (allows? plan new period)) constraints)))

(define placements 0)

; A plan holds the lessons of each period.
(define (solve! plan lessons allows? budget)
  (define limit (+ placements budget))
  (call/1cc
    (lambda (finish)
      (let place ((rest lessons))
        (when (null? rest) (finish 'solved))
        (do ((period 0 (+ period 1))) ((= period period-count) 'impossible)
          (when (allows? plan (car rest) period)
            (when (= placements limit) (finish 'abandoned))
            (set! placements (+ placements 1))
            (vector-set! plan period (cons (car rest) (vector-ref plan period)))
            (place (cdr rest))
            (vector-set! plan period (cdr (vector-ref plan period)))))))))

(define (random-lessons)
  (define (course class subject)
    (let ((one (make-lesson class (random-below 6) subject)))
      (make-list (+ 2 (random-below 2)) one)))
  (apply append (tabulate 24 (lambda (i) (course (div i 6) (list-ref subjects (mod i 6)))))))

(define (random-constraints)
  (all-of (append (list (exclusive lesson-class) (exclusive lesson-teacher) (daily-limit 1))
                  (tabulate 3 (lambda (teacher) (away teacher (tabulate 3 (lambda (_) (random-below period-count)))))))))

(define (hash-plan hash plan)
  (fold-left (lambda (h lessons) (mix h (fold-left + 0 (map lesson-teacher lessons)))) hash (vector->list plan)))

(define outcomes (make-eq-hashtable))
(define hash 0)

(do ((school 0 (+ school 1))) ((= school 140))
  (let* ((plan (make-vector period-count '()))
         (lessons (random-lessons))
         (outcome (solve! plan lessons (random-constraints) 400)))
    (hashtable-update! outcomes outcome add1 0)
    (set! hash (hash-plan hash plan))))

(for-each (lambda (outcome) (printf "~a ~a~%" outcome (hashtable-ref outcomes outcome 0))) '(solved impossible abandoned))
(printf "placements ~a, checksum ~a~%" placements hash)
