; Finds every word on a Boggle board with a trie, and climbs towards a high-scoring board by changing one tile at a time.
(define side 4)
(define word-count 12000)
(define attempts 280)

; A node's children are an association list from characters.
(define-record-type node (fields (mutable word) (mutable children)))
(define-record-type trial (fields board words score))

(define seed 1972)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define vowels "aaaeeeeiioou")
(define consonants "bcddfghhkllmnnnprrrssstttvwy")

(define (random-letter letters) (string-ref letters (rand (string-length letters))))

(define (random-word)
  (let ([size (let ([base (rand 3)]) (+ 3 base (rand 4)))])
    (let loop ([left size] [vowel (= (rand 3) 0)] [letters '()])
      (if (= left 0)
          (list->string (reverse letters))
          (let ([letter (random-letter (if vowel vowels consonants))])
            (loop (- left 1) (if (= (rand 6) 0) vowel (not vowel)) (cons letter letters)))))))

(define (child trie letter)
  (cond [(assv letter (node-children trie)) => cdr] [else #f]))

(define (insert! trie word at)
  (if (= at (string-length word))
      (node-word-set! trie word)
      (let ([letter (string-ref word at)])
        (insert! (or (child trie letter)
                     (let ([new (make-node #f '())])
                       (node-children-set! trie (cons (cons letter new) (node-children trie)))
                       new))
                 word (+ at 1)))))

(define (count-words trie)
  (fold-left (lambda (sum entry) (+ sum (count-words (cdr entry)))) (if (node-word trie) 1 0) (node-children trie)))

(define tiles (iota (* side side)))

(define (touching? a b)
  (= 1 (max (abs (- (quotient a side) (quotient b side))) (abs (- (mod a side) (mod b side))))))

(define neighbours (list->vector (map (lambda (a) (filter (lambda (b) (touching? a b)) tiles)) tiles)))

(define (words-on board trie)
  (define found (make-hashtable string-hash string=?))
  (define used (make-vector (* side side) #f))
  (define (visit parent tile)
    (let ([here (and (not (vector-ref used tile)) (child parent (string-ref board tile)))])
      (when here
        (when (node-word here) (hashtable-set! found (node-word here) #t))
        (vector-set! used tile #t)
        (for-each (lambda (next) (visit here next)) (vector-ref neighbours tile))
        (vector-set! used tile #f))))
  (for-each (lambda (tile) (visit trie tile)) tiles)
  (vector->list (hashtable-keys found)))

(define (points word)
  (case (string-length word) [(3 4) 1] [(5) 2] [(6) 3] [(7) 5] [else 11]))

(define (assess board trie)
  (let ([words (words-on board trie)])
    (make-trial board words (fold-left + 0 (map points words)))))

(define (random-tile) (random-letter (if (< (rand 5) 2) vowels consonants)))

(define (mutate board)
  (let ([at (rand (* side side))] [copy (string-copy board)])
    (string-set! copy at (random-tile))
    copy))

(define (climb best trie left)
  (if (= left 0)
      best
      (let ([rival (assess (mutate (trial-board best)) trie)])
        (climb (if (>= (trial-score rival) (trial-score best)) rival best) trie (- left 1)))))

(define (longer? a b)
  (if (= (string-length a) (string-length b)) (string<? a b) (> (string-length a) (string-length b))))

(define (show label t)
  (printf "~a ~a: ~a words, ~a points, longest ~{~a~^ ~}~%" label (trial-board t) (length (trial-words t))
          (trial-score t) (list-head (sort longer? (trial-words t)) 3)))

(define (main)
  (define lexicon (make-node #f '()))
  (define board (make-string (* side side)))
  (do ([n 0 (+ n 1)]) ((= n word-count)) (insert! lexicon (random-word) 0))
  (for-each (lambda (tile) (string-set! board tile (random-tile))) tiles)
  (let ([start (assess board lexicon)])
    (printf "~a different words~%" (count-words lexicon))
    (show "first" start)
    (show "best" (climb start lexicon attempts))))
(main)
