; Plays Tetris by trying every turn and column for each piece, and compares three ways of judging the stack.
(define width 10)
(define height 20)
(define piece-limit 500)

(define-record-type style (fields name lines height holes bumps))
(define-record-type move (fields well cleared merit))

(define empty-row "..........")
(define full-row "##########")

(define seed 1)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (shape-width shape) (+ 1 (apply max (map car shape))))

(define (turn shape)
  (map (lambda (offset) (list (cadr offset) (- (shape-width shape) 1 (car offset)))) shape))

(define (turns shape count)
  (cons shape (if (= count 1) '() (turns (turn shape) (- count 1)))))

(define pieces
  (list (turns '((0 0) (1 0) (2 0) (3 0)) 2) (turns '((0 0) (1 0) (0 1) (1 1)) 1)
        (turns '((0 0) (1 0) (2 0) (1 1)) 4) (turns '((0 0) (1 0) (1 1) (2 1)) 2)
        (turns '((1 0) (2 0) (0 1) (1 1)) 2) (turns '((0 0) (1 0) (2 0) (0 1)) 4)
        (turns '((0 0) (1 0) (2 0) (2 1)) 4)))

(define (survey well)
  (define heights (make-vector width 0))
  (define blocks 0)
  (do ([rows well (cdr rows)] [level 1 (+ level 1)]) ((null? rows) (values heights blocks))
    (do ([x 0 (+ x 1)]) ((= x width))
      (when (char=? (string-ref (car rows) x) #\#)
        (vector-set! heights x level)
        (set! blocks (+ blocks 1))))))

(define (place-block well x y)
  (let ([well (if (null? well) (list empty-row) well)])
    (if (= y 0)
        (let ([row (string-copy (car well))])
          (string-set! row x #\#)
          (cons row (cdr well)))
        (cons (car well) (place-block (cdr well) x (- y 1))))))

(define (drop-shape well heights shape left)
  (let ([base (fold-left (lambda (base offset) (max base (- (vector-ref heights (+ left (car offset))) (cadr offset))))
                         0 shape)])
    (fold-left (lambda (well offset) (place-block well (+ left (car offset)) (+ base (cadr offset)))) well shape)))

(define (bumpiness heights)
  (do ([x 1 (+ x 1)] [sum 0 (+ sum (abs (- (vector-ref heights x) (vector-ref heights (- x 1)))))])
      ((= x width) sum)))

(define (judge s landed)
  (let*-values ([(well) (remp (lambda (row) (string=? row full-row)) landed)]
                [(heights blocks) (survey well)])
    (let ([cleared (- (length landed) (length well))] [total (fold-left + 0 (vector->list heights))])
      (make-move well cleared
                 (+ (* (style-lines s) cleared) (* (style-height s) total)
                    (* (style-holes s) (- total blocks)) (* (style-bumps s) (bumpiness heights)))))))

(define (best-move s well piece)
  (let-values ([(heights blocks) (survey well)])
    (let ([moves (apply append
                        (map (lambda (shape)
                               (map (lambda (left) (judge s (drop-shape well heights shape left)))
                                    (iota (+ (- width (shape-width shape)) 1))))
                             piece))])
      (fold-left (lambda (best m) (if (> (move-merit m) (move-merit best)) m best)) (car moves) (cdr moves)))))

(define (play s)
  (set! seed 1984)
  (let loop ([well '()] [dropped 0] [lines 0] [score 0] [overflows 0])
    (cond [(> (length well) height) (loop '() dropped lines score (+ overflows 1))]
          [(= dropped piece-limit)
           (printf "~a: ~a lines, ~a points, ~a overflows, ends ~a high~%" (style-name s) lines score overflows (length well))]
          [else
           (let* ([m (best-move s well (list-ref pieces (rand 7)))] [cleared (move-cleared m)])
             (loop (move-well m) (+ dropped 1) (+ lines cleared)
                   (+ score (list-ref '(0 40 100 300 1200) cleared)) overflows))])))

(define (main)
  (for-each play (list (make-style "balanced" 76 -51 -36 -18) (make-style "tidy" 0 -5 -90 -10)
                       (make-style "careless" 50 -20 0 0))))
(main)
