; Builds a positional inverted index over generated articles, and answers ranked (BM25) and phrase searches from it.
(define article-count 900)
(define search-count 300)

(define-record-type posting (fields article positions))

(define seed 1994)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (collect-times n thunk)
  (let loop ([i 0] [out '()])
    (if (= i n) (reverse out) (loop (+ i 1) (cons (thunk) out)))))

(define (pick choices) (vector-ref choices (rand (vector-length choices))))

(define syllables '#("ba" "ce" "di" "fo" "gu" "ha" "ke" "li" "mo" "nu" "pa" "re" "ti" "vo" "wu" "zan"))
(define endings '#("" "" "" "s" "ed" "ing"))
(define fillers '#("the" "of" "and" "a" "in"))
(define gaps '#(" " " " " " " " " " ", " ". " " - "))
(define roots
  (list->vector (collect-times 2000 (lambda () (apply string-append (collect-times 3 (lambda () (pick syllables))))))))

(define (random-word)
  (let* ([root (vector-ref roots (rand (+ 1 (rand (+ 1 (rand 2000))))))]
         [word (string-append root (pick endings))])
    (if (= (rand 12) 0) (string-upcase word) word)))

(define (random-article)
  (apply string-append
         (collect-times (+ 40 (rand 120))
                        (lambda ()
                          (let ([word (if (= (rand 4) 0) (pick fillers) (random-word))])
                            (string-append word (pick gaps)))))))

(define stop-words (vector->list fillers))

(define (words-in text)
  (let loop ([i (string-length text)] [end #f] [out '()])
    (cond [(and (> i 0) (char<=? #\a (string-ref text (- i 1)) #\z)) (loop (- i 1) (or end i) out)]
          [end (loop i #f (cons (substring text i end) out))]
          [(= i 0) out]
          [else (loop (- i 1) #f out)])))

(define (stem word)
  (let* ([n (string-length word)]
         [suffix (find (lambda (s)
                         (and (> n (+ (string-length s) 2)) (string=? (substring word (- n (string-length s)) n) s)))
                       '("ing" "ed" "s"))])
    (if suffix (substring word 0 (- n (string-length suffix))) word)))

(define (analyse text)
  (map stem (remp (lambda (word) (member word stop-words)) (words-in (string-downcase text)))))

(define index (make-hashtable string-hash string=?))
(define lengths (make-vector article-count 0))

(define (add-article! id text)
  (define terms (analyse text))
  (define places (make-hashtable string-hash string=?))
  (vector-set! lengths id (length terms))
  (for-each (lambda (term place) (hashtable-update! places term (lambda (l) (cons place l)) '()))
            terms (iota (length terms)))
  (let-values ([(keys entries) (hashtable-entries places)])
    (vector-for-each
     (lambda (term positions) (hashtable-update! index term (lambda (l) (cons (make-posting id positions) l)) '()))
     keys entries)))

(define (rarity matches)
  (fllog (fl+ 1.0 (fl/ (fl+ (fixnum->flonum (- article-count matches)) 0.5) (fl+ (fixnum->flonum matches) 0.5)))))

(define (weight p mean-length)
  (let ([count (fixnum->flonum (length (posting-positions p)))]
        [size (fl/ (fixnum->flonum (vector-ref lengths (posting-article p))) mean-length)])
    (fl/ (fl* count 2.2) (fl+ count (fl* 1.2 (fl+ 0.25 (fl* 0.75 size)))))))

(define (better? a b)
  (or (fl> (cdr a) (cdr b)) (and (fl= (cdr a) (cdr b)) (< (car a) (car b)))))

(define (ranked-search terms mean-length)
  (define scores (make-eqv-hashtable))
  (for-each (lambda (term)
              (let* ([postings (hashtable-ref index term '())] [idf (rarity (length postings))])
                (for-each (lambda (p)
                            (hashtable-update! scores (posting-article p)
                                               (lambda (s) (fl+ s (fl* idf (weight p mean-length)))) 0.0))
                          postings)))
            terms)
  (list-head (sort better? (vector->list (hashtable-cells scores))) (min 10 (hashtable-size scores))))

(define (followed-by before after)
  (cond [(or (null? before) (null? after)) '()]
        [(> (posting-article (car before)) (posting-article (car after))) (followed-by (cdr before) after)]
        [(< (posting-article (car before)) (posting-article (car after))) (followed-by before (cdr after))]
        [else
         (let ([places (filter (lambda (place) (memv (- place 1) (posting-positions (car before))))
                               (posting-positions (car after)))]
               [rest (followed-by (cdr before) (cdr after))])
           (if (null? places) rest (cons (make-posting (posting-article (car after)) places) rest)))]))

(define (phrase-search terms)
  (let ([lists (map (lambda (term) (hashtable-ref index term '())) terms)])
    (fold-left followed-by (car lists) (cdr lists))))

(define (main)
  (do ([id 0 (+ id 1)]) ((= id article-count))
    (add-article! id (random-article)))
  (let* ([tokens (fold-left + 0 (vector->list lengths))]
         [mean-length (fl/ (fixnum->flonum tokens) (fixnum->flonum article-count))]
         [digest 0] [total 0.0] [phrases 0])
    (printf "indexed ~a articles: ~a tokens, ~a terms~%" article-count tokens (hashtable-size index))
    (do ([i 0 (+ i 1)]) ((= i search-count))
      (let ([terms (analyse (apply format "~a of ~a ~a" (collect-times 3 random-word)))])
        (for-each (lambda (hit)
                    (set! digest (mod (+ (* digest 31) (car hit)) 1000003))
                    (set! total (fl+ total (cdr hit))))
                  (ranked-search terms mean-length))
        (set! phrases (+ phrases (length (phrase-search (list-head terms 2)))))))
    (printf "~a searches: ranking digest ~a, total score ~,2f~%" search-count digest total)
    (printf "phrase matches: ~a~%" phrases)))
(main)
