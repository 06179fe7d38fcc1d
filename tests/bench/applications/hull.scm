; Surveys groves of trees: fences each with its convex hull, and finds its closest pair and the wells inside the fence.
(define groves 75)
(define trees-per-grove 1200)
(define wells-per-grove 600)

(define-record-type point (fields x y))
(define-record-type survey (fields posts fence area span gap wells))

(define (turn a b c)
  (fl- (fl* (fl- (point-x b) (point-x a)) (fl- (point-y c) (point-y a)))
       (fl* (fl- (point-y b) (point-y a)) (fl- (point-x c) (point-x a)))))

(define (rotate polygon) (append (cdr polygon) (list (car polygon))))

(define seed 1972)
(define (uniform)
  (set! seed (mod (* seed 48271) 2147483647))
  (fl/ (fixnum->flonum seed) 2147483647.0))

(define (collect-times n thunk)
  (let loop ([i 0] [out '()])
    (if (= i n) (reverse out) (loop (+ i 1) (cons (thunk) out)))))

(define (scatter count radius)
  (define (offset) (fl* radius (fl- (fl+ (uniform) (uniform)) 1.0)))
  (collect-times count (lambda () (let ([x (offset)]) (make-point x (offset))))))

(define (distance a b)
  (let ([dx (fl- (point-x a) (point-x b))] [dy (fl- (point-y a) (point-y b))])
    (flsqrt (fl+ (fl* dx dx) (fl* dy dy)))))

(define (west-of? a b)
  (or (fl< (point-x a) (point-x b))
      (and (fl= (point-x a) (point-x b)) (fl< (point-y a) (point-y b)))))

(define (south-of? a b) (fl< (point-y a) (point-y b)))

(define (half-hull points)
  (define (extend chain p)
    (if (or (null? chain) (null? (cdr chain)) (fl> (turn (cadr chain) (car chain) p) 0.0))
        (cons p chain)
        (extend (cdr chain) p)))
  (reverse (cdr (fold-left extend '() points))))

(define (convex-hull sorted) (append (half-hull sorted) (half-hull (reverse sorted))))

(define (perimeter polygon) (fold-left fl+ 0.0 (map distance polygon (rotate polygon))))

(define (area polygon)
  (fl/ (fold-left fl+ 0.0 (map (lambda (a b) (turn (car polygon) a b)) polygon (rotate polygon))) 2.0))

(define (diameter polygon)
  (fold-left (lambda (widest a) (fold-left (lambda (widest b) (flmax widest (distance a b))) widest polygon))
             0.0 polygon))

(define (count-inside polygon points)
  (let ([following (rotate polygon)])
    (length (filter (lambda (p) (andmap (lambda (a b) (fl>= (turn a b p) 0.0)) polygon following)) points))))

(define (closest-in-strip strip best)
  (if (null? strip)
      best
      (let scan ([others (cdr strip)] [best best])
        (if (and (pair? others) (fl< (fl- (point-y (car others)) (point-y (car strip))) best))
            (scan (cdr others) (flmin best (distance (car strip) (car others))))
            (closest-in-strip (cdr strip) best)))))

(define (closest-pair sorted count)
  (if (= count 1)
      +inf.0
      (let* ([half (quotient count 2)]
             [east (list-tail sorted half)]
             [middle (point-x (car east))]
             [best (flmin (closest-pair (list-head sorted half) half) (closest-pair east (- count half)))]
             [strip (filter (lambda (p) (fl< (flabs (fl- (point-x p) middle)) best)) sorted)])
        (closest-in-strip (sort south-of? strip) best))))

(define (survey-grove)
  (let* ([radius (fl+ 200.0 (fl* 600.0 (uniform)))]
         [trees (sort west-of? (scatter trees-per-grove radius))]
         [fence (convex-hull trees)])
    (make-survey (length fence) (perimeter fence) (area fence) (diameter fence)
                 (closest-pair trees trees-per-grove)
                 (count-inside fence (scatter wells-per-grove 1000.0)))))

(define (main)
  (define surveys (collect-times groves survey-grove))
  (define (over combine start field) (fold-left combine start (map field surveys)))
  (printf "~a groves need ~a posts and ~,2f m of fence~%" groves (over + 0 survey-posts) (over fl+ 0.0 survey-fence))
  (printf "they enclose ~,2f hectares and ~a wells~%" (fl/ (over fl+ 0.0 survey-area) 10000.0) (over + 0 survey-wells))
  (printf "widest grove ~,2f m, closest trees ~,4f m~%" (over flmax 0.0 survey-span) (over flmin +inf.0 survey-gap)))
(main)
