; Connect Four played against itself, by alpha-beta search with a transposition table.

(define games 22)
(define search-depth 4)

(define seed 30216)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

(define width 7)
(define height 6)
(define squares (* width height))
(define win 100000)

(define-record-type board (fields pieces heights (mutable moves) (mutable played) (mutable key)))
(define-record-type entry (fields depth bound score move))

(define (square column row) (+ (* column height) row))

(define (opponent player) (if (eq? player 'red) 'yellow 'red))

; For each square, the lines of four that pass through it.
(define lines-through (make-vector squares '()))

(define (add-line! column row across up)
  (when (and (< (+ column (* 3 across)) width) (< -1 (+ row (* 3 up)) height))
    (let ((line (tabulate 4 (lambda (i) (square (+ column (* i across)) (+ row (* i up)))))))
      (for-each (lambda (s) (vector-set! lines-through s (cons line (vector-ref lines-through s)))) line))))

; A position's key is the sum of a random number for each piece.
(define piece-keys
  (list->vector
    (tabulate (* 2 squares) (lambda (i) (let ((high (random 4000000))) (+ (* high 4000000) (random 4000000)))))))

(define (piece-key s player) (vector-ref piece-keys (if (eq? player 'red) s (+ s squares))))

(define (new-board) (make-board (make-vector squares 'empty) (make-vector width 0) '() 0 0))

(define (landing b column) (square column (vector-ref (board-heights b) column)))

(define (play! b column player)
  (let ((s (landing b column)) (heights (board-heights b)))
    (vector-set! (board-pieces b) s player)
    (board-key-set! b (+ (board-key b) (piece-key s player)))
    (vector-set! heights column (+ (vector-ref heights column) 1))
    (board-moves-set! b (cons column (board-moves b)))
    (board-played-set! b (+ (board-played b) 1))))

(define (take-back! b)
  (let ((column (car (board-moves b))) (heights (board-heights b)))
    (board-moves-set! b (cdr (board-moves b)))
    (board-played-set! b (- (board-played b) 1))
    (vector-set! heights column (- (vector-ref heights column) 1))
    (let ((s (landing b column)))
      (board-key-set! b (- (board-key b) (piece-key s (vector-ref (board-pieces b) s))))
      (vector-set! (board-pieces b) s 'empty))))

(define (legal-moves b)
  (filter (lambda (column) (< (vector-ref (board-heights b) column) height)) '(3 2 4 1 5 0 6)))

(define (count-pieces b line player)
  (fold-left (lambda (count s) (if (eq? (vector-ref (board-pieces b) s) player) (+ count 1) count)) 0 line))

(define (worth count) (case count ((0) 0) ((1) 1) ((2) 8) (else 40)))

; What a move gains for its player, by the lines that it extends or blocks.
(define (appraise b column player)
  (let loop ((lines (vector-ref lines-through (landing b column))) (gain 0))
    (if (null? lines)
        gain
        (let ((mine (count-pieces b (car lines) player))
              (theirs (count-pieces b (car lines) (opponent player))))
          (cond ((= mine 3) 'wins)
                ((= theirs 0) (loop (cdr lines) (+ gain (- (worth (+ mine 1)) (worth mine)))))
                ((= mine 0) (loop (cdr lines) (+ gain (worth theirs))))
                (else (loop (cdr lines) gain)))))))

; Search. `standing` is the value of the position to the player whose turn it is.

(define nodes 0)

(define (settles? known depth alpha beta)
  (and (>= (entry-depth known) depth)
       (case (entry-bound known)
         ((exact) #t)
         ((lower) (>= (entry-score known) beta))
         ((upper) (<= (entry-score known) alpha)))))

(define (move-score b seen column player standing depth alpha beta)
  (set! nodes (+ nodes 1))
  (let ((gain (appraise b column player)))
    (cond ((eq? gain 'wins) (- win (board-played b)))
          ((= (board-played b) (- squares 1)) 0)
          ((= depth 1) (+ standing gain))
          (else
           (play! b column player)
           (let ((reply (search b seen (opponent player) (- (+ standing gain)) (- depth 1) (- beta) (- alpha))))
             (take-back! b)
             (- (entry-score reply)))))))

(define (search b seen player standing depth alpha beta)
  (define key (board-key b))
  (define known (hashtable-ref seen key #f))
  (define (ordered moves)
    (if known (cons (entry-move known) (remv (entry-move known) moves)) moves))
  (if (and known (settles? known depth alpha beta))
      known
      (let loop ((moves (ordered (legal-moves b))) (best (* -2 win)) (best-move 0))
        (if (or (null? moves) (>= best beta))
            (let ((result (make-entry depth (cond ((>= best beta) 'lower) ((<= best alpha) 'upper) (else 'exact))
                                      best best-move)))
              (hashtable-set! seen key result)
              result)
            (let ((score (move-score b seen (car moves) player standing depth (max alpha best) beta)))
              (if (> score best)
                  (loop (cdr moves) score (car moves))
                  (loop (cdr moves) best best-move)))))))

; The first four moves of a game are random. Gives the result and the moves.
(define (play-game)
  (define b (new-board))
  (define seen (make-eqv-hashtable))
  (let turn ((player 'red) (standing 0))
    (if (= (board-played b) squares)
        (cons 'draw (reverse (board-moves b)))
        (let* ((column (if (< (board-played b) 4)
                           (random width)
                           (entry-move (search b seen player standing search-depth (* -2 win) (* 2 win)))))
               (gain (appraise b column player)))
          (play! b column player)
          (if (eq? gain 'wins)
              (cons player (reverse (board-moves b)))
              (turn (opponent player) (- (+ standing gain))))))))

(do ((column 0 (+ column 1))) ((= column width))
  (do ((row 0 (+ row 1))) ((= row height))
    (for-each (lambda (across up) (add-line! column row across up)) '(1 0 1 1) '(0 1 1 -1))))

(let* ((results (tabulate games (lambda (i) (play-game))))
       (moves (apply append (map cdr results))))
  (for-each (lambda (outcome)
              (printf "~a ~a~%" outcome (length (filter (lambda (result) (eq? (car result) outcome)) results))))
            '(red yellow draw))
  (printf "moves ~a checksum ~a nodes ~a~%" (length moves) (fold-left mix 0 moves) nodes))
