; Plays games of Minesweeper by simple deduction, and guesses when it is stuck.
(define seed 115236)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define side 16)
(define square-count (* side side))
(define mine-count 36)
(define-record-type game (fields mines views (mutable left)))

(define (append-map f items) (apply append (map f items)))

(define (squares-around square)
  (append-map (lambda (dy)
                (append-map (lambda (dx)
                              (let ((x (+ (mod square side) dx)) (y (+ (quotient square side) dy)))
                                (if (and (< -1 x side) (< -1 y side) (not (= 0 dx dy))) (list (+ (* y side) x)) '())))
                            '(-1 0 1)))
              '(-1 0 1)))

(define neighbours (list->vector (map squares-around (iota square-count))))

; The first square, which is opened first, is never mined.
(define (new-game)
  (let ((mines (make-vector square-count #f)))
    (let lay ((laid 0))
      (if (= laid mine-count)
          (make-game mines (make-vector square-count 'hidden) (- square-count mine-count))
          (let ((square (+ 1 (random-below (- square-count 1)))))
            (cond ((vector-ref mines square) (lay laid))
                  (else (vector-set! mines square #t) (lay (+ laid 1)))))))))

(define (showing g view squares) (filter (lambda (square) (eq? (vector-ref (game-views g) square) view)) squares))

(define (open! g square)
  (when (eq? (vector-ref (game-views g) square) 'hidden)
    (let* ((around (vector-ref neighbours square))
           (clue (fold-left (lambda (n other) (if (vector-ref (game-mines g) other) (+ n 1) n)) 0 around)))
      (vector-set! (game-views g) square clue)
      (game-left-set! g (- (game-left g) 1))
      (when (= clue 0) (for-each (lambda (other) (open! g other)) around)))))

; Acts on the clue at one square, and tells whether that changed anything.
(define (deduce! g square)
  (let ((clue (vector-ref (game-views g) square)))
    (and (fixnum? clue)
         (> clue 0)
         (let* ((around (vector-ref neighbours square))
                (hidden (showing g 'hidden around))
                (unflagged (- clue (length (showing g 'flagged around)))))
           (cond ((null? hidden) #f)
                 ((= unflagged 0) (for-each (lambda (other) (open! g other)) hidden) #t)
                 ((= unflagged (length hidden))
                  (for-each (lambda (other) (vector-set! (game-views g) other 'flagged)) hidden)
                  #t)
                 (else #f))))))

(define (sweep! g)
  (do ((square 0 (+ square 1)) (changed #f (or (deduce! g square) changed))) ((= square square-count) changed)))

; Gives the count of guesses, and that of the safe squares left unopened.
(define (play g)
  (open! g 0)
  (let loop ((guesses 0))
    (cond ((= (game-left g) 0) (values guesses 0))
          ((sweep! g) (loop guesses))
          (else (let* ((hidden (showing g 'hidden (iota square-count)))
                       (square (list-ref hidden (random-below (length hidden)))))
                  (cond ((vector-ref (game-mines g) square) (values (+ guesses 1) (game-left g)))
                        (else (open! g square) (loop (+ guesses 1)))))))))

(define games 300)
(let loop ((i 0) (won 0) (guessed 0) (hash 0))
  (if (= i games)
      (printf "won ~a of ~a~%guesses ~a~%checksum ~a~%" won games guessed hash)
      (let-values (((guesses left) (play (new-game))))
        (loop (+ i 1) (if (= left 0) (+ won 1) won) (+ guessed guesses) (mix hash left)))))
