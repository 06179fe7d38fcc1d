; Applies shell-like operations to a persistent tree of directories, with snapshots and error reports.
(define seed 106021)
(define (random-below n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix hash n) (mod (+ (* hash 31) n) 1000000007))

; A file is its size, and a directory is an association list of its entries.
(define (directory? entry) (or (pair? entry) (null? entry)))
(define (child directory name) (cond ((assoc name directory) => cdr) (else #f)))

(define (with-child directory name entry)
  (cond ((null? directory) (if entry (list (cons name entry)) '()))
        ((string=? (caar directory) name) (if entry (cons (cons name entry) (cdr directory)) (cdr directory)))
        (else (cons (car directory) (with-child (cdr directory) name entry)))))

(define (parse-path text)
  (let loop ((i (string-length text)) (end (string-length text)) (parts '()))
    (cond ((and (> i 0) (not (char=? (string-ref text (- i 1)) #\/))) (loop (- i 1) end parts))
          ((< i 0) parts)
          (else (loop (- i 1) (- i 1) (if (< i end) (cons (substring text i end) parts) parts))))))

(define (look-up entry path)
  (cond ((null? path) entry)
        ((directory? entry) (look-up (or (child entry (car path)) (raise 'missing)) (cdr path)))
        (else (raise 'not-directory))))

; Gives a tree in which the entry at path is what change makes of it. #f stands for no entry.
(define (update directory path change)
  (let ((old (child directory (car path))))
    (with-child directory (car path)
                (cond ((null? (cdr path)) (change old))
                      ((directory? old) (update old (cdr path) change))
                      (else (raise (if old 'not-directory 'missing)))))))

(define (create root path entry) (update root path (lambda (old) (if old (raise 'exists) entry))))

(define (append-to root path bytes)
  (update root path (lambda (old) (if (directory? old) (raise 'is-directory) (+ (or old 0) bytes)))))

(define (delete root path) (update root path (lambda (old) (if old #f (raise 'missing)))))

(define (disk-usage entry)
  (if (directory? entry) (fold-left (lambda (sum item) (+ sum (disk-usage (cdr item)))) 1 entry) entry))

(define folders (vector "src" "doc" "lib" "test" "tmp"))
(define files (vector "main.c" "notes.txt" "index.html" "data.csv" "Makefile" "tmp"))

(define (random-path depth leaves)
  (if (= depth 0)
      (string-append "/" (vector-ref leaves (random-below (vector-length leaves))))
      (let ((folder (vector-ref folders (random-below 5))))
        (string-append "/" folder (random-path (- depth 1) leaves)))))

(define hash 0)

(define (random-operation root)
  (let* ((roll (random-below 20))
         (depth (random-below 4))
         (path (parse-path (random-path depth (if (< roll 8) folders files)))))
    (case roll
      ((0 1 2 3 4 5) (create root path '()))
      ((6) (set! hash (mix hash (disk-usage (look-up root path)))) root)
      ((7) (if (< depth 2) root (delete root path)))
      ((8 9) (delete root path))
      ((10 11) (let* ((target (parse-path (random-path depth files))) (without (delete root path)))
                 (create without target (look-up root path))))
      (else (append-to root path (random-below 4096))))))

(define errors (make-eq-hashtable))

(define (attempt root)
  (guard (reason ((symbol? reason) (hashtable-update! errors reason add1 0) root))
    (random-operation root)))

(define snapshots
  (let loop ((i 1) (root '()) (kept '()))
    (if (> i 80000)
        (cons root kept)
        (loop (+ i 1) (attempt root) (if (= (mod i 1000) 0) (cons root kept) kept)))))

(printf "final usage ~a, queries ~a~%" (disk-usage (car snapshots)) hash)
(printf "~a snapshots, checksum ~a~%" (length snapshots) (fold-left + 0 (map disk-usage snapshots)))
(for-each (lambda (reason) (printf "~a ~a~%" reason (hashtable-ref errors reason 0)))
          '(missing exists not-directory is-directory))
