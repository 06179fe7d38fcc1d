; Parses generated English sentences with Earley's algorithm, and counts the readings of each ambiguous one.
(define sentence-count 800)
(define grammar-text "
S = NP VP | S conj S
NP = det N | name | NP PP | NP conj NP | NP rel VP
N = noun | adj N | noun N
VP = verb | verb NP | VP PP | adv VP
PP = prep NP
det = the | a | every
noun = dog | park | telescope | duck | watch | saw | fish
verb = saw | duck | watch | likes | fish | follows
adj = old | small | green
name = ada | bob | cyd
prep = in | with | near
conj = and | or
rel = that
adv = often | never
")

(define-record-type rule (fields id head body))
(define-record-type item (fields rule rest origin))
(define-record-type column (fields (mutable agenda) seen waiting spans))

(define seed 1968)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (split text separator)
  (let loop ([i 0] [start 0] [out '()])
    (cond [(> i (string-length text)) (reverse out)]
          [(or (= i (string-length text)) (char=? (string-ref text i) separator))
           (loop (+ i 1) (+ i 1) (if (> i start) (cons (substring text start i) out) out))]
          [else (loop (+ i 1) start out)])))

(define (read-grammar text)
  (define rules (make-eq-hashtable))
  (define count 0)
  (define (symbols text) (map string->symbol (split text #\space)))
  (for-each (lambda (line)
              (let* ([sides (split line #\=)] [head (car (symbols (car sides)))])
                (hashtable-set! rules head
                                (map (lambda (body) (set! count (+ count 1)) (make-rule count head (symbols body)))
                                     (split (cadr sides) #\|)))))
            (split text #\newline))
  rules)

(define grammar (read-grammar grammar-text))
(define (rules-for symbol) (hashtable-ref grammar symbol '()))

(define (generate symbol depth)
  (let ([rules (rules-for symbol)])
    (if (null? rules)
        (list symbol)
        (fold-left (lambda (words part) (append words (generate part (+ depth 1))))
                   '() (rule-body (list-ref rules (if (> depth 5) 0 (rand (length rules)))))))))

(define (random-sentence)
  (let ([words (generate 'S 0)])
    (cond [(not (<= 4 (length words) 24)) (random-sentence)]
          [(> (rand 4) 0) words]
          [else (let ([at (rand (length words))])
                  (append (list-head words at) (list-tail words (+ at 1)) (list (list-ref words at))))])))

(define (new-column)
  (make-column '() (make-hashtable equal-hash equal?) (make-eq-hashtable) (make-hashtable equal-hash equal?)))

(define (add! col r rest origin)
  (let ([key (list (rule-id r) (length rest) origin)])
    (unless (hashtable-contains? (column-seen col) key)
      (hashtable-set! (column-seen col) key #t)
      (column-agenda-set! col (cons (make-item r rest origin) (column-agenda col))))))

(define (advance! from symbol to)
  (for-each (lambda (i) (add! to (item-rule i) (cdr (item-rest i)) (item-origin i)))
            (hashtable-ref (column-waiting from) symbol '())))

(define (complete! chart col i)
  (hashtable-set! (column-spans col) (cons (rule-head (item-rule i)) (item-origin i)) 'uncounted)
  (advance! (vector-ref chart (item-origin i)) (rule-head (item-rule i)) col))

(define (predict! col symbol at)
  (for-each (lambda (r) (add! col r (rule-body r) at)) (rules-for symbol)))

(define (close! chart at)
  (define col (vector-ref chart at))
  (let loop ()
    (unless (null? (column-agenda col))
      (let ([i (car (column-agenda col))])
        (column-agenda-set! col (cdr (column-agenda col)))
        (if (null? (item-rest i))
            (complete! chart col i)
            (let* ([wanted (car (item-rest i))] [others (hashtable-ref (column-waiting col) wanted '())])
              (hashtable-set! (column-waiting col) wanted (cons i others))
              (when (null? others) (predict! col wanted at))))
        (loop)))))

(define (build-chart words)
  (define chart (make-vector (+ (length words) 1) (new-column)))
  (predict! (vector-ref chart 0) 'S 0)
  (close! chart 0)
  (for-each (lambda (word at)
              (let ([col (new-column)])
                (vector-set! chart (+ at 1) col)
                (hashtable-set! (column-spans col) (cons word at) 1)
                (advance! (vector-ref chart at) word col)
                (close! chart (+ at 1))))
            words (iota (length words)))
  chart)

(define (readings chart symbol from to)
  (define spans (column-spans (vector-ref chart to)))
  (define (ways body from)
    (if (null? (cdr body))
        (readings chart (car body) from to)
        (do ([split (+ from 1) (+ split 1)]
             [sum 0 (let ([first (readings chart (car body) from split)])
                      (if (= first 0) sum (+ sum (* first (ways (cdr body) split)))))])
            ((>= split to) sum))))
  (let ([count (hashtable-ref spans (cons symbol from) 0)])
    (if (eq? count 'uncounted)
        (let ([count (fold-left (lambda (sum r) (+ sum (ways (rule-body r) from))) 0 (rules-for symbol))])
          (hashtable-set! spans (cons symbol from) count)
          count)
        count)))

(define (main)
  (let ([accepted 0] [ambiguous 0] [items 0] [most 0] [worst '()])
    (do ([n 0 (+ n 1)]) ((= n sentence-count))
      (let* ([words (random-sentence)] [chart (build-chart words)] [count (readings chart 'S 0 (length words))])
        (vector-for-each (lambda (col) (set! items (+ items (hashtable-size (column-seen col))))) chart)
        (when (> count 0) (set! accepted (+ accepted 1)))
        (when (> count 1) (set! ambiguous (+ ambiguous 1)))
        (when (> count most) (set! most count) (set! worst words))))
    (printf "~a of ~a sentences parse, and ~a are ambiguous~%" accepted sentence-count ambiguous)
    (printf "~a chart items~%" items)
    (printf "~a readings: ~{~a~^ ~}~%" most worst)))
(main)
