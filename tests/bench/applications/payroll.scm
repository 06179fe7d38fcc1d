; Runs a year of weekly payroll, with overtime, commission, pensions and progressive tax, and totals it by department.
(define headcount 1800)
(define departments '("assembly" "dispatch" "office" "sales"))

(define-record-type hourly (fields rate union))
(define-record-type salaried (fields salary))
(define-record-type commissioned (fields base share))
(define-record-type employee (fields id department contract dependants pension))
(define-record-type timesheet (fields hours sales))
(define-record-type slip (fields gross pension tax insurance net))

(define seed 1040)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

; Calls f on 0 to n - 1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ([i 0] [out '()])
    (if (= i n) (reverse out) (loop (+ i 1) (cons (f i) out)))))

(define (random-contract department)
  (cond [(string=? department "office") (make-salaried (+ 3000000 (* 10000 (rand 1500))))]
        [(string=? department "sales") (let ([base (+ 30000 (rand 30000))]) (make-commissioned base (+ 2 (rand 7))))]
        [else (let ([rate (+ 1400 (rand 2600))]) (make-hourly rate (= (rand 3) 0)))]))

(define (hire id)
  (let* ([department (list-ref departments (rand 4))]
         [contract (random-contract department)]
         [dependants (rand 4)])
    (make-employee id department contract dependants (rand 9))))

(define (random-timesheet)
  (let ([hours (tabulate 7 (lambda (day) (cond [(< day 5) (+ 6 (rand 6))] [(= (rand 5) 0) (+ 4 (rand 8))] [else 0])))])
    (make-timesheet hours (rand 1500000))))

(define (percent amount rate) (quotient (+ (* amount rate) 50) 100))

(define (total-hours sheet) (fold-left + 0 (timesheet-hours sheet)))

(define (gross-pay contract sheet)
  (cond [(hourly? contract)
         (let* ([hours (total-hours sheet)]
                [rate (hourly-rate contract)]
                [pay (+ (* hours rate) (percent (* (max 0 (- hours 40)) rate) 50))])
           (if (hourly-union contract)
               (+ pay (percent (* (fold-left + 0 (list-tail (timesheet-hours sheet) 5)) rate) 25))
               pay))]
        [(salaried? contract) (quotient (salaried-salary contract) 52)]
        [else (+ (commissioned-base contract) (percent (timesheet-sales sheet) (commissioned-share contract)))]))

(define bands '((300000 40) (170000 32) (85000 22) (25000 12) (0 0)))
(define insurance-ceiling 7000000)

(define (income-tax taxable)
  (let loop ([rest bands] [left taxable] [tax 0])
    (if (null? rest)
        tax
        (let ([above (max 0 (- left (caar rest)))])
          (loop (cdr rest) (- left above) (+ tax (percent above (cadar rest))))))))

(define (payslip e sheet earned)
  (when (> (total-hours sheet) 60)
    (error 'payslip (format "employee ~a claims ~a hours" (employee-id e) (total-hours sheet))))
  (let* ([gross (gross-pay (employee-contract e) sheet)]
         [pension (percent gross (employee-pension e))]
         [tax (income-tax (max 0 (- gross pension (* 4000 (employee-dependants e)))))]
         [insurance (percent (min gross (max 0 (- insurance-ceiling earned))) 6)])
    (make-slip gross pension tax insurance (- gross pension tax insurance))))

(define nothing (make-slip 0 0 0 0 0))

(define (add-slips a b)
  (define (sum field) (+ (field a) (field b)))
  (make-slip (sum slip-gross) (sum slip-pension) (sum slip-tax) (sum slip-insurance) (sum slip-net)))

(define (money cents) (format "~a.~2,'0d" (quotient cents 100) (mod cents 100)))

(define year-to-date (make-eqv-hashtable))
(define held 0)
(define last-reason "")

(define (pay! e)
  (let ([so-far (hashtable-ref year-to-date (employee-id e) nothing)])
    (guard (failure [(error? failure) (set! held (+ held 1)) (set! last-reason (condition-message failure))])
      (hashtable-set! year-to-date (employee-id e)
                      (add-slips so-far (payslip e (random-timesheet) (slip-gross so-far)))))))

(define (main)
  (define staff (tabulate headcount hire))
  (do ([week 0 (+ week 1)]) ((= week 52)) (for-each pay! staff))
  (for-each
   (lambda (department)
     (let* ([members (filter (lambda (e) (string=? (employee-department e) department)) staff)]
            [total (fold-left (lambda (sum e) (add-slips sum (hashtable-ref year-to-date (employee-id e) nothing)))
                              nothing members)])
       (printf "~a: ~a staff, gross ~a, tax ~a, net ~a~%" department (length members)
               (money (slip-gross total)) (money (slip-tax total)) (money (slip-net total)))))
   departments)
  (printf "~a timesheets held, the last because ~a~%" held last-reason))
(main)
