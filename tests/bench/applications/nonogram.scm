; Turns random pictures into nonogram clues, and sees how far line-by-line logic gets in solving each.
(define side 20)
(define puzzles 32)

(define-record-type lane (fields start stride clue))

(define seed 1987)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (blank-grid) (make-vector (* side side) 'unknown))

(define (random-picture density)
  (do ([grid (blank-grid)] [i 0 (+ i 1)]) ((= i (* side side)) grid)
    (vector-set! grid i (if (< (rand 100) density) 'ink 'blank))))

(define (read-lane grid start stride)
  (map (lambda (i) (vector-ref grid (+ start (* i stride)))) (iota side)))

(define (runs-of line)
  (let loop ([rest line] [run 0] [runs '()])
    (cond [(and (pair? rest) (eq? (car rest) 'ink)) (loop (cdr rest) (+ run 1) runs)]
          [(> run 0) (loop rest 0 (cons run runs))]
          [(null? rest) (reverse runs)]
          [else (loop (cdr rest) 0 runs)])))

(define (lanes-of picture)
  (define (lane-at start stride) (make-lane start stride (runs-of (read-lane picture start stride))))
  (apply append (map (lambda (i) (list (lane-at (* i side) 1) (lane-at i side))) (iota side))))

(define (deduce line clue)
  (define known (list->vector line))
  (define may-ink (make-vector side #f))
  (define may-blank (make-vector side #f))
  (define memo (make-vector (* side (+ (length clue) 1)) 'untried))
  (define (room-for? at end)
    (cond [(> end side) #f]
          [(= at end) (or (= end side) (not (eq? (vector-ref known end) 'ink)))]
          [else (and (not (eq? (vector-ref known at) 'blank)) (room-for? (+ at 1) end))]))
  (define (try-blank at runs placed)
    (and (not (eq? (vector-ref known at) 'ink))
         (fits? (+ at 1) runs placed)
         (begin (vector-set! may-blank at #t) #t)))
  (define (try-run at runs placed)
    (let ([end (+ at (car runs))])
      (and (room-for? at end)
           (fits? (+ end 1) (cdr runs) (+ placed 1))
           (begin
             (do ([i at (+ i 1)]) ((= i end)) (vector-set! may-ink i #t))
             (when (< end side) (vector-set! may-blank end #t))
             #t))))
  (define (fits? at runs placed)
    (if (>= at side)
        (null? runs)
        (let ([slot (+ (* placed side) at)])
          (when (eq? (vector-ref memo slot) 'untried)
            (let* ([skipped (try-blank at runs placed)]
                   [started (and (pair? runs) (try-run at runs placed))])
              (vector-set! memo slot (or skipped started))))
          (vector-ref memo slot))))
  (fits? 0 clue 0)
  (map (lambda (ink blank) (cond [(and ink blank) 'unknown] [ink 'ink] [else 'blank]))
       (vector->list may-ink) (vector->list may-blank)))

(define (refine! grid l)
  (let* ([start (lane-start l)] [stride (lane-stride l)] [before (read-lane grid start stride)] [settled 0])
    (when (memq 'unknown before)
      (for-each (lambda (i old new)
                  (unless (eq? old new)
                    (vector-set! grid (+ start (* i stride)) new)
                    (set! settled (+ settled 1))))
                (iota side) before (deduce before (lane-clue l))))
    settled))

(define (solve lanes)
  (let ([grid (blank-grid)])
    (let sweep ([settled 0] [sweeps 1])
      (let ([gained (fold-left (lambda (sum l) (+ sum (refine! grid l))) 0 lanes)])
        (if (= gained 0) (values settled sweeps) (sweep (+ settled gained) (+ sweeps 1)))))))

(define (main)
  (for-each
   (lambda (density)
     (let loop ([i 0] [solved 0] [squares 0] [all-sweeps 0])
       (if (= i puzzles)
           (printf "~a% ink: ~a of ~a solved, ~a squares settled in ~a sweeps~%" density solved puzzles squares all-sweeps)
           (let-values ([(settled sweeps) (solve (lanes-of (random-picture density)))])
             (loop (+ i 1) (if (= settled (* side side)) (+ solved 1) solved)
                   (+ squares settled) (+ all-sweeps sweeps))))))
   '(45 55 65 75)))
(main)
