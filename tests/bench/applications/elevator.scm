; Simulates a bank of lifts in an office tower second by second, and compares three dispatch policies.
(define floors 24)
(define capacity 10)
(define day 36000)
(define days 1)

(define-record-type rider (fields from to called))
(define-record-type lift
  (fields (mutable floor) (mutable heading) (mutable busy) (mutable aboard) (mutable assigned)))

(define seed 1)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (new-lift floor) (make-lift floor 0 0 '() '()))

(define (toward from to)
  (cond [(< from to) 1] [(> from to) -1] [else 0]))

(define (new-rider now)
  (let* ([hour (quotient (mod now day) 3600)] [office (+ 1 (rand (- floors 1)))] [commuter (< (rand 10) 8)])
    (cond [(and commuter (< hour 3)) (make-rider 0 office now)]
          [(and commuter (> hour 6)) (make-rider office 0 now)]
          [else (make-rider office (mod (+ office 1 (rand (- floors 1))) floors) now)])))

(define (stops l)
  (let ([aboard (lift-aboard l)])
    (append (map rider-to aboard)
            (if (< (length aboard) capacity) (map rider-from (lift-assigned l)) '()))))

(define (nearest l r) (abs (- (lift-floor l) (rider-from r))))

(define (least-loaded l r) (+ (length (lift-aboard l)) (length (lift-assigned l))))

(define (soonest l r)
  (let ([away (< (* (lift-heading l) (toward (lift-floor l) (rider-from r))) 0)])
    (+ (nearest l r) (* 3 (least-loaded l r))
       (if away floors 0)
       (if (memv (rider-to r) (stops l)) 0 6))))

(define (dispatch! lifts policy r)
  (let loop ([best (car lifts)] [cost (policy (car lifts) r)] [others (cdr lifts)])
    (if (null? others)
        (lift-assigned-set! best (append (lift-assigned best) (list r)))
        (let ([c (policy (car others) r)])
          (if (< c cost) (loop (car others) c (cdr others)) (loop best cost (cdr others)))))))

(define (exchange! l now arrived!)
  (let ([here (lift-floor l)] [aboard '()] [left '()] [moved 0])
    (for-each (lambda (r)
                (if (= (rider-to r) here)
                    (begin (arrived! (- now (rider-called r))) (set! moved (+ moved 1)))
                    (set! aboard (cons r aboard))))
              (lift-aboard l))
    (for-each (lambda (r)
                (if (and (= (rider-from r) here) (< (length aboard) capacity))
                    (begin (set! aboard (cons r aboard)) (set! moved (+ moved 1)))
                    (set! left (cons r left))))
              (lift-assigned l))
    (lift-aboard-set! l (reverse aboard))
    (lift-assigned-set! l (reverse left))
    moved))

(define (next-heading here heading planned)
  (cond [(null? planned) 0]
        [(exists (lambda (stop) (= (toward here stop) heading)) planned) heading]
        [else (toward here (car planned))]))

(define (tick! l now arrived!)
  (if (> (lift-busy l) 0)
      (lift-busy-set! l (- (lift-busy l) 1))
      (let ([here (lift-floor l)] [planned (stops l)])
        (if (memv here planned)
            (lift-busy-set! l (+ 3 (exchange! l now arrived!)))
            (let ([heading (next-heading here (lift-heading l) planned)])
              (lift-heading-set! l heading)
              (lift-floor-set! l (+ here heading)))))))

(define (simulate name policy)
  (define lifts (map new-lift '(0 0 6 12 18 23)))
  (define journeys '())
  (define (arrived! seconds) (set! journeys (cons seconds journeys)))
  (set! seed 1853)
  (do ([now 0 (+ now 1)]) ((= now (* days day)))
    (when (< (rand 100) 30) (dispatch! lifts policy (new-rider now)))
    (for-each (lambda (l) (tick! l now arrived!)) lifts))
  (let* ([times (sort < journeys)] [count (length times)])
    (printf "~a: ~a journeys, mean ~a s, 95th percentile ~a s, worst ~a s~%"
            name count (quotient (fold-left + 0 times) count)
            (list-ref times (quotient (* count 95) 100)) (car (last-pair times)))))

(define (main)
  (simulate "nearest" nearest)
  (simulate "least loaded" least-loaded)
  (simulate "soonest" soonest))
(main)
