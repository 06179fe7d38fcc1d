; Grows a random forest of decision trees on generated loan applications, and scores it on ones it has not seen.
(define training-size 1200)
(define test-size 1500)
(define tree-count 23)
(define depth-limit 7)

(define-record-type loan (fields age income debt tenure missed savings repaid))
(define-record-type split (fields feature threshold impurity))
(define-record-type question (fields feature threshold low high))

; A feature is an accessor, and a leaf is a boolean.
(define feature-names '(age income debt tenure missed savings))
(define features (list loan-age loan-income loan-debt loan-tenure loan-missed loan-savings))

(define seed 2001)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (collect-times n thunk)
  (let loop ([i 0] [out '()])
    (if (= i n) (reverse out) (loop (+ i 1) (cons (thunk) out)))))

(define (random-loan)
  (let* ([age (+ 18 (rand 60))] [income (+ 10 (rand 90) (rand 90))] [debt (rand 100)]
         [tenure (rand 30)] [missed (rand (+ 1 (rand 6)))] [savings (rand 250)]
         [strain (+ (quotient (* debt 100) income) (* 25 missed) (if (< tenure 3) 30 0) (rand 50))])
    (make-loan age income debt tenure missed savings (< strain (+ 85 (quotient savings 5))))))

(define (count wanted? items) (length (filter wanted? items)))

(define (gini good size) (fl/ (fixnum->flonum (* 2 good (- size good))) (fixnum->flonum size)))

(define (best-split loans feature best)
  (define size (length loans))
  (define good (count loan-repaid loans))
  (let scan ([rest (sort (lambda (a b) (< (feature a) (feature b))) loans)] [seen 1] [good-before 0] [best best])
    (if (null? (cdr rest))
        best
        (let ([here (feature (car rest))]
              [good-seen (if (loan-repaid (car rest)) (+ good-before 1) good-before)])
          (scan (cdr rest) (+ seen 1) good-seen
                (if (= here (feature (cadr rest)))
                    best
                    (let ([impurity (fl+ (gini good-seen seen) (gini (- good good-seen) (- size seen)))])
                      (if (and best (fl>= impurity (split-impurity best))) best (make-split feature here impurity)))))))))

(define (some-features wanted pool)
  (if (= wanted 0)
      '()
      (let ([chosen (list-ref pool (rand (length pool)))])
        (cons chosen (some-features (- wanted 1) (remq chosen pool))))))

(define (grow loans depth)
  (let* ([size (length loans)]
         [good (count loan-repaid loans)]
         [best (and (< depth depth-limit) (>= size 8) (< 0 good size)
                    (fold-left (lambda (best feature) (best-split loans feature best)) #f (some-features 3 features)))])
    (if best
        (let* ([feature (split-feature best)]
               [threshold (split-threshold best)]
               [low (grow (filter (lambda (l) (<= (feature l) threshold)) loans) (+ depth 1))]
               [high (grow (filter (lambda (l) (> (feature l) threshold)) loans) (+ depth 1))])
          (make-question feature threshold low high))
        (>= (* 2 good) size))))

(define (resample loans)
  (let ([pool (list->vector loans)])
    (collect-times (vector-length pool) (lambda () (vector-ref pool (rand (vector-length pool)))))))

(define (predict tree l)
  (if (question? tree)
      (predict (if (<= ((question-feature tree) l) (question-threshold tree)) (question-low tree) (question-high tree)) l)
      tree))

(define (vote trees l) (> (* 2 (count (lambda (tree) (predict tree l)) trees)) (length trees)))

(define (questions tree)
  (if (question? tree)
      (cons (question-feature tree) (append (questions (question-low tree)) (questions (question-high tree))))
      '()))

(define (main)
  (define training (collect-times training-size random-loan))
  (define unseen (collect-times test-size random-loan))
  (define trees (collect-times tree-count (lambda () (grow (resample training) 0))))
  (define (correct judge model) (count (lambda (l) (eq? (judge model l) (loan-repaid l))) unseen))
  (printf "~a of ~a unseen loans were repaid~%" (count loan-repaid unseen) test-size)
  (printf "one tree gets ~a right, and ~a trees get ~a~%" (correct predict (car trees)) tree-count (correct vote trees))
  (let ([asked (apply append (map questions trees))])
    (printf "questions: ~{~a~^, ~}~%"
            (map (lambda (name f) (format "~a ~a" name (count (lambda (g) (eq? f g)) asked))) feature-names features))))
(main)
