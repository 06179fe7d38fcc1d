; Plays many games of a property-trading board game among four bots that keep different cash reserves.
(define games 750)
(define round-limit 150)
(define board-size 32)
(define jail 8)
(define reserves '(0 150 400 800))
(define cards '((bank 100) (bank -50) (bank -150) (birthday 20) (repairs 25) (advance 3) (advance 7) (arrest)))

(define-record-type player (fields seat reserve (mutable cash) (mutable place) (mutable jailed)))
(define-record-type street (fields colour price (mutable owner) (mutable houses)))
(define-record-type levy (fields amount))
(define-record-type game (fields board colours players))

(define seed 1904)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (roll) (+ 1 (rand 6)))

(define (new-square place)
  (case place
    [(0 8 16) 'rest]
    [(24) 'arrest]
    [(4 12 20 28) 'chance]
    [(2 14 22 30) (make-levy (+ 60 (* 4 place)))]
    [else (make-street (quotient place 4) (+ 60 (* 10 place)) #f 0)]))

(define (new-game)
  (let* ([squares (map new-square (iota board-size))] [streets (filter street? squares)])
    (make-game (list->vector squares)
               (map (lambda (colour) (filter (lambda (s) (= (street-colour s) colour)) streets)) (iota 8))
               (map (lambda (seat reserve) (make-player seat reserve 1200 0 0)) (iota 4) reserves))))

(define (solvent? p) (>= (player-cash p) 0))
(define (credit! p amount) (player-cash-set! p (+ (player-cash p) amount)))
(define (affords? p price) (>= (- (player-cash p) price) (player-reserve p)))
(define (owns? p s) (eq? (street-owner s) p))
(define (owns-all? p colour) (for-all (lambda (s) (owns? p s)) colour))

(define (holdings g p)
  (apply append (map (lambda (colour) (filter (lambda (s) (owns? p s)) colour)) (game-colours g))))

(define (rent g s owner)
  (* (quotient (street-price s) 8)
     (if (owns-all? owner (list-ref (game-colours g) (street-colour s))) (+ 2 (* 5 (street-houses s))) 1)))

(define (advance! g p steps)
  (let ([place (+ (player-place p) steps)])
    (when (>= place board-size) (credit! p 120))
    (player-place-set! p (mod place board-size))
    (land! (vector-ref (game-board g) (player-place p)) g p)))

(define (land! square g p)
  (cond [(street? square)
         (let ([owner (street-owner square)])
           (cond [(not owner)
                  (when (affords? p (street-price square))
                    (credit! p (- (street-price square)))
                    (street-owner-set! square p))]
                 [(not (eq? owner p))
                  (let ([due (rent g square owner)]) (credit! p (- due)) (credit! owner due))]))]
        [(levy? square) (credit! p (- (levy-amount square)))]
        [(eq? square 'arrest) (player-place-set! p jail) (player-jailed-set! p 2)]
        [(eq? square 'chance)
         (record-case (list-ref cards (rand (length cards)))
           [(bank) (amount) (credit! p amount)]
           [(birthday) (gift)
            (for-each (lambda (guest) (when (>= (player-cash guest) gift) (credit! guest (- gift)) (credit! p gift)))
                      (game-players g))]
           [(repairs) (each) (credit! p (- (* each (fold-left + 0 (map street-houses (holdings g p))))))]
           [(advance) (steps) (advance! g p steps)]
           [else (land! 'arrest g p)])]))

(define (build! g p)
  (for-each (lambda (colour)
              (when (owns-all? p colour)
                (for-each (lambda (s)
                            (let ([cost (quotient (street-price s) 2)] [houses (street-houses s)])
                              (when (and (< houses 4) (affords? p cost))
                                (credit! p (- cost))
                                (street-houses-set! s (+ houses 1)))))
                          colour)))
            (game-colours g)))

(define (take-turn! g p)
  (if (> (player-jailed p) 0)
      (player-jailed-set! p (- (player-jailed p) 1))
      (advance! g p (+ (roll) (roll))))
  (if (solvent? p)
      (build! g p)
      (for-each (lambda (s) (street-owner-set! s #f) (street-houses-set! s 0)) (holdings g p))))

(define (play g)
  (let loop ([rounds 0])
    (let ([left (filter solvent? (game-players g))])
      (if (or (= rounds round-limit) (<= (length left) 1))
          (values (fold-left (lambda (best p) (if (> (player-cash p) (player-cash best)) p best))
                             (car (game-players g)) (game-players g))
                  rounds)
          (begin (for-each (lambda (p) (take-turn! g p)) left) (loop (+ rounds 1)))))))

(define (main)
  (define wins (make-vector 4 0))
  (define total-rounds 0)
  (do ([i 0 (+ i 1)]) ((= i games))
    (let-values ([(winner rounds) (play (new-game))])
      (vector-set! wins (player-seat winner) (+ (vector-ref wins (player-seat winner)) 1))
      (set! total-rounds (+ total-rounds rounds))))
  (for-each (lambda (reserve count) (printf "reserve ~a: ~a wins~%" reserve count)) reserves (vector->list wins))
  (printf "~a games took ~a rounds~%" games total-rounds))
(main)
