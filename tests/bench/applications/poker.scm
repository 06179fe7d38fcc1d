; Deals hands of Texas hold'em, finds each player's best five cards, and counts the winning kinds of hand.
(define seed 52865)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

(define-record-type card (fields rank suit))
(define names '("high card" "pair" "two pair" "three of a kind" "straight" "flush" "full house"
                "four of a kind" "straight flush"))
(define players 4)
(define deck
  (list->vector
    (tabulate 52 (lambda (i) (make-card (+ 2 (mod i 13)) (list-ref '(clubs diamonds hearts spades) (div i 13)))))))

; Shuffles only as much of the deck as is dealt.
(define (deal! count)
  (tabulate count (lambda (i)
                    (let* ((j (+ i (random-below (- 52 i)))) (drawn (vector-ref deck j)))
                      (vector-set! deck j (vector-ref deck i))
                      (vector-set! deck i drawn)
                      drawn))))

(define (choices count cards)
  (cond ((= count 0) '(()))
        ((null? cards) '())
        (else (append (map (lambda (rest) (cons (car cards) rest)) (choices (- count 1) (cdr cards)))
                      (choices count (cdr cards))))))

; Runs of one rank in a sorted hand, the largest first and then the highest.
(define (groups hand)
  (sort (lambda (a b) (> (car a) (car b)))
        (fold-right (lambda (c runs)
                      (if (and (pair? runs) (= (cadar runs) (card-rank c)))
                          (cons (list (+ (caar runs) 1) (card-rank c)) (cdr runs))
                          (cons (list 1 (card-rank c)) runs)))
                    '() hand)))

(define (flush? hand) (for-all (lambda (c) (eq? (card-suit c) (card-suit (car hand)))) (cdr hand)))

(define (straight-top ranks)
  (if (equal? ranks '(14 5 4 3 2)) 5 (and (= (- (car ranks) (list-ref ranks 4)) 4) (car ranks))))

(define (score category ranks)
  (+ (* category 1000000) (fold-left (lambda (sum rank) (+ (* sum 15) rank)) 0 ranks)))

(define (hand-score hand)
  (let* ((runs (groups hand)) (ranks (map cadr runs)) (second-pair? (= (caadr runs) 2)))
    (case (caar runs)
      ((4) (score 7 ranks))
      ((3) (score (if second-pair? 6 3) ranks))
      ((2) (score (if second-pair? 2 1) ranks))
      (else (let ((top (straight-top ranks)) (flush (flush? hand)))
              (if top (score (if flush 8 4) (list top)) (score (if flush 5 0) ranks)))))))

(define (best-score cards)
  (apply max (map hand-score (choices 5 (sort (lambda (a b) (> (card-rank a) (card-rank b))) cards)))))

(define wins (make-vector 9 0))
(define splits 0)
(define hash 0)

(do ((round 0 (+ round 1))) ((= round 680))
  (let* ((cards (deal! (+ 5 (* 2 players))))
         (board (list-head cards 5))
         (scores (map (lambda (seat) (best-score (append (list-head (list-tail cards (+ 5 (* 2 seat))) 2) board)))
                      (iota players)))
         (best (apply max scores))
         (category (quotient best 1000000)))
    (vector-set! wins category (+ (vector-ref wins category) 1))
    (when (> (length (filter (lambda (s) (= s best)) scores)) 1) (set! splits (+ splits 1)))
    (set! hash (fold-left mix hash scores))))

(for-each (lambda (name count) (printf "~a ~a~%" name count)) names (vector->list wins))
(printf "split pots ~a, checksum ~a~%" splits hash)
