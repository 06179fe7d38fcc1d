; Runs a season of Swiss-system chess tournaments, pairing by score without rematches and updating Elo ratings.
(define entrants 96)
(define rounds 9)
(define tournaments 100)

(define-record-type player
  (fields name strength (mutable rating) (mutable titles)
          (mutable score) (mutable whites) (mutable change) (mutable opponents)))

(define seed 1895)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (new-player number)
  (make-player (format "~a~a" (integer->char (+ 65 (mod number 26))) (+ 100 number))
               (+ 1200 (rand 600) (rand 600)) 1800 0 0 0 0 '()))

(define (enter! p)
  (player-score-set! p 0)
  (player-whites-set! p 0)
  (player-change-set! p 0)
  (player-opponents-set! p '()))

(define (expected lead)
  (flonum->fixnum (fl+ 0.5 (fl/ 1000.0 (fl+ 1.0 (flexpt 10.0 (fl/ (fixnum->flonum (- lead)) 400.0)))))))

(define (buchholz p) (fold-left + 0 (map player-score (player-opponents p))))

(define (ranking . keys)
  (lambda (a b)
    (let compare ([keys keys])
      (if (null? keys)
          (string<? (player-name a) (player-name b))
          (let ([x ((car keys) a)] [y ((car keys) b)])
            (if (= x y) (compare (cdr keys)) (> x y)))))))

(define seeded-above? (ranking player-score player-rating))
(define finishes-above? (ranking player-score buchholz player-rating))

(define (may-meet? a b) (not (memq b (player-opponents a))))

(define backtracks 0)
(define draws 0)

(define (pair-up field)
  (if (null? field)
      '()
      (let ([top (car field)])
        (let try ([candidates (cdr field)] [passed '()])
          (if (null? candidates)
              (begin (set! backtracks (+ backtracks 1)) #f)
              (let* ([rival (car candidates)]
                     [rest (and (may-meet? top rival) (pair-up (append (reverse passed) (cdr candidates))))])
                (cond [(not rest) (try (cdr candidates) (cons rival passed))]
                      [(<= (player-whites top) (player-whites rival)) (cons (cons top rival) rest)]
                      [else (cons (cons rival top) rest)])))))))

(define (play white black)
  (let ([chance (expected (+ 30 (- (player-strength white) (player-strength black))))] [luck (rand 1000)])
    (cond [(< luck (- chance 120)) 2] [(< luck (+ chance 120)) 1] [else 0])))

(define (record-game! p rival points colour)
  (player-score-set! p (+ (player-score p) points))
  (player-whites-set! p (+ (player-whites p) colour))
  (player-change-set! p (+ (player-change p) (- (* 500 points) (expected (- (player-rating p) (player-rating rival))))))
  (player-opponents-set! p (cons rival (player-opponents p))))

(define (hold-tournament! field)
  (for-each enter! field)
  (do ([n 1 (+ n 1)]) ((> n rounds))
    (for-each (lambda (pairing)
                (let* ([white (car pairing)] [black (cdr pairing)] [points (play white black)])
                  (when (= points 1) (set! draws (+ draws 1)))
                  (record-game! white black points 1)
                  (record-game! black white (- 2 points) -1)))
              (pair-up (sort seeded-above? field))))
  (for-each (lambda (p) (player-rating-set! p (+ (player-rating p) (quotient (* 16 (player-change p)) 1000)))) field)
  (car (sort finishes-above? field)))

(define (main)
  (define club (reverse (fold-left (lambda (out n) (cons (new-player n) out)) '() (iota entrants))))
  (do ([n 0 (+ n 1)]) ((= n tournaments))
    (let ([winner (hold-tournament! club)])
      (player-titles-set! winner (+ (player-titles winner) 1))))
  (printf "~a games, ~a drawn, ~a dead ends in pairing~%" (quotient (* tournaments rounds entrants) 2) draws backtracks)
  (for-each (lambda (p)
              (printf "~a: rated ~a, true strength ~a, ~a titles~%"
                      (player-name p) (player-rating p) (player-strength p) (player-titles p)))
            (list-head (sort (ranking player-rating) club) 3)))
(main)
