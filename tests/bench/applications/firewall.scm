; Parses made-up lines of a packet log, and judges each by a list of firewall rules and a table of open flows.
(define seed 82838)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; Calls f on 0 to n-1 in that order, which map does not promise.
(define (tabulate n f)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (f i) made)))))

(define-record-type packet (fields protocol source target port))
(define-record-type from-net (fields base size))
(define-record-type to-net (fields base size))
(define-record-type ports (fields low high))
(define-record-type rule (fields test verdict))

(define (fits? test p)
  (cond ((string? test) (string=? test (packet-protocol p)))
        ((from-net? test) (< -1 (- (packet-source p) (from-net-base test)) (from-net-size test)))
        ((to-net? test) (< -1 (- (packet-target p) (to-net-base test)) (to-net-size test)))
        ((ports? test) (<= (ports-low test) (packet-port p) (ports-high test)))
        (else (case (car test)
                ((not) (not (fits? (cadr test) p)))
                ((all) (for-all (lambda (part) (fits? part p)) (cdr test)))
                ((any) (exists (lambda (part) (fits? part p)) (cdr test)))))))

(define (four-fields text separator)
  (let loop ((i (string-length text)) (end (string-length text)) (parts '()))
    (cond ((= i 0) (if (= (length parts) 3) (cons (substring text 0 end) parts) (raise 'malformed)))
          ((char=? (string-ref text (- i 1)) separator) (loop (- i 1) (- i 1) (cons (substring text i end) parts)))
          (else (loop (- i 1) end parts)))))

(define (number-in text low high)
  (let ((n (string->number text))) (if (and n (<= low n high)) n (raise 'malformed))))

(define (parse-address text)
  (fold-left (lambda (sum part) (+ (* sum 256) (number-in part 0 255))) 0 (four-fields text #\.)))

(define (parse-packet line)
  (apply (lambda (protocol source target port)
           (unless (member protocol '("tcp" "udp" "icmp")) (raise 'malformed))
           (make-packet protocol (parse-address source) (parse-address target) (number-in port 1 65535)))
         (four-fields line #\space)))

(define (random-rule)
  (let* ((source (make-from-net (parse-address (format "10.~a.0.0" (random-below 8))) 65536))
         (target (make-to-net (parse-address (format "192.168.~a.0" (random-below 4))) 256))
         (low (+ 1 (random-below 1000)))
         (test (case (random-below 3)
                 ((0) (list 'all "tcp" source (make-ports low (+ low 200))))
                 ((1) (list 'all target (list 'any "udp" "icmp") (make-ports low (+ low 100))))
                 (else (list 'all source target (list 'not (make-ports low (+ low 600))))))))
    (make-rule test (list-ref '(accept drop reject) (random-below 3)))))

(define rules (tabulate 24 (lambda (_) (random-rule))))
(define flows (make-hashtable equal-hash equal?))

(define (judge! p now)
  (let ((flow (list (packet-source p) (packet-target p))))
    (if (< now (hashtable-ref flows flow 0))
        'established
        (let* ((found (find (lambda (r) (fits? (rule-test r) p)) rules))
               (verdict (if found (rule-verdict found) 'drop)))
          (when (eq? verdict 'accept) (hashtable-set! flows flow (+ now 5000)))
          verdict))))

(define (random-line)
  (let* ((protocol (if (= (random-below 50) 0) "gre" (list-ref '("tcp" "tcp" "udp" "icmp") (random-below 4))))
         (net (random-below 8))
         (host (* 5 (random-below 54)))
         (subnet (random-below 4))
         (server (random-below 4)))
    (format "~a 10.~a.0.~a 192.168.~a.~a ~a" protocol net host subnet server (random-below 1200))))

(define counts (make-eq-hashtable))
(define hash 0)

(do ((now 0 (+ now 1))) ((= now 50000))
  (let* ((line (random-line))
         (p (guard (reason ((eq? reason 'malformed) #f)) (parse-packet line)))
         (verdict (if p (judge! p now) 'malformed)))
    (hashtable-update! counts verdict add1 0)
    (when (eq? verdict 'accept) (set! hash (mix hash (packet-port p))))))

(for-each (lambda (verdict) (printf "~a ~a~%" verdict (hashtable-ref counts verdict 0)))
          '(accept drop reject established malformed))
(printf "checksum ~a~%" hash)
