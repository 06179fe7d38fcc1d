; A double-entry bank ledger. A transaction that fails is rolled back from the journal.

(define months 18)
(define transactions-a-month 4000)
(define account-count 500)

(define seed 10839)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

(define-record-type account (fields owner kind lowest (mutable balance) (mutable frozen)))
(define-record-type posting (fields account amount))

(define (open-account owner kind)
  (make-account owner kind (case kind ((checking) -20000) ((savings) 0) ((credit) -150000) (else #f)) 0 #f))

(define accounts (make-eqv-hashtable))
(define vault (open-account "vault" 'internal))
(define income (open-account "income" 'internal))
(define journal '())

(define (lookup id) (or (hashtable-ref accounts id #f) (raise 'unknown)))

(define (post! a amount)
  (let ((balance (+ (account-balance a) amount)))
    (when (and (account-lowest a) (< balance (account-lowest a))) (raise 'overdrawn))
    (account-balance-set! a balance)
    (set! journal (cons (make-posting a amount) journal))))

(define (move! from to amount)
  (when (> amount 0)
    (post! to amount)
    (when (account-frozen from) (raise 'frozen))
    (post! from (- amount))))

(define (roll-back! mark)
  (do () ((eq? journal mark))
    (let ((a (posting-account (car journal))))
      (account-balance-set! a (- (account-balance a) (posting-amount (car journal))))
      (set! journal (cdr journal)))))

(define (fee a amount)
  (case (account-kind a)
    ((savings) 150)
    ((credit) (max 100 (quotient amount 50)))
    (else 0)))

(define (pay! from to amount)
  (move! from to amount)
  (move! from income (fee from amount)))

(define (execute! transaction)
  (record-case transaction
    ((deposit) (id amount) (move! vault (lookup id) amount))
    ((withdraw) (id amount) (pay! (lookup id) vault amount))
    ((transfer) (from to amount) (pay! (lookup from) (lookup to) amount))
    ((payroll) (from staff amount)
     (for-each (lambda (to) (pay! (lookup from) (lookup to) amount)) staff))
    ((either) (first second)
     (unless (eq? (attempt! first) 'committed) (execute! second)))
    ((batch) steps (for-each execute! steps))))

(define (attempt! transaction)
  (let ((mark journal))
    (guard (reason ((symbol? reason) (roll-back! mark) reason))
      (execute! transaction)
      'committed)))

; A few of the ids belong to no account.
(define (random-id) (+ 1000 (random (+ account-count 4))))

(define (random-transaction depth)
  (let* ((roll (random (if (= depth 0) 75 100)))
         (amount (+ 100 (random 40000))))
    (cond ((< roll 18) (list 'deposit (random-id) amount))
          ((< roll 38) (list 'withdraw (random-id) amount))
          ((< roll 68) (let ((from (random-id))) (list 'transfer from (random-id) amount)))
          ((< roll 75) (let ((from (random-id)))
                         (list 'payroll from (tabulate 4 (lambda (i) (random-id))) (quotient amount 4))))
          ((< roll 85) (let ((first (random-transaction (- depth 1))))
                         (list 'either first (random-transaction (- depth 1)))))
          (else (cons 'batch (tabulate (+ 2 (random 3)) (lambda (i) (random-transaction (- depth 1)))))))))

(define (all-accounts) (tabulate account-count (lambda (i) (lookup (+ 1000 i)))))

; The end of a month: interest, freezes, and the turnover of each owner.
(define (close-month! turnover)
  (for-each (lambda (a)
              (when (eq? (account-kind a) 'savings) (move! income a (quotient (account-balance a) 400)))
              (account-frozen-set! a (= (random 40) 0)))
            (all-accounts))
  (for-each (lambda (p)
              (hashtable-update! turnover (account-owner (posting-account p))
                                 (lambda (total) (+ total (abs (posting-amount p)))) 0))
            (filter (lambda (p) (not (eq? (account-kind (posting-account p)) 'internal))) journal))
  (set! journal '()))

(define (main)
  (define outcomes (make-eq-hashtable))
  (define turnover (make-hashtable string-hash string=?))
  (do ((i 0 (+ i 1))) ((= i account-count))
    (let ((owner (format "owner-~a" (random 120))))
      (hashtable-set! accounts (+ 1000 i) (open-account owner (list-ref '(checking savings credit) (random 3))))))
  (do ((month 0 (+ month 1))) ((= month months))
    (do ((i 0 (+ i 1))) ((= i transactions-a-month))
      (hashtable-update! outcomes (attempt! (random-transaction 2)) add1 0))
    (close-month! turnover))
  (for-each (lambda (outcome) (printf "~a ~a~%" outcome (hashtable-ref outcomes outcome 0)))
            '(committed overdrawn frozen unknown))
  (let ((balances (map account-balance (all-accounts))))
    (printf "balances ~a income ~a audit ~a~%" (fold-left mix 0 balances) (account-balance income)
            (fold-left + (+ (account-balance vault) (account-balance income)) balances)))
  (for-each (lambda (entry) (printf "~a moved ~a~%" (car entry) (cdr entry)))
            (list-head (sort (lambda (a b) (> (cdr a) (cdr b))) (vector->list (hashtable-cells turnover))) 3)))

(main)
