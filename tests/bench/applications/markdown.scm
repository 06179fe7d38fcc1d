; Converts generated Markdown documents to HTML, by way of a syntax tree.

(define document-count 250)

(define seed 80677)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

; Strings.

(define (string-drop s count) (substring s count (string-length s)))

(define (string-at? s part at)
  (let ((n (string-length part)))
    (and (<= (+ at n) (string-length s))
         (let loop ((i 0))
           (or (= i n) (and (char=? (string-ref s (+ at i)) (string-ref part i)) (loop (+ i 1))))))))

(define (string-prefix? s start) (string-at? s start 0))

(define (string-index s part from)
  (cond ((>= from (string-length s)) #f)
        ((string-at? s part from) from)
        (else (string-index s part (+ from 1)))))

(define (string-join strings separator)
  (if (null? strings)
      ""
      (apply string-append (car strings)
             (fold-right (lambda (s rest) (cons* separator s rest)) '() (cdr strings)))))

(define (string-split s separator)
  (let loop ((from 0) (at 0) (parts '()))
    (cond ((= at (string-length s)) (reverse (cons (substring s from at) parts)))
          ((char=? (string-ref s at) separator) (loop (+ at 1) (+ at 1) (cons (substring s from at) parts)))
          (else (loop from (+ at 1) parts)))))

(define (string-replace s old new)
  (let ((parts (string-split s old)))
    (if (null? (cdr parts)) s (string-join parts new))))

; Parsing.

; The span that opens at `at` paired with the index after it, or #f if none does.
(define (parse-span text at)
  (case (string-ref text at)
    ((#\`)
     (let ((end (string-index text "`" (+ at 1))))
       (and end (cons (list 'code (substring text (+ at 1) end)) (+ end 1)))))
    ((#\_)
     (let ((end (string-index text "_" (+ at 1))))
       (and end (cons (list 'em (parse-inlines (substring text (+ at 1) end))) (+ end 1)))))
    ((#\*)
     (let ((end (and (string-at? text "**" at) (string-index text "**" (+ at 2)))))
       (and end (cons (list 'strong (parse-inlines (substring text (+ at 2) end))) (+ end 2)))))
    ((#\[)
     (let* ((middle (string-index text "](" at))
            (end (and middle (string-index text ")" middle))))
       (and end (cons (list 'link (substring text (+ middle 2) end)
                            (parse-inlines (substring text (+ at 1) middle)))
                      (+ end 1)))))
    (else #f)))

(define (parse-inlines text)
  (define (with-text from to nodes)
    (if (< from to) (cons (substring text from to) nodes) nodes))
  (let scan ((from 0) (at 0) (nodes '()))
    (cond ((= at (string-length text)) (reverse (with-text from at nodes)))
          ((parse-span text at)
           => (lambda (span) (scan (cdr span) (cdr span) (cons (car span) (with-text from at nodes)))))
          (else (scan from (+ at 1) nodes)))))

(define (line-kind line)
  (cond ((string=? line "") 'blank)
        ((string=? line "---") 'rule)
        ((string-prefix? line "#") 'heading)
        ((string-prefix? line "```") 'fence)
        ((string-prefix? line "> ") 'quote)
        ((string-prefix? line "- ") 'item)
        ((string-prefix? line "  ") 'indented)
        (else 'text)))

; The leading lines of one kind, less their first `margin` characters, and the lines after them.
(define (take-run kind margin lines)
  (let loop ((run '()) (lines lines))
    (if (and (pair? lines) (eq? (line-kind (car lines)) kind))
        (loop (cons (string-drop (car lines) margin) run) (cdr lines))
        (values (reverse run) lines))))

(define (parse-block lines)
  (let ((line (car lines)) (kind (line-kind (car lines))))
    (case kind
      ((rule) (values '(rule) (cdr lines)))
      ((heading)
       (let ((level (string-index line " " 0)))
         (values (list 'heading level (parse-inlines (string-drop line (+ level 1)))) (cdr lines))))
      ((fence)
       (do ((rest (cdr lines) (cdr rest)) (code '() (cons (car rest) code)))
           ((string=? (car rest) "```") (values (list 'fence (reverse code)) (cdr rest)))))
      ((quote)
       (let-values (((run rest) (take-run 'quote 2 lines)))
         (values (list 'quote (parse-blocks run)) rest)))
      ((item)
       (let loop ((items '()) (lines lines))
         (if (and (pair? lines) (eq? (line-kind (car lines)) 'item))
             (let-values (((run rest) (take-run 'indented 2 (cdr lines))))
               (loop (cons (parse-blocks (cons (string-drop (car lines) 2) run)) items) rest))
             (values (list 'items (reverse items)) lines))))
      (else
       (let-values (((run rest) (take-run kind 0 lines)))
         (values (list 'paragraph (parse-inlines (string-join run " "))) rest))))))

(define (parse-blocks lines)
  (cond ((null? lines) '())
        ((string=? (car lines) "") (parse-blocks (cdr lines)))
        (else (let-values (((block rest) (parse-block lines)))
                (cons block (parse-blocks rest))))))

; Rendering. `anchors` counts the uses of each heading's id, to keep them distinct.

(define (escape text)
  (string-replace (string-replace (string-replace text #\& "&amp;") #\< "&lt;") #\> "&gt;"))

(define (element tag body) (string-append "<" tag ">" body "</" tag ">"))

(define (render-inlines nodes) (apply string-append (map render-inline nodes)))

(define (render-inline node)
  (if (string? node)
      (escape node)
      (record-case node
        ((code) (text) (element "code" (escape text)))
        ((link) (url label) (format "<a href=\"~a\">~a</a>" (escape url) (render-inlines label)))
        ((em strong) (body) (element (symbol->string (car node)) (render-inlines body))))))

(define (plain-text node)
  (cond ((string? node) node)
        ((eq? (car node) 'code) (cadr node))
        (else (apply string-append (map plain-text (car (last-pair node)))))))

(define (anchor! title anchors)
  (let* ((slug (string-replace (string-downcase (apply string-append (map plain-text title))) #\space "-"))
         (uses (+ (hashtable-ref anchors slug 0) 1)))
    (hashtable-set! anchors slug uses)
    (escape (if (= uses 1) slug (format "~a-~a" slug uses)))))

(define (map-in-order f items)
  (reverse (fold-left (lambda (done item) (cons (f item) done)) '() items)))

(define (render-blocks blocks anchors)
  (string-join (map-in-order (lambda (block) (render-block block anchors)) blocks) "\n"))

(define (render-block block anchors)
  (record-case block
    ((rule) () "<hr>")
    ((heading) (level title)
     (format "<h~a id=\"~a\">~a</h~a>" level (anchor! title anchors) (render-inlines title) level))
    ((paragraph) (body) (element "p" (render-inlines body)))
    ((fence) (code) (element "pre" (escape (string-join code "\n"))))
    ((quote) (body) (element "blockquote" (render-blocks body anchors)))
    ((items) (items)
     (element "ul" (string-join (map-in-order (lambda (item) (element "li" (render-blocks item anchors))) items)
                                "\n")))))

; The documents.

(define words
  (list->vector
    (string-split "the a of River stone Market quickly window R&D x<y garden under seven Letters * and" #\space)))

(define (random-word) (vector-ref words (random (vector-length words))))

(define (random-phrase depth)
  (string-join
    (tabulate (+ 1 (random (+ 2 (* 4 depth))))
              (lambda (i)
                (case (if (= depth 0) 'word (random 20))
                  ((0) (string-append "**" (random-phrase (- depth 1)) "**"))
                  ((1) (string-append "_" (random-phrase (- depth 1)) "_"))
                  ((2) (string-append "`" (random-phrase 0) "`"))
                  ((3) (let ((label (random-phrase 0))) (format "[~a](/page/~a)" label (random 100))))
                  (else (random-word)))))
    " "))

(define (random-block depth)
  (define (indent margin lines) (map (lambda (line) (string-append margin line)) lines))
  (case (random (if (= depth 0) 7 10))
    ((0) (let ((marks (make-string (+ 1 (random 4)) #\#))) (list (string-append marks " " (random-phrase 1)))))
    ((1) (append '("```") (tabulate (+ 1 (random 4)) (lambda (i) (random-phrase 1))) '("```")))
    ((2) '("---"))
    ((7) (indent "> " (random-blocks 2 (- depth 1))))
    ((8 9) (apply append
                  (tabulate (+ 2 (random 3))
                            (lambda (i)
                              (let ((first (string-append "- " (random-phrase 1))))
                                (cons first (indent "  " (random-blocks (random 2) (- depth 1)))))))))
    (else (tabulate (+ 1 (random 4)) (lambda (i) (random-phrase 2))))))

(define (random-blocks count depth)
  (apply append (tabulate count (lambda (i) (append (random-block depth) '(""))))))

(define (mix-string sum s)
  (do ((i 0 (+ i 1)) (sum sum (mix sum (char->integer (string-ref s i)))))
      ((= i (string-length s)) sum)))

(define (main)
  (let loop ((n 0) (read 0) (written 0) (ids 0) (sum 0))
    (if (= n document-count)
        (printf "markdown ~a~%html ~a~%anchors ~a~%checksum ~a~%" read written ids sum)
        (let* ((source (string-join (random-blocks 40 2) "\n"))
               (anchors (make-hashtable string-hash string=?))
               (html (render-blocks (parse-blocks (string-split source #\newline)) anchors)))
          (loop (+ n 1) (+ read (string-length source)) (+ written (string-length html))
                (+ ids (hashtable-size anchors)) (mix-string sum html))))))

(main)
