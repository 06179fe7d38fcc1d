; Expands recurring meetings into dates with generators, books rooms for them, and counts the clashes.
(define seed 80122)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define-record-type meeting (fields rule year room slot))

(define (month-length year month)
  (case month
    ((2) (if (and (= (mod year 4) 0) (or (> (mod year 100) 0) (= (mod year 400) 0))) 29 28))
    ((4 6 9 11) 30)
    (else 31)))

; Days are counted from Saturday, 1 January 2000. Weekday 0 is Monday.
(define (new-year year) (+ (* 365 (- year 2000)) (quotient (- year 1997) 4)))
(define (weekday day) (mod (+ day 5) 7))

; The producer is passed a function that hands over one day, and never returns.
(define (generator producer)
  (define return #f)
  (define resume (lambda (_) (producer (lambda (day) (call/1cc (lambda (k) (set! resume k) (return day)))))))
  (lambda () (call/1cc (lambda (k) (set! return k) (resume #t)))))

(define (each-month from visit)
  (let loop ((year from) (month 1) (first (new-year from)))
    (let ((days (month-length year month)))
      (visit first days)
      (loop (if (= month 12) (+ year 1) year) (+ (mod month 12) 1) (+ first days)))))

(define (occurrences rule year)
  (generator
    (lambda (emit)
      (record-case rule
        ((every) (gap) (do ((day (new-year year) (+ day gap))) (#f) (emit day)))
        ((weekly) (days) (do ((day (new-year year) (+ day 1))) (#f) (when (memv (weekday day) days) (emit day))))
        ((monthly) (date) (each-month year (lambda (first days) (when (<= date days) (emit (+ first date -1))))))
        ((nth) (n wanted)
         (each-month year (lambda (first _) (emit (+ first (mod (- wanted (weekday first)) 7) (* 7 (- n 1)))))))))))

(define (workdays-only next)
  (lambda () (let skip ((day (next))) (if (< (weekday day) 5) day (skip (next))))))

(define (random-meeting)
  (let* ((rule (case (random-below 4)
                 ((0) (list 'every (+ 1 (random-below 6))))
                 ((1) (let ((one (random-below 5))) (list 'weekly (list one (random-below 7)))))
                 ((2) (list 'monthly (+ 1 (random-below 31))))
                 (else (let ((n (+ 1 (random-below 4)))) (list 'nth n (random-below 5))))))
         (start (+ 480 (* 15 (random-below 36))))
         (year (+ 2020 (random-below 8)))
         (room (random-below 20)))
    (make-meeting rule year room (list start (+ start 15 (* 15 (random-below 6)))))))

(define (overlap? a b) (and (< (car a) (cadr b)) (< (car b) (cadr a))))

(define bookings (make-eqv-hashtable))
(define minutes (make-vector 5 0))
(define clashes 0)
(define hash 0)

(define (book! m day)
  (let* ((key (+ (* day 20) (meeting-room m))) (slot (meeting-slot m)) (taken (hashtable-ref bookings key '())))
    (cond ((exists (lambda (other) (overlap? slot other)) taken) (set! clashes (+ clashes 1)))
          (else (hashtable-set! bookings key (cons slot taken))
                (vector-set! minutes (weekday day) (+ (vector-ref minutes (weekday day)) (- (cadr slot) (car slot))))
                (set! hash (mix hash key))))))

(do ((i 0 (+ i 1))) ((= i 3000))
  (let* ((m (random-meeting))
         (next (workdays-only (occurrences (meeting-rule m) (meeting-year m))))
         (end (new-year (+ (meeting-year m) 2))))
    (do ((day (next) (next))) ((>= day end))
      (book! m day))))

(printf "room-days in use ~a, clashes ~a, checksum ~a~%" (hashtable-size bookings) clashes hash)
(for-each (lambda (name total) (printf "~a ~a minutes~%" name total)) '(Mon Tue Wed Thu Fri) (vector->list minutes))
