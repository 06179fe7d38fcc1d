; Breaks paragraphs into lines, greedily and optimally, justifies them, and compares the results.
(define seed 75854)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

(define syllables (vector "a" "in" "the" "con" "ver" "tion" "ly" "re" "ment" "o" "pro" "stra"))

(define (join words)
  (apply string-append (cdr (fold-right (lambda (word rest) (cons* " " word rest)) '() words))))

(define (split text)
  (let loop ((i (string-length text)) (end (string-length text)) (words '()))
    (cond ((= i 0) (cons (substring text 0 end) words))
          ((char=? (string-ref text (- i 1)) #\space) (loop (- i 1) (- i 1) (cons (substring text i end) words)))
          (else (loop (- i 1) end words)))))

(define (random-word)
  (apply string-append (tabulate (+ 1 (random-below 3)) (lambda (_) (vector-ref syllables (random-below 12))))))

(define (random-paragraph) (join (tabulate (+ 40 (random-below 80)) (lambda (_) (random-word)))))

(define (natural-width words) (fold-left (lambda (sum word) (+ sum 1 (string-length word))) -1 words))

(define (break-greedily words width)
  (let loop ((rest (cdr words)) (line (list (car words))) (used (string-length (car words))) (lines '()))
    (if (null? rest)
        (reverse (cons (reverse line) lines))
        (let* ((word (car rest)) (wider (+ used 1 (string-length word))))
          (if (<= wider width)
              (loop (cdr rest) (cons word line) wider lines)
              (loop (cdr rest) (list word) (string-length word) (cons (reverse line) lines)))))))

; Minimises the sum of the squares of the slack. The last line is free.
(define (break-optimally words width)
  (define items (list->vector words))
  (define n (vector-length items))
  (define costs (make-vector (+ n 1) 0))
  (define ends (make-vector n 0))
  (do ((i (- n 1) (- i 1))) ((< i 0))
    (let try ((j (+ i 1)) (used (string-length (vector-ref items i))))
      (when (<= used width)
        (let ((cost (if (= j n) 0 (+ (* (- width used) (- width used)) (vector-ref costs j)))))
          (when (or (= j (+ i 1)) (< cost (vector-ref costs i)))
            (vector-set! costs i cost)
            (vector-set! ends i j)))
        (when (< j n) (try (+ j 1) (+ used 1 (string-length (vector-ref items j))))))))
  (let collect ((i 0) (rest words))
    (if (= i n)
        '()
        (let ((count (- (vector-ref ends i) i)))
          (cons (list-head rest count) (collect (+ i count) (list-tail rest count)))))))

(define (justify words width)
  (let ((gaps (- (length words) 1)) (slack (- width (natural-width words))))
    (let loop ((rest words) (i 0) (text ""))
      (if (= i gaps)
          (string-append text (car rest))
          (let ((spaces (+ 1 (quotient slack gaps) (if (< i (mod slack gaps)) 1 0))))
            (loop (cdr rest) (+ i 1) (string-append text (car rest) (make-string spaces #\space))))))))

(define (hash-text hash text)
  (do ((i 0 (+ i 1)) (h hash (mix h (char->integer (string-ref text i))))) ((= i (string-length text)) h)))

(define-record-type totals (fields lines badness hash))

(define (set-lines so-far lines width)
  (let ((count (totals-lines so-far)) (badness (totals-badness so-far)) (hash (totals-hash so-far)))
    (if (null? (cdr lines))
        (make-totals (+ count 1) badness (hash-text hash (join (car lines))))
        (let ((slack (- width (natural-width (car lines)))))
          (set-lines (make-totals (+ count 1) (+ badness (* slack slack)) (hash-text hash (justify (car lines) width)))
                     (cdr lines) width)))))

(define (report name breaker paragraphs width)
  (let ((sum (fold-left (lambda (so-far text) (set-lines so-far (breaker (split text) width) width))
                        (make-totals 0 0 0) paragraphs)))
    (printf "~a at ~a: ~a lines, badness ~a, checksum ~a~%"
            name width (totals-lines sum) (totals-badness sum) (totals-hash sum))))

(define book (tabulate 500 (lambda (_) (random-paragraph))))
(for-each (lambda (width)
            (report "greedy" break-greedily book width)
            (report "optimal" break-optimally book width))
          '(32 60 78))
