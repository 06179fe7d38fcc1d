; Compresses generated text with LZW and with Huffman codes, and expands it again.

(define text-count 11)
(define words-a-text 4000)

(define seed 99765)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

; Streams of bits, the most significant first.

(define-record-type writer (fields port extract (mutable pending) (mutable count)))
(define-record-type reader (fields bytes (mutable position)))

(define (new-writer)
  (let-values (((port extract) (open-bytevector-output-port)))
    (make-writer port extract 0 0)))

(define (write-bits! w value width)
  (let flush ((bits (logor (ash (writer-pending w) width) value)) (n (+ (writer-count w) width)))
    (cond ((< n 8) (writer-pending-set! w bits) (writer-count-set! w n))
          (else (put-u8 (writer-port w) (ash bits (- 8 n)))
                (flush (logand bits (- (ash 1 (- n 8)) 1)) (- n 8))))))

(define (finish! w)
  (write-bits! w 0 7)
  ((writer-extract w)))

(define (read-bit! r)
  (let ((at (reader-position r)))
    (reader-position-set! r (+ at 1))
    (logand (ash (bytevector-u8-ref (reader-bytes r) (quotient at 8)) (- (mod at 8) 7)) 1)))

(define (read-bits! r width)
  (do ((i 0 (+ i 1)) (value 0 (+ (* 2 value) (read-bit! r))))
      ((= i width) value)))

; LZW, with codes of twelve bits. A full dictionary stops growing.

(define code-limit 4096)

(define (lzw-compress text)
  (define codes (make-hashtable string-hash string=?))
  (define w (new-writer))
  (do ((b 0 (+ b 1))) ((= b 256))
    (hashtable-set! codes (string (integer->char b)) b))
  (write-bits! w (string-length text) 24)
  (let loop ((phrase (substring text 0 1)) (i 1))
    (if (= i (string-length text))
        (write-bits! w (hashtable-ref codes phrase #f) 12)
        (let* ((next (substring text i (+ i 1))) (longer (string-append phrase next)))
          (cond ((hashtable-contains? codes longer) (loop longer (+ i 1)))
                (else (write-bits! w (hashtable-ref codes phrase #f) 12)
                      (when (< (hashtable-size codes) code-limit)
                        (hashtable-set! codes longer (hashtable-size codes)))
                      (loop next (+ i 1)))))))
  (finish! w))

(define (lzw-expand bytes)
  (define r (make-reader bytes 0))
  (define phrases (make-vector code-limit #f))
  (define size (read-bits! r 24))
  (do ((b 0 (+ b 1))) ((= b 256))
    (vector-set! phrases b (string (integer->char b))))
  (let loop ((parts (list (vector-ref phrases (read-bits! r 12)))) (done 1) (known 256))
    (if (= done size)
        (apply string-append (reverse parts))
        (let* ((previous (car parts))
               (phrase (or (vector-ref phrases (read-bits! r 12))
                           (string-append previous (substring previous 0 1)))))
          (when (< known code-limit)
            (vector-set! phrases known (string-append previous (substring phrase 0 1))))
          (loop (cons phrase parts) (+ done (string-length phrase)) (+ known 1))))))

; Huffman codes. A tree is a byte or a pair of trees, and is written ahead of the text.

(define-record-type weighted (fields weight tree))
(define-record-type codeword (fields bits width))

(define (insert-weighted new queue)
  (if (or (null? queue) (< (weighted-weight new) (weighted-weight (car queue))))
      (cons new queue)
      (cons (car queue) (insert-weighted new (cdr queue)))))

(define (huffman-tree text)
  (define counts (make-vector 256 0))
  (string-for-each (lambda (c) (let ((b (char->integer c))) (vector-set! counts b (+ (vector-ref counts b) 1)))) text)
  (let combine ((queue (sort (lambda (a b) (< (weighted-weight a) (weighted-weight b)))
                             (map (lambda (b) (make-weighted (vector-ref counts b) b))
                                  (filter (lambda (b) (> (vector-ref counts b) 0)) (iota 256))))))
    (if (null? (cdr queue))
        (weighted-tree (car queue))
        (let ((a (car queue)) (b (cadr queue)))
          (combine (insert-weighted (make-weighted (+ (weighted-weight a) (weighted-weight b))
                                                   (cons (weighted-tree a) (weighted-tree b)))
                                    (cddr queue)))))))

(define (add-codewords! book tree bits width)
  (cond ((pair? tree)
         (add-codewords! book (car tree) (* 2 bits) (+ width 1))
         (add-codewords! book (cdr tree) (+ (* 2 bits) 1) (+ width 1)))
        (else (hashtable-set! book tree (make-codeword bits width)))))

(define (write-tree! w tree)
  (cond ((pair? tree) (write-bits! w 0 1) (write-tree! w (car tree)) (write-tree! w (cdr tree)))
        (else (write-bits! w 1 1) (write-bits! w tree 8))))

(define (read-tree! r)
  (if (= (read-bit! r) 1)
      (read-bits! r 8)
      (let ((left (read-tree! r))) (cons left (read-tree! r)))))

(define (huffman-compress text)
  (define tree (huffman-tree text))
  (define book (make-eqv-hashtable))
  (define w (new-writer))
  (add-codewords! book tree 0 0)
  (write-bits! w (string-length text) 24)
  (write-tree! w tree)
  (string-for-each (lambda (c)
                     (let ((word (hashtable-ref book (char->integer c) #f)))
                       (write-bits! w (codeword-bits word) (codeword-width word))))
                   text)
  (finish! w))

(define (read-symbol! r tree)
  (if (pair? tree) (read-symbol! r (if (= (read-bit! r) 0) (car tree) (cdr tree))) tree))

(define (huffman-expand bytes)
  (let* ((r (make-reader bytes 0)) (size (read-bits! r 24)) (tree (read-tree! r)))
    (list->string (tabulate size (lambda (i) (integer->char (read-symbol! r tree)))))))

; The texts: invented words, some much more common than others.

(define (skewed n) (random (+ 1 (random n))))

(define (random-word)
  (list->string (tabulate (+ 2 (random 7)) (lambda (i) (string-ref "etaoinshrdlcumwfgypbvkjxqz" (skewed 26))))))

(define vocabulary (list->vector (tabulate 400 (lambda (i) (random-word)))))

(define (random-text)
  (apply string-append
         (tabulate words-a-text
                   (lambda (i)
                     (let ((word (vector-ref vocabulary (skewed 400))))
                       (string-append word (case (random 16) ((0) ".\n") ((1) ", ") (else " "))))))))

(define (report name compress expand texts)
  (let ((packed (map compress texts)))
    (printf "~a bytes ~a checksum ~a restored ~a~%" name
            (fold-left + 0 (map bytevector-length packed))
            (fold-left (lambda (sum bytes) (fold-left mix sum (bytevector->u8-list bytes))) 0 packed)
            (fold-left + 0 (map (lambda (text bytes) (if (string=? text (expand bytes)) 1 0)) texts packed)))))

(let ((texts (tabulate text-count (lambda (i) (random-text)))))
  (printf "texts ~a bytes ~a~%" text-count (fold-left + 0 (map string-length texts)))
  (report "lzw" lzw-compress lzw-expand texts)
  (report "huffman" huffman-compress huffman-expand texts))
