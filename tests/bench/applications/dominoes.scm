; Plays a tournament of block dominoes among four strategies, and scores it.
(define seed 83614)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

; A move lays a tile, and leaves two open ends: the new one and the other.
(define-record-type move (fields tile open other))
(define-record-type player (fields name strategy hand))

(define full-set
  (apply append (map (lambda (a) (map (lambda (b) (list a b)) (list-tail (iota 7) a))) (iota 7))))

(define (shuffled tiles)
  (map cadr (sort (lambda (a b) (< (car a) (car b)))
                  (map list (tabulate 28 (lambda (i) (+ (* 28 (random-below 100000)) i))) tiles))))

(define (weight tile) (+ (car tile) (cadr tile)))
(define (hand-weight p) (fold-left + 0 (map weight (player-hand p))))

(define (moves-at end other hand)
  (map (lambda (tile) (make-move tile (- (weight tile) end) other)) (filter (lambda (tile) (memv end tile)) hand)))

(define (best-by worth items)
  (fold-left (lambda (best item) (if (> (worth item) (worth best)) item best)) (car items) (cdr items)))

(define (careless moves hand) (list-ref moves (random-below (length moves))))
(define (heaviest moves hand) (best-by (lambda (m) (weight (move-tile m))) moves))
(define (doubles moves hand) (or (find (lambda (m) (apply = (move-tile m))) moves) (heaviest moves hand)))

(define (flexible moves hand)
  (best-by (lambda (m)
             (length (filter (lambda (tile) (and (not (eq? tile (move-tile m)))
                                                 (or (memv (move-open m) tile) (memv (move-other m) tile))))
                             hand)))
           moves))

(define entrants `((careless ,careless) (heaviest ,heaviest) (doubles ,doubles) (flexible ,flexible)))

(define (deal first)
  (let ((tiles (shuffled full-set)))
    (map (lambda (seat)
           (let ((entrant (list-ref entrants (mod (+ first seat) 4))))
             (make-player (car entrant) (cadr entrant) (list-head (list-tail tiles (* 7 seat)) 7))))
         (iota 4))))

; Plays until a hand is empty or all have passed, and gives the players as they then are.
(define (play players left right passes)
  (let* ((p (car players))
         (hand (player-hand p))
         (moves (append (moves-at left right hand) (if (= left right) '() (moves-at right left hand)))))
    (cond ((= passes 4) players)
          ((null? moves) (play (append (cdr players) (list p)) left right (+ passes 1)))
          (else (let* ((m ((player-strategy p) moves hand))
                       (kept (remq (move-tile m) hand))
                       (next (append (cdr players) (list (make-player (player-name p) (player-strategy p) kept)))))
                  (if (null? kept) next (play next (move-open m) (move-other m) 0)))))))

(define scores (make-eq-hashtable))

(define (award! players)
  (let* ((winner (best-by (lambda (p) (if (null? (player-hand p)) 1 (- (hand-weight p)))) players))
         (points (- (fold-left + 0 (map hand-weight players)) (hand-weight winner))))
    (hashtable-update! scores (player-name winner) (lambda (score) (list (+ (car score) 1) (+ (cadr score) points))) '(0 0))))

(do ((game 0 (+ game 1))) ((= game 5000))
  (award! (play (deal (mod game 4)) (mod game 7) (mod game 7) 0)))

(for-each (lambda (entrant) (apply printf "~a: ~a wins, ~a points~%" (car entrant) (hashtable-ref scores (car entrant) #f)))
          entrants)
