; Parses a template with loops, conditions and filters, and renders invoices with it.
(define rounds 7000)

(define seed 20011)
(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))
(define (pick items) (list-ref items (random (length items))))
(define (tabulate n make)
  (let loop ((i 0) (made '()))
    (if (= i n) (reverse made) (loop (+ i 1) (cons (make i) made)))))
(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))
(define (mix-string sum text)
  (do ((i 0 (+ i 1)) (sum sum (mix sum (char->integer (string-ref text i)))))
      ((= i (string-length text)) sum)))

(define (split text separator)
  (let loop ((i (- (string-length text) 1)) (end (string-length text)) (parts '()))
    (define (with-part) (if (= (+ i 1) end) parts (cons (substring text (+ i 1) end) parts)))
    (cond ((< i 0) (with-part))
          ((char=? (string-ref text i) separator) (loop (- i 1) i (with-part)))
          (else (loop (- i 1) end parts)))))

(define (find-double text c from)
  (cond ((>= (+ from 1) (string-length text)) #f)
        ((char=? c (string-ref text from) (string-ref text (+ from 1))) from)
        (else (find-double text c (+ from 1)))))

(define (escape text)
  (call-with-string-output-port
    (lambda (out)
      (string-for-each (lambda (c)
                         (case c
                           ((#\&) (put-string out "&amp;"))
                           ((#\<) (put-string out "&lt;"))
                           ((#\>) (put-string out "&gt;"))
                           (else (put-char out c))))
                       text))))

(define (money cents) (format "~a.~a~a" (quotient cents 100) (mod (quotient cents 10) 10) (mod cents 10)))
(define (pad text) (string-append (make-string (max 0 (- 10 (string-length text))) #\space) text))
(define (join items)
  (if (null? items) "" (fold-left (lambda (text item) (string-append text ", " item)) (car items) (cdr items))))
(define (compose f g) (lambda (v) (f (g v))))
(define (ref alist key) (cond ((assoc key alist) => cdr) (else #f)))

(define filters
  `(("escape" . ,escape) ("money" . ,money) ("upper" . ,string-upcase) ("count" . ,length)
    ("pad" . ,pad) ("join" . ,join)))

(define (tokenize source)
  (let loop ((from 0) (tokens '()))
    (let ((open (find-double source #\{ from)))
      (if open
          (let ((close (find-double source #\} open)))
            (loop (+ close 2) (cons* (list 'tag (substring source (+ open 2) close))
                                     (list 'text (substring source from open)) tokens)))
          (reverse (cons (list 'text (substring source from (string-length source))) tokens))))))

(define (parse-template source)
  (define tokens (tokenize source))
  ; Reads nodes up to an else or an end, and drops that tag.
  (define (block nodes)
    (if (null? tokens)
        (reverse nodes)
        (let ((token (car tokens)))
          (set! tokens (cdr tokens))
          (if (eq? (car token) 'text)
              (block (cons token nodes))
              (let ((words (split (cadr token) #\space)))
                (case (car words)
                  (("else" "end") (reverse nodes))
                  (("if") (let* ((yes (block '())) (no (block '())))
                            (block (cons (list 'if (split (cadr words) #\.) yes no) nodes))))
                  (("for") (block (cons (list 'for (cadr words) (split (cadddr words) #\.) (block '())) nodes)))
                  (else
                   (let ((pipeline (fold-left (lambda (f name) (compose (ref filters name) f)) values (cdr words))))
                     (block (cons (list 'show (split (car words) #\.) pipeline) nodes))))))))))
  (block '()))

(define (look-up scope path) (fold-left (lambda (value key) (and value (ref value key))) scope path))
(define (render nodes scope) (apply string-append (map (lambda (node) (render-node scope node)) nodes)))

(define (render-node scope node)
  (record-case node
    ((text) (text) text)
    ((show) (path pipeline) (let ((v (pipeline (look-up scope path)))) (if (string? v) v (number->string v))))
    ((if) (path yes no) (render (if (look-up scope path) yes no) scope))
    ((for) (name path body)
     (apply string-append (map (lambda (item) (render body (cons (cons name item) scope))) (look-up scope path))))))

(define invoice-source
  (string-append
    "<h1>Invoice {{ number }} for {{ customer.name escape }}</h1>\n"
    "{{ if customer.member }}<p>Member in {{ customer.city upper }}</p>{{ else }}<p>Guest</p>{{ end }}\n"
    "{{ for item in items }}<li>{{ item.title upper escape }} x{{ item.count }} {{ item.price money pad }}"
    "{{ if item.sale }} (sale){{ else }}{{ end }}{{ for tag in item.tags }} #{{ tag }}{{ end }}</li>\n{{ end }}"
    "<p>{{ items count }} items; {{ notes join escape }}</p>\n"))
(define words '("nuts & bolts" "lamp" "<b>desk</b>" "cable" "green tea" "paper" "ink" "chair"))
(define (random-words n) (tabulate n (lambda (i) (pick words))))

(define (random-item i)
  (let* ((title (pick words)) (count (+ 1 (random 9))) (price (random 90000)) (sale (= (random 5) 0)))
    `(("title" . ,title) ("count" . ,count) ("price" . ,price) ("sale" . ,sale)
      ("tags" . ,(random-words (random 3))))))

(define (random-invoice number)
  (let* ((name (pick '("Ada" "Smith & Sons" "Grace" "<anon>"))) (city (pick '("Ghent" "Oslo" "Porto")))
         (member? (= (random 2) 0)) (items (tabulate (+ 1 (random 8)) random-item)))
    `(("number" . ,number) ("customer" ("name" . ,name) ("city" . ,city) ("member" . ,member?))
      ("items" . ,items) ("notes" . ,(random-words (random 4))))))

; The template is read again for every ten pages.
(let ((template '()) (size 0) (sum 0))
  (do ((n 0 (+ n 1))) ((= n rounds))
    (when (= (mod n 10) 0) (set! template (parse-template invoice-source)))
    (let ((page (render template (random-invoice n))))
      (set! size (+ size (string-length page)))
      (set! sum (mix-string sum page))))
  (printf "nodes ~a characters ~a~%checksum ~a~%" (length template) size sum))
