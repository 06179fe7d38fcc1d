; Generates small Sokoban rooms and finds the fewest pushes that solve each, by breadth-first search.
(define side 8)
(define area (* side side))
(define steps (list -1 1 (- side) side))

(define-record-type room (fields floor live goals))
(define-record-type position (fields player crates))

(define seed 1982)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (insert square squares)
  (if (or (null? squares) (< square (car squares)))
      (cons square squares)
      (cons (car squares) (insert square (cdr squares)))))

(define (pick-squares allowed count)
  (let loop ([chosen '()])
    (if (= (length chosen) count)
        chosen
        (let ([square (rand area)])
          (loop (if (and (vector-ref allowed square) (not (memv square chosen)))
                    (insert square chosen)
                    chosen))))))

(define (live-squares floor goals)
  (define live (make-vector area #f))
  (define (pull square)
    (unless (vector-ref live square)
      (vector-set! live square #t)
      (for-each (lambda (step)
                  (when (and (vector-ref floor (+ square step)) (vector-ref floor (+ square step step)))
                    (pull (+ square step))))
                steps)))
  (for-each pull goals)
  live)

(define (random-room crates)
  (define floor (make-vector area #f))
  (do ([row 1 (+ row 1)]) ((= row (- side 1)))
    (do ([column 1 (+ column 1)]) ((= column (- side 1)))
      (vector-set! floor (+ (* row side) column) (>= (rand 100) 16))))
  (let ([goals (pick-squares floor crates)])
    (make-room floor (live-squares floor goals) goals)))

(define (reachable r p)
  (define seen (make-vector area #f))
  (define (walk square)
    (when (and (vector-ref (room-floor r) square)
               (not (vector-ref seen square))
               (not (memv square (position-crates p))))
      (vector-set! seen square #t)
      (for-each (lambda (step) (walk (+ square step))) steps)))
  (walk (position-player p))
  seen)

(define (first-flagged flags)
  (let loop ([square 0]) (if (vector-ref flags square) square (loop (+ square 1)))))

(define (pushes r crates reach)
  (apply append
         (map (lambda (crate)
                (map (lambda (step) (make-position crate (insert (+ crate step) (remv crate crates))))
                     (filter (lambda (step)
                               (and (vector-ref reach (- crate step))
                                    (vector-ref (room-live r) (+ crate step))
                                    (not (memv (+ crate step) crates))))
                             steps)))
              crates)))

(define (solve r start)
  (define seen (make-hashtable equal-hash equal?))
  (let search ([layer (list start)] [next '()] [depth 0])
    (cond [(and (null? layer) (null? next)) (values #f (hashtable-size seen))]
          [(null? layer) (search (reverse next) '() (+ depth 1))]
          [(equal? (position-crates (car layer)) (room-goals r)) (values depth (hashtable-size seen))]
          [else
           (let* ([crates (position-crates (car layer))]
                  [reach (reachable r (car layer))]
                  [key (cons (first-flagged reach) crates)])
             (if (hashtable-contains? seen key)
                 (search (cdr layer) next depth)
                 (begin
                   (hashtable-set! seen key #t)
                   (search (cdr layer) (append (reverse (pushes r crates reach)) next) depth))))])))

(define (random-start r)
  (let ([crates (pick-squares (room-live r) (length (room-goals r)))])
    (let retry ()
      (let ([player (car (pick-squares (room-floor r) 1))])
        (if (memv player crates) (retry) (make-position player crates))))))

(define (report crates rooms)
  (let ([solved 0] [total 0] [hardest 0] [expanded 0])
    (do ([i 0 (+ i 1)]) ((= i rooms))
      (let*-values ([(r) (random-room crates)]
                    [(depth count) (solve r (random-start r))])
        (set! expanded (+ expanded count))
        (when depth
          (set! solved (+ solved 1))
          (set! total (+ total depth))
          (set! hardest (max hardest depth)))))
    (printf "~a crates: solved ~a of ~a in ~a pushes, hardest ~a, ~a positions~%"
            crates solved rooms total hardest expanded)))

(define (main)
  (report 2 40)
  (report 3 20)
  (report 4 2))
(main)
