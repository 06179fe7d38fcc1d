; Parses a shop's generated access log, splits each visitor's hits into sessions, and reports the sales funnel.
(define line-count 40000)
(define visitor-count 900)
(define session-gap 1800)

(define-record-type hit (fields visitor time method route query status millis))

(define seed 1995)
(define (rand n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (pick choices) (list-ref choices (rand (length choices))))

(define (two-digits n) (if (< n 10) (format "0~a" n) (number->string n)))

(define (random-request)
  (case (rand 10)
    [(0 1) (format "GET /?from=~a" (pick '("mail" "advert" "friend")))]
    [(2 3) (let ([words (pick '("green+tea" "tea+pot" "cup" "milk+jug" "tray"))])
             (format "GET /search?q=~a&page=~a" words (+ 1 (rand 4))))]
    [(4 5 6) (format "GET /item/~a" (rand 500))]
    [(7) (format "GET /item/~a/reviews" (rand 500))]
    [(8) "POST /basket"]
    [else "POST /checkout"]))

(define (random-line now)
  (let* ([visitor (mod (+ (quotient now 200) (rand 60)) visitor-count)]
         [request (random-request)]
         [status (pick '(200 200 200 200 200 200 200 304 404 500))]
         [line (format "10.0.~a.~a [~a:~a:~a:~a] \"~a\" ~a ~ams"
                       (quotient visitor 250) (mod visitor 250)
                       (quotient now 86400) (two-digits (mod (quotient now 3600) 24))
                       (two-digits (mod (quotient now 60) 60)) (two-digits (mod now 60))
                       request status (+ 5 (rand (+ 1 (rand 900)))))])
    (if (= (rand 100) 0) (substring line 0 30) line)))

(define (random-log)
  (call-with-string-output-port
   (lambda (port)
     (let loop ([n 0] [now 0])
       (when (< n line-count)
         (let ([pause (rand 30)])
           (unless (= n 0) (newline port))
           (put-string port (random-line now))
           (loop (+ n 1) (+ now pause))))))))

(define (split text separator)
  (let loop ([i (string-length text)] [end (string-length text)] [out '()])
    (cond [(= i 0) (cons (substring text 0 end) out)]
          [(char=? (string-ref text (- i 1)) separator) (loop (- i 1) (- i 1) (cons (substring text i end) out))]
          [else (loop (- i 1) end out)])))

(define (parse-query text)
  (fold-left (lambda (query part)
               (let ([sides (split part #\=)])
                 (if (= (length sides) 2)
                     (cons (cons (car sides) (list->string (substv #\space #\+ (string->list (cadr sides))))) query)
                     query)))
             '() (split text #\&)))

(define (route-of path)
  (let loop ([chars (string->list path)] [in-number #f] [out '()])
    (cond [(null? chars) (list->string (reverse out))]
          [(char<=? #\0 (car chars) #\9) (loop (cdr chars) #t (if in-number out (cons* #\d #\i #\: out)))]
          [else (loop (cdr chars) #f (cons (car chars) out))])))

(define (parse-line line)
  (define at 0)
  ; Gives the text up to `stop`, and moves `skip` characters beyond that text.
  (define (field! stop skip)
    (let loop ([i at])
      (cond [(>= i (string-length line)) (error 'parse-line "not a log line" line)]
            [(char=? (string-ref line i) stop) (let ([text (substring line at i)]) (set! at (+ i skip)) text)]
            [else (loop (+ i 1))])))
  (define (number! stop skip) (string->number (field! stop skip)))
  (let* ([visitor (field! #\space 2)]
         [day (number! #\: 1)] [hour (number! #\: 1)] [minute (number! #\: 1)] [second (number! #\] 3)]
         [method (field! #\space 1)]
         [target (split (field! #\" 2) #\?)]
         [status (number! #\space 1)]
         [millis (number! #\m 2)])
    (make-hit visitor (+ (* 86400 day) (* 3600 hour) (* 60 minute) second) method (route-of (car target))
              (parse-query (if (pair? (cdr target)) (cadr target) "")) status millis)))

(define (group-by key items)
  (define groups (make-hashtable string-hash string=?))
  (define keys '())
  (for-each (lambda (item)
              (let* ([k (key item)] [cell (hashtable-cell groups k '())])
                (when (null? (cdr cell)) (set! keys (cons k keys)))
                (set-cdr! cell (cons item (cdr cell)))))
            items)
  (map (lambda (k) (cons k (reverse (hashtable-ref groups k '())))) (reverse keys)))

(define (sessions hits)
  (let loop ([rest (cdr hits)] [current (list (car hits))] [done '()])
    (cond [(null? rest) (cons (reverse current) done)]
          [(> (- (hit-time (car rest)) (hit-time (car current))) session-gap)
           (loop (cdr rest) (list (car rest)) (cons (reverse current) done))]
          [else (loop (cdr rest) (cons (car rest) current) done)])))

(define funnel '("/search" "/item/:id" "/basket" "/checkout"))

(define (progress session)
  (- (length funnel)
     (length (fold-left (lambda (steps h)
                          (if (and (pair? steps) (< (hit-status h) 400) (string=? (hit-route h) (car steps))) (cdr steps) steps))
                        funnel session))))

(define (percentile numbers rank) (list-ref (sort < numbers) (quotient (* (length numbers) rank) 100)))

(define (highest measure groups)
  (car (sort (lambda (a b) (> (cadr a) (cadr b)))
             (map (lambda (group) (list (car group) (measure (cdr group)))) groups))))

(define (main)
  (define hits
    (filter values (map (lambda (line) (guard (failure [(error? failure) #f]) (parse-line line)))
                        (split (random-log) #\newline))))
  (define visits (apply append (map (lambda (group) (sessions (cdr group))) (group-by hit-visitor hits))))
  (define (search-of h) (assoc "q" (hit-query h)))
  (printf "~a hits, ~a bad lines, ~a sessions~%" (length hits) (- line-count (length hits)) (length visits))
  (let ([depths (map progress visits)])
    (printf "funnel: ~{~a~^, ~}~%"
            (map (lambda (step n) (format "~a ~a" step (length (filter (lambda (d) (< n d)) depths)))) funnel (iota 4))))
  (apply printf "slowest route: ~a, 95th percentile ~a ms~%"
         (highest (lambda (group) (percentile (map hit-millis group) 95)) (group-by hit-route hits)))
  (apply printf "top search: ~a, ~a times~%"
         (highest length (group-by (lambda (h) (cdr (search-of h))) (filter search-of hits)))))
(main)
