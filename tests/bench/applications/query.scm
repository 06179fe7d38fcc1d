; A relational query engine over rows that are association lists: filter, extend, hash join, group by and order by.

(define rounds 12)

(define seed 63233)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

(define (field row column) (cdr (assq column row)))

(define (append-map f items) (fold-right (lambda (item rest) (append (f item) rest)) '() items))

; Expressions are compiled to functions of a row.
(define (compile expression)
  (cond ((symbol? expression) (lambda (row) (field row expression)))
        ((pair? expression)
         (let ((a (compile (cadr expression))) (b (compile (caddr expression))))
           (case (car expression)
             ((+) (lambda (row) (+ (a row) (b row))))
             ((*) (lambda (row) (* (a row) (b row))))
             ((<) (lambda (row) (< (a row) (b row))))
             ((=) (lambda (row) (equal? (a row) (b row))))
             ((and) (lambda (row) (and (a row) (b row)))))))
        (else (lambda (row) expression))))

(define relations (make-eq-hashtable))

; Each key's rows, latest first, and the keys in order of appearance.
(define (index-by key-of rows)
  (let ((index (make-hashtable equal-hash equal?)) (keys '()))
    (for-each (lambda (row)
                (let* ((key (key-of row)) (others (hashtable-ref index key '())))
                  (when (null? others) (set! keys (cons key keys)))
                  (hashtable-set! index key (cons row others))))
              rows)
    (values index (reverse keys))))

(define (hash-join column left right)
  (let-values (((index keys) (index-by (compile column) right)))
    (append-map (lambda (row)
                  (map (lambda (other) (append other row)) (reverse (hashtable-ref index (field row column) '()))))
                left)))

(define (aggregate how items)
  (case how
    ((count) (length items))
    ((sum) (fold-left + 0 items))
    ((max) (fold-left max (car items) items))
    ((mean) (quotient (fold-left + 0 items) (length items)))
    ((distinct) (let ((seen (make-hashtable equal-hash equal?)))
                  (for-each (lambda (item) (hashtable-set! seen item #t)) items)
                  (hashtable-size seen)))))

(define (group-by columns aggregates rows)
  (define (summarize key members)
    (fold-left (lambda (row spec)
                 (let ((items (map (lambda (member) (field member (caddr spec))) members)))
                   (cons (cons (car spec) (aggregate (cadr spec) items)) row)))
               (map cons columns key)
               aggregates))
  (let-values (((index keys) (index-by (lambda (row) (map (lambda (column) (field row column)) columns)) rows)))
    (map (lambda (key) (summarize key (hashtable-ref index key '()))) keys)))

(define (run plan)
  (record-case plan
    ((scan) (name) (hashtable-ref relations name '()))
    ((where) (test source) (filter (compile test) (run source)))
    ((extend) (name expression source)
     (let ((get (compile expression)))
       (map (lambda (row) (cons (cons name (get row)) row)) (run source))))
    ((join) (column left right) (hash-join column (run left) (run right)))
    ((group) (columns aggregates source) (group-by columns aggregates (run source)))
    ((top) (count column source)
     (let ((rows (sort (lambda (a b) (> (field a column) (field b column))) (run source))))
       (list-head rows (min count (length rows)))))))

; The database of a shop.

(define regions '("north" "south" "east" "west" "centre"))
(define categories '("tools" "books" "toys" "food" "garden" "music"))
(define statuses '("open" "paid" "sent"))

(define (pick choices) (list-ref choices (random (length choices))))

(define-syntax row
  (syntax-rules ()
    ((_ (column value) ...) (let* ((column value) ...) (list (cons 'column column) ...)))))

(define (create! name count make-row) (hashtable-set! relations name (tabulate count make-row)))

(define (sales orders)
  `(extend amount (* price quantity) (join product (join order ,orders (scan items)) (scan products))))

(define (revenue-by-region)
  `(group (region category) ((revenue sum amount) (lines count order))
          (join customer ,(sales `(where (< month ,(+ 3 (random 6))) (scan orders))) (scan customers))))

(define (best-customers)
  `(top 10 spent
        (join customer
              (group (customer) ((spent sum amount) (largest max amount))
                     ,(sales `(where (= status ,(pick statuses)) (scan orders))))
              (scan customers))))

(define (popular-products)
  `(where (and (< 20 orders) (< (+ typical 1) 8))
          (group (product) ((orders distinct order) (typical mean quantity))
                 (where (< ,(random 4) quantity) (scan items)))))

(define (mix-value sum value)
  (if (string? value)
      (fold-left (lambda (sum c) (mix sum (char->integer c))) sum (string->list value))
      (mix sum value)))

(define (report name make-plan columns)
  (let ((rows (apply append (tabulate rounds (lambda (i) (run (make-plan)))))))
    (printf "~a ~a ~a~%" name (length rows)
            (fold-left (lambda (sum r) (fold-left mix-value sum (map (lambda (column) (field r column)) columns)))
                       0 rows))))

(create! 'customers 300 (lambda (i) (row (customer i) (name (format "customer-~a" i)) (region (pick regions)))))
(create! 'products 200 (lambda (i) (row (product i) (category (pick categories)) (price (+ 100 (random 9900))))))
(create! 'orders 2000
         (lambda (i) (row (order i) (customer (random 300)) (month (+ 1 (random 12))) (status (pick statuses)))))
(create! 'items 6000 (lambda (i) (row (order (random 2000)) (product (random 200)) (quantity (+ 1 (random 9))))))

(report "revenue" revenue-by-region '(region category revenue lines))
(report "customers" best-customers '(name spent largest))
(report "products" popular-products '(product orders typical))
