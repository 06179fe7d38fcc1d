; Shortest paths on a road map, and the scheduling of dependent tasks, both with a binary heap.

(define rounds 12)
(define side 50)
(define task-count 1500)

(define seed 95854)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

; A priority queue of numbered things. Of equal priorities, the lower number comes first.

(define-record-type entry (fields priority item))
(define-record-type heap (fields (mutable entries) (mutable size)))

(define (new-heap) (make-heap (make-vector 16 #f) 0))

(define (heap-empty? heap) (= (heap-size heap) 0))

(define (before? a b)
  (or (< (entry-priority a) (entry-priority b))
      (and (= (entry-priority a) (entry-priority b)) (< (entry-item a) (entry-item b)))))

(define (grow! heap)
  (let ((larger (make-vector (* 2 (heap-size heap)) #f)))
    (do ((i 0 (+ i 1))) ((= i (heap-size heap)))
      (vector-set! larger i (vector-ref (heap-entries heap) i)))
    (heap-entries-set! heap larger)))

(define (heap-push! heap priority item)
  (when (= (heap-size heap) (vector-length (heap-entries heap))) (grow! heap))
  (let ((new (make-entry priority item)) (entries (heap-entries heap)) (size (heap-size heap)))
    (heap-size-set! heap (+ size 1))
    (let rise ((i size))
      (let ((parent (quotient (- i 1) 2)))
        (cond ((and (> i 0) (before? new (vector-ref entries parent)))
               (vector-set! entries i (vector-ref entries parent))
               (rise parent))
              (else (vector-set! entries i new)))))))

(define (heap-pop! heap)
  (let* ((entries (heap-entries heap))
         (size (- (heap-size heap) 1))
         (top (vector-ref entries 0))
         (moved (vector-ref entries size)))
    (heap-size-set! heap size)
    (let sink ((i 0))
      (let* ((left (+ (* 2 i) 1))
             (child (if (and (< (+ left 1) size) (before? (vector-ref entries (+ left 1)) (vector-ref entries left)))
                        (+ left 1)
                        left)))
        (cond ((and (< child size) (before? (vector-ref entries child) moved))
               (vector-set! entries i (vector-ref entries child))
               (sink child))
              (else (vector-set! entries i moved)))))
    top))

; Roads: a grid of junctions, with some streets missing.

(define junctions (* side side))
(define-record-type road (fields to minutes))
(define-record-type route (fields minutes stops))

(define (random-road-map)
  (define roads (make-vector junctions '()))
  (define (connect! a b)
    (when (> (random 10) 1)
      (let ((minutes (+ 10 (random 51))))
        (vector-set! roads a (cons (make-road b minutes) (vector-ref roads a)))
        (vector-set! roads b (cons (make-road a minutes) (vector-ref roads b))))))
  (do ((j 0 (+ j 1))) ((= j junctions) roads)
    (when (< (mod j side) (- side 1)) (connect! j (+ j 1)))
    (when (< (+ j side) junctions) (connect! j (+ j side)))))

(define (no-estimate j) 0)

(define (distance-to goal)
  (lambda (j)
    (* 10 (+ (abs (- (mod j side) (mod goal side))) (abs (- (quotient j side) (quotient goal side)))))))

(define settled 0)

; A* search, which is Dijkstra's when there is no estimate.
(define (shortest-route roads start goal estimate)
  (define best (make-eqv-hashtable))
  (define previous (make-eqv-hashtable))
  (define frontier (new-heap))
  (define (stops-to j later)
    (if (= j start) (cons j later) (stops-to (hashtable-ref previous j #f) (cons j later))))
  (define (relax! from so-far r)
    (let ((minutes (+ so-far (road-minutes r))) (known (hashtable-ref best (road-to r) #f)))
      (when (or (not known) (< minutes known))
        (hashtable-set! best (road-to r) minutes)
        (hashtable-set! previous (road-to r) from)
        (heap-push! frontier (+ minutes (estimate (road-to r))) (road-to r)))))
  (hashtable-set! best start 0)
  (heap-push! frontier (estimate start) start)
  (let next ()
    (and (not (heap-empty? frontier))
         (let* ((top (heap-pop! frontier)) (j (entry-item top)) (so-far (hashtable-ref best j #f)))
           (cond ((= j goal) (make-route so-far (stops-to goal '())))
                 ((> (entry-priority top) (+ so-far (estimate j))) (next))
                 (else (set! settled (+ settled 1))
                       (for-each (lambda (r) (relax! j so-far r)) (vector-ref roads j))
                       (next)))))))

; Projects: each task needs some that come before it.

(define-record-type task (fields id hours needs))

(define (random-project)
  (tabulate task-count
            (lambda (id)
              (let ((hours (+ 1 (random 40))))
                (make-task id hours (tabulate (min id (random 4)) (lambda (i) (- id 1 (random (min id 60))))))))))

(define (followers-in project)
  (define followers (make-vector task-count '()))
  (for-each (lambda (task)
              (for-each (lambda (need) (vector-set! followers need (cons (task-id task) (vector-ref followers need))))
                        (task-needs task)))
            project)
  followers)

; For each task, the hours of the longest chain that starts with it.
(define (chain-lengths project followers)
  (define chains (make-vector task-count 0))
  (for-each (lambda (task)
              (let ((later (map (lambda (f) (vector-ref chains f)) (vector-ref followers (task-id task)))))
                (vector-set! chains (task-id task) (+ (task-hours task) (fold-left max 0 later)))))
            (reverse project))
  chains)

; A free worker takes the ready task with the longest chain. Gives the hour at which all are done.
(define (schedule project workers)
  (define tasks (list->vector project))
  (define followers (followers-in project))
  (define chains (chain-lengths project followers))
  (define waiting (make-vector task-count 0))
  (define ready (new-heap))
  (define running (new-heap))
  (define (wait-for! id count)
    (vector-set! waiting id count)
    (when (= count 0) (heap-push! ready (- (vector-ref chains id)) id)))
  (for-each (lambda (task) (wait-for! (task-id task) (length (task-needs task)))) project)
  (let step ((now 0))
    (cond ((and (< (heap-size running) workers) (not (heap-empty? ready)))
           (let ((id (entry-item (heap-pop! ready))))
             (heap-push! running (+ now (task-hours (vector-ref tasks id))) id))
           (step now))
          ((heap-empty? running) now)
          (else
           (let ((done (heap-pop! running)))
             (for-each (lambda (f) (wait-for! f (- (vector-ref waiting f) 1)))
                       (vector-ref followers (entry-item done)))
             (step (entry-priority done)))))))

(define (report-routes name roads trips estimate-for)
  (set! settled 0)
  (let ((routes (filter route?
                        (map (lambda (trip) (shortest-route roads (car trip) (cdr trip) (estimate-for (cdr trip))))
                             trips))))
    (printf "~a routes ~a minutes ~a stops ~a settled ~a~%" name (length routes)
            (fold-left + 0 (map route-minutes routes)) (fold-left mix 0 (apply append (map route-stops routes)))
            settled)))

(let* ((roads (random-road-map))
       (trips (tabulate (* 6 rounds) (lambda (i) (let ((start (random junctions))) (cons start (random junctions)))))))
  (report-routes "dijkstra" roads trips (lambda (goal) no-estimate))
  (report-routes "a-star" roads trips distance-to))

(let ((projects (tabulate rounds (lambda (i) (random-project)))))
  (for-each (lambda (workers)
              (let ((hours (map (lambda (project) (schedule project workers)) projects)))
                (printf "workers ~a hours ~a checksum ~a~%" workers (fold-left + 0 hours) (fold-left mix 0 hours))))
            '(4 16 64)))
