; Assembles random genomes from short, faulty reads by way of a de Bruijn graph.
(define seed 61595)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

(define k 15)
(define read-length 60)
(define genome-length 3000)
(define bases '("A" "C" "G" "T"))

(define (join parts) (apply string-append parts))
(define (random-base) (list-ref bases (random-below 4)))
(define (random-genome) (join (tabulate genome-length (lambda (_) (random-base)))))

(define (contains? text part)
  (let ((n (string-length part)))
    (let search ((start 0) (i 0))
      (cond ((= i n) #t)
            ((> (+ start n) (string-length text)) #f)
            ((char=? (string-ref text (+ start i)) (string-ref part i)) (search start (+ i 1)))
            (else (search (+ start 1) 0))))))

; One read in three has one base drawn again.
(define (sequence genome)
  (let* ((start (random-below (- genome-length read-length -1)))
         (read (substring genome start (+ start read-length))))
    (if (= (random-below 3) 0)
        (let ((at (random-below read-length)))
          (string-append (substring read 0 at) (random-base) (substring read (+ at 1) read-length)))
        read)))

(define (kmers read) (map (lambda (i) (substring read i (+ i k))) (iota (- read-length k -1))))

; The k-mers that are seen at least three times, in the order that they reach that count.
(define (solid-kmers reads)
  (define counts (make-hashtable string-hash string=?))
  (define (count! solid kmer)
    (let ((count (+ (hashtable-ref counts kmer 0) 1)))
      (hashtable-set! counts kmer count)
      (if (= count 3) (cons kmer solid) solid)))
  (reverse (fold-left (lambda (solid read) (fold-left count! solid (kmers read))) '() reads)))

(define (step kmer base direction)
  (case direction
    ((forward) (string-append (substring kmer 1 k) base))
    ((backward) (string-append base (substring kmer 0 (- k 1))))))

; Follows the graph while there is just one way on, and gives the bases passed, the last first.
(define (extend! unused kmer direction)
  (let loop ((kmer kmer) (passed '()))
    (let ((ways (filter (lambda (base) (hashtable-contains? unused (step kmer base direction))) bases)))
      (if (= (length ways) 1)
          (let ((next (step kmer (car ways) direction)))
            (hashtable-delete! unused next)
            (loop next (cons (car ways) passed)))
          passed))))

(define (assemble solid)
  (define unused (make-hashtable string-hash string=?))
  (for-each (lambda (kmer) (hashtable-set! unused kmer #t)) solid)
  (fold-left (lambda (contigs kmer)
               (cond ((hashtable-contains? unused kmer)
                      (hashtable-delete! unused kmer)
                      (let* ((before (extend! unused kmer 'backward)) (after (extend! unused kmer 'forward)))
                        (cons (string-append (join before) kmer (join (reverse after))) contigs)))
                     (else contigs)))
             '() solid))

; The length of the contig at which the longest ones reach half of the total.
(define (n50 lengths)
  (let ((total (fold-left + 0 lengths)))
    (let loop ((rest (sort > lengths)) (sum 0))
      (if (>= (* 2 (+ sum (car rest))) total) (car rest) (loop (cdr rest) (+ sum (car rest)))))))

(define (study coverage count)
  (let loop ((i 0) (made 0) (faithful 0) (hash 0))
    (if (= i count)
        (printf "coverage ~a: ~a contigs, ~a faithful, checksum ~a~%" coverage made faithful hash)
        (let* ((genome (random-genome))
               (reads (tabulate (quotient (* coverage genome-length) read-length) (lambda (_) (sequence genome))))
               (contigs (assemble (solid-kmers reads))))
          (loop (+ i 1) (+ made (length contigs))
                (+ faithful (length (filter (lambda (contig) (contains? genome contig)) contigs)))
                (mix hash (n50 (map string-length contigs))))))))

(for-each (lambda (coverage) (study coverage 8)) '(6 12 24))
