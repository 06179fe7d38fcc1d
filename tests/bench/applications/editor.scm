; Edits a document held in a persistent rope, with cut, paste and undo.
(define seed 62759)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

(define leaf-size 32)
(define-record-type branch (fields left right size depth))
(define-record-type session (fields text clipboard history))

(define (size rope) (if (branch? rope) (branch-size rope) (string-length rope)))
(define (depth rope) (if (branch? rope) (branch-depth rope) 0))

(define (node left right)
  (make-branch left right (+ (size left) (size right)) (+ 1 (max (depth left) (depth right)))))

; Joins ropes whose depths differ by at most two, rotating as an AVL tree does.
(define (balance left right)
  (cond ((> (depth left) (+ (depth right) 1))
         (let ((a (branch-left left)) (b (branch-right left)))
           (if (>= (depth a) (depth b))
               (node a (node b right))
               (node (node a (branch-left b)) (node (branch-right b) right)))))
        ((> (depth right) (+ (depth left) 1))
         (let ((a (branch-left right)) (b (branch-right right)))
           (if (>= (depth b) (depth a))
               (node (node left a) b)
               (node (node left (branch-left a)) (node (branch-right a) b)))))
        (else (node left right))))

(define (concat left right)
  (cond ((= (size left) 0) right)
        ((= (size right) 0) left)
        ((and (= 0 (depth left) (depth right)) (<= (+ (size left) (size right)) leaf-size)) (string-append left right))
        ((> (depth left) (+ (depth right) 1)) (balance (branch-left left) (concat (branch-right left) right)))
        ((> (depth right) (+ (depth left) 1)) (balance (concat left (branch-left right)) (branch-right right)))
        (else (node left right))))

(define (split rope at)
  (if (branch? rope)
      (let ((left (branch-left rope)) (right (branch-right rope)))
        (if (< at (size left))
            (let-values (((a b) (split left at))) (values a (concat b right)))
            (let-values (((a b) (split right (- at (size left))))) (values (concat left a) b))))
      (values (substring rope 0 at) (substring rope at (string-length rope)))))

(define (insert rope at piece)
  (let-values (((before after) (split rope at))) (concat (concat before piece) after)))

(define (perform state command)
  (let ((text (session-text state)) (clipboard (session-clipboard state)) (history (session-history state)))
    (record-case command
      ((type) (at word) (make-session (insert text at word) clipboard (cons text history)))
      ((paste) (at) (make-session (insert text at clipboard) clipboard (cons text history)))
      ((cut) (at count)
       (let*-values (((before rest) (split text at)) ((piece after) (split rest count)))
         (make-session (concat before after) piece (cons text history))))
      ((undo) () (if (null? history) state (make-session (car history) clipboard (cdr history)))))))

(define words (vector "the " "rope " "holds " "a " "long " "document " "in pieces. " "\n"))

(define (random-command length)
  (let* ((roll (random-below 10)) (at (random-below (+ length 1))))
    (cond ((< roll 6) (list 'type at (vector-ref words (random-below 8))))
          ((< roll 8) (list 'cut at (min (- length at) (random-below 20))))
          ((< roll 9) (list 'paste at))
          (else '(undo)))))

(define (hash-rope hash rope)
  (if (branch? rope)
      (hash-rope (hash-rope hash (branch-left rope)) (branch-right rope))
      (do ((i 0 (+ i 1)) (h hash (mix h (char->integer (string-ref rope i))))) ((= i (string-length rope)) h))))

; Saving, after every 500 commands, forgets the history.
(define (edit count)
  (let loop ((i 1) (state (make-session "" "" '())))
    (if (> i count)
        (session-text state)
        (let ((next (perform state (random-command (size (session-text state))))))
          (loop (+ i 1) (if (= (mod i 500) 0) (make-session (session-text next) (session-clipboard next) '()) next))))))

(do ((document 1 (+ document 1))) ((> document 3))
  (let ((text (edit 4000)))
    (printf "document ~a: length ~a, depth ~a, checksum ~a~%" document (size text) (depth text) (hash-rope 0 text))))
