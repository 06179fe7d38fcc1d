; Evolves random soups on an unbounded grid under several Life-like rules, and takes a census of what is left.
(define soup-side 20)
(define generations 200)
(define soups 4)

(define seed 1970)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (parse-rule notation)
  (define (digits chars) (map (lambda (c) (char- c #\0)) (filter char-numeric? chars)))
  (let* ([chars (string->list notation)]
         [born (digits (memv #\/ (reverse chars)))]
         [survives (digits (memv #\/ chars))])
    (lambda (alive count) (memv count (if alive survives born)))))

(define offsets '((-1 . -1) (0 . -1) (1 . -1) (-1 . 0) (1 . 0) (-1 . 1) (0 . 1) (1 . 1)))

(define (around cell)
  (map (lambda (offset) (cons (+ (car cell) (car offset)) (+ (cdr cell) (cdr offset)))) offsets))

(define (make-cell-table) (make-hashtable equal-hash equal?))

(define (world->set world)
  (define set (make-cell-table))
  (for-each (lambda (cell) (hashtable-set! set cell #t)) world)
  set)

(define (random-soup)
  (define world '())
  (do ([y 0 (+ y 1)]) ((= y soup-side) (reverse world))
    (do ([x 0 (+ x 1)]) ((= x soup-side))
      (when (< (rand 100) 40) (set! world (cons (cons x y) world))))))

(define (step world rule)
  (define alive (world->set world))
  (define counts (make-cell-table))
  (for-each (lambda (cell) (for-each (lambda (n) (hashtable-update! counts n add1 0)) (around cell))) world)
  (map car (filter (lambda (entry) (rule (hashtable-contains? alive (car entry)) (cdr entry)))
                   (vector->list (hashtable-cells counts)))))

(define (evolve world rule count)
  (if (= count 0) world (evolve (step world rule) rule (- count 1))))

(define (islands world)
  (define unvisited (world->set world))
  (define (flood island cell)
    (if (hashtable-contains? unvisited cell)
        (begin (hashtable-delete! unvisited cell) (fold-left flood (cons cell island) (around cell)))
        island))
  (remp null? (map (lambda (cell) (flood '() cell)) world)))

(define names '(((4 2 2) . block) ((3 1 3) . blinker) ((6 3 4) . beehive) ((7 4 4) . loaf) ((5 3 3) . five)))

(define (classify island)
  (define (extent coordinates) (+ 1 (- (apply max coordinates) (apply min coordinates))))
  (let ([width (extent (map car island))] [height (extent (map cdr island))])
    (cond [(assoc (list (length island) (min width height) (max width height)) names) => cdr]
          [else 'other])))

(define (explore notation)
  (let ([rule (parse-rule notation)] [census (make-eq-hashtable)] [cells 0])
    (do ([i 0 (+ i 1)]) ((= i soups))
      (let ([world (evolve (random-soup) rule generations)])
        (set! cells (+ cells (length world)))
        (for-each (lambda (island) (hashtable-update! census (classify island) add1 0)) (islands world))))
    (printf "~a: ~a cells; ~{~a~^, ~}~%" notation cells
            (map (lambda (label) (format "~a ~a" label (hashtable-ref census label 0)))
                 '(block blinker beehive loaf five other)))))

(define (main) (for-each explore '("B3/S23" "B36/S23" "B38/S238" "B368/S245")))
(main)
