; Replays one trace of allocations and frees against four free-list strategies, and reports how each fragments the heap.
(define heap-size 65536)
(define request-count 9000)

(define-record-type block (fields start size))
(define (block-end b) (+ (block-start b) (block-size b)))

(define seed 1961)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (random-bytes)
  (case (rand 20)
    [(0) (+ 512 (rand 3500))]
    [(1 2 3 4) (+ 64 (rand 450))]
    [else (+ 1 (rand 64))]))

(define (random-trace)
  (define deaths (make-eqv-hashtable))
  (let loop ([id 0] [events '()])
    (if (= id request-count)
        (reverse events)
        (let* ([bytes (random-bytes)]
               [death (+ id 1 (rand (if (= (rand 4) 0) 1800 60)))])
          (hashtable-update! deaths death (lambda (l) (cons (list 'free id) l)) '())
          (loop (+ id 1) (append (reverse (hashtable-ref deaths id '())) (cons (list 'allocate id bytes) events)))))))

(define (first-fit holes size) (find (lambda (hole) (>= (block-size hole) size)) holes))

(define (fit-by better?)
  (lambda (holes size)
    (fold-left (lambda (best hole)
                 (if (and (>= (block-size hole) size) (or (not best) (better? (block-size hole) (block-size best))))
                     hole
                     best))
               #f holes)))

(define (new-next-fit)
  (define rover 0)
  (lambda (holes size)
    (let ([hole (or (find (lambda (h) (and (>= (block-start h) rover) (>= (block-size h) size))) holes)
                    (first-fit holes size))])
      (when hole (set! rover (block-start hole)))
      hole)))

(define (carve holes hole size)
  (cond [(not (eq? (car holes) hole)) (cons (car holes) (carve (cdr holes) hole size))]
        [(= (block-size hole) size) (cdr holes)]
        [else (cons (make-block (+ (block-start hole) size) (- (block-size hole) size)) (cdr holes))]))

(define (merge-blocks a b) (make-block (block-start a) (+ (block-size a) (block-size b))))

(define (release holes freed)
  (cond [(or (null? holes) (< (block-end freed) (block-start (car holes)))) (cons freed holes)]
        [(= (block-end freed) (block-start (car holes))) (cons (merge-blocks freed (car holes)) (cdr holes))]
        [(= (block-end (car holes)) (block-start freed)) (release (cdr holes) (merge-blocks (car holes) freed))]
        [else (cons (car holes) (release (cdr holes) freed))]))

(define (replay name strategy events)
  (define live (make-eqv-hashtable))
  (define refused 0)
  (define most-holes 0)
  (define (apply-event holes event)
    (record-case event
      [(allocate) (id bytes)
       (let* ([size (* 8 (quotient (+ bytes 7) 8))] [hole (strategy holes size)])
         (cond [hole (hashtable-set! live id (make-block (block-start hole) size)) (carve holes hole size)]
               [else (set! refused (+ refused 1)) holes]))]
      [(free) (id)
       (let ([freed (hashtable-ref live id #f)])
         (cond [freed (hashtable-delete! live id)
                      (set! most-holes (max most-holes (length holes)))
                      (release holes freed)]
               [else holes]))]))
  (let ([sizes (map block-size (fold-left apply-event (list (make-block 0 heap-size)) events))])
    (printf "~a: ~a refused, at most ~a holes; ends with ~a bytes free, the largest hole ~a~%"
            name refused most-holes (fold-left + 0 sizes) (fold-left max 0 sizes))))

(define (main)
  (define events (random-trace))
  (replay "first fit" first-fit events)
  (replay "next fit" (new-next-fit) events)
  (replay "best fit" (fit-by <) events)
  (replay "worst fit" (fit-by >) events))
(main)
