; Keeps a key-value store on five replicas that gossip, and finds conflicting writes with version vectors.
(define seed 82547)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define nodes '(oslo lima pune kobe cork))
; A clock is an association list from nodes to counts.
(define-record-type version (fields value clock))

(define (new-store) (make-hashtable string-hash string=?))
(define (clock-ref clock node) (cond ((assq node clock) => cdr) (else 0)))

(define (clock-set clock node count)
  (cond ((null? clock) (list (cons node count)))
        ((eq? (caar clock) node) (cons (cons node count) (cdr clock)))
        (else (cons (car clock) (clock-set (cdr clock) node count)))))

(define (covers? a b) (for-all (lambda (entry) (>= (clock-ref a (car entry)) (cdr entry))) b))

(define (join-clocks a b)
  (fold-left (lambda (clock entry) (clock-set clock (car entry) (max (cdr entry) (clock-ref clock (car entry))))) a b))

(define (supersedes? a b) (covers? (version-clock a) (version-clock b)))

; Siblings are the versions of one key, none of which descends from another.
(define (add-version siblings new)
  (if (exists (lambda (old) (supersedes? old new)) siblings)
      siblings
      (cons new (remp (lambda (old) (supersedes? new old)) siblings))))

(define (write! store node key value)
  (let ((seen (fold-left (lambda (clock version) (join-clocks clock (version-clock version)))
                         '() (hashtable-ref store key '()))))
    (hashtable-set! store key (list (make-version value (clock-set seen node (+ (clock-ref seen node) 1)))))))

(define (merge-stores! mine theirs)
  (let-values (((keys entries) (hashtable-entries theirs)))
    (vector-for-each
      (lambda (key versions) (hashtable-update! mine key (lambda (siblings) (fold-left add-version siblings versions)) '()))
      keys entries)
    mine))

(define (total-value versions) (fold-left (lambda (sum version) (+ sum (version-value version))) 0 versions))

(define conflicts 0)
(define hash 0)
(define cluster (map (lambda (node) (cons node (new-store))) nodes))
(define (store-of node) (cdr (assq node cluster)))

(define (apply-event! event)
  (record-case event
    ((write) (node key value) (write! (store-of node) node key value))
    ((gossip) (from to) (merge-stores! (store-of to) (store-of from)))
    ((read) (node key)
     (let ((versions (hashtable-ref (store-of node) key '())))
       (when (> (length versions) 1) (set! conflicts (+ conflicts 1)))
       (set! hash (mix hash (total-value versions)))))))

(define (random-event)
  (let* ((roll (random-below 20)) (at (random-below 5)) (key (format "item:~a" (random-below 40))))
    (cond ((< roll 8) (list 'write (list-ref nodes at) key (random-below 1000)))
          ((< roll 19) (list 'read (list-ref nodes at) key))
          (else (list 'gossip (list-ref nodes at) (list-ref nodes (mod (+ at 1 (random-below 4)) 5)))))))

(do ((i 0 (+ i 1))) ((= i 80000)) (apply-event! (random-event)))

(let ((settled (vector->list (hashtable-values (fold-left merge-stores! (new-store) (map cdr cluster))))))
  (printf "reads that met a conflict ~a, checksum ~a~%" conflicts hash)
  (printf "settled: ~a keys, ~a versions, total ~a~%"
          (length settled) (fold-left + 0 (map length settled)) (fold-left + 0 (map total-value settled))))
