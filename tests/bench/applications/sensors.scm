; Statistics over a stream of sensor readings: running moments, smoothing, alarms, and medians and trends of windows.

(define ticks 10000)
(define sensor-count 24)
(define window-size 32)

(define seed 93859)

(define (random n)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed n))

(define (mix sum n) (mod (+ (* sum 31) n) 1000000007))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items)))
      ((= i count) (reverse items))))

(define-record-type reading (fields sensor quantity value))

; A reading in standard units, or #f if it is out of the instrument's range.
(define (calibrate reading)
  (let ((x (reading-value reading)))
    (case (reading-quantity reading)
      ((temperature) (and (fl<= -40.0 x 140.0) (fl/ (fl- x 32.0) 1.8)))
      ((humidity) (and (fl<= 0.0 x 100.0) (fl* x (fl- 1.02 (fl* 0.0004 x)))))
      ((pressure) (and (fl<= 800.0 x 1100.0) (fl* x 0.1))))))

; Running moments, by Welford's method.

(define-record-type moments (fields count mean squares low high))

(define no-moments (make-moments 0 0.0 0.0 +inf.0 -inf.0))

(define (observe m x)
  (let* ((count (+ (moments-count m) 1))
         (delta (fl- x (moments-mean m)))
         (new-mean (fl+ (moments-mean m) (fl/ delta (fixnum->flonum count)))))
    (make-moments count new-mean (fl+ (moments-squares m) (fl* delta (fl- x new-mean)))
                  (flmin (moments-low m) x) (flmax (moments-high m) x))))

(define (deviation m)
  (if (< (moments-count m) 2)
      0.0
      (flsqrt (fl/ (moments-squares m) (fixnum->flonum (- (moments-count m) 1))))))

; Windows.

(define (mean samples) (fl/ (fold-left fl+ 0.0 samples) (fixnum->flonum (length samples))))

(define (quantile samples q)
  (let* ((sorted (sort fl< samples))
         (place (fl* q (fixnum->flonum (- (length sorted) 1))))
         (below (flonum->fixnum place))
         (a (list-ref sorted below))
         (b (list-ref sorted (min (+ below 1) (- (length sorted) 1)))))
    (fl+ a (fl* (fl- b a) (fl- place (fixnum->flonum below))))))

; The slope of the least-squares line.
(define (trend samples)
  (let* ((middle (fl/ (fixnum->flonum (- (length samples) 1)) 2.0))
         (level (mean samples))
         (times (tabulate (length samples) (lambda (i) (fl- (fixnum->flonum i) middle)))))
    (fl/ (fold-left fl+ 0.0 (map (lambda (t x) (fl* t (fl- x level))) times samples))
         (fold-left fl+ 0.0 (map fl* times times)))))

(define-record-type summary (fields median scatter trend))

(define (summarize samples)
  (let ((median (quantile samples 0.5)))
    (make-summary median (quantile (map (lambda (x) (flabs (fl- x median))) samples) 0.5) (trend samples))))

; What is known of each sensor.

(define-record-type track
  (fields quantity (mutable moments) (mutable smoothed) (mutable window) (mutable summaries)))

(define tracks (make-hashtable string-hash string=?))
(define newest-tracks '())
(define histogram (make-vector 8 0))
(define rejected 0)
(define alarms 0)

(define (track-for reading first)
  (or (hashtable-ref tracks (reading-sensor reading) #f)
      (let ((t (make-track (reading-quantity reading) no-moments first '() '())))
        (hashtable-set! tracks (reading-sensor reading) t)
        (set! newest-tracks (cons t newest-tracks))
        t)))

(define (note-surprise! z)
  (let ((bin (min 7 (flonum->fixnum (fl* z 2.0)))))
    (vector-set! histogram bin (+ (vector-ref histogram bin) 1)))
  (when (fl> z 3.0) (set! alarms (+ alarms 1))))

(define (update! t x)
  (let ((error (fl- x (track-smoothed t))) (spread (deviation (track-moments t))))
    (when (fl> spread 0.0) (note-surprise! (fl/ (flabs error) spread)))
    (track-smoothed-set! t (fl+ (track-smoothed t) (fl* 0.125 error))))
  (track-moments-set! t (observe (track-moments t) x))
  (track-window-set! t (cons x (track-window t)))
  (when (= (mod (moments-count (track-moments t)) window-size) 0)
    (track-summaries-set! t (cons (summarize (reverse (track-window t))) (track-summaries t)))
    (track-window-set! t '())))

(define (ingest! reading)
  (let ((x (calibrate reading)))
    (if x (update! (track-for reading x) x) (set! rejected (+ rejected 1)))))

; The stream: a daily cycle with noise, a few spikes and a few faults.

(define-record-type sensor (fields name quantity base swing))

(define (uniform) (fl/ (fixnum->flonum (random 1000000)) 1000000.0))

(define (new-sensor i)
  (apply (lambda (quantity base swing)
           (make-sensor (format "~a-~a" quantity i) quantity (fl+ base (fl* 10.0 (uniform))) swing))
         (list-ref '((temperature 60.0 12.0) (humidity 50.0 15.0) (pressure 990.0 8.0)) (mod i 3))))

(define (measure s tick)
  (let* ((phase (fl/ (fixnum->flonum (mod tick 288)) 288.0))
         (cycle (fl- (fl* 8.0 phase (fl- 1.0 phase)) 1.0))
         (first (uniform))
         (noise (fl- first (uniform)))
         (glitch (case (random 200) ((0) 100.0) ((1 2) 3.0) (else 0.0))))
    (make-reading (sensor-name s) (sensor-quantity s)
                  (fl+ (sensor-base s) (fl* (sensor-swing s) (fl+ cycle (fl* 0.5 noise) glitch))))))

(define (millionths x) (flonum->fixnum (flfloor (fl* x 1000000.0))))

(define (report quantity)
  (let* ((chosen (filter (lambda (t) (eq? (track-quantity t) quantity)) (reverse newest-tracks)))
         (all (map track-moments chosen))
         (summaries (apply append (map (lambda (t) (reverse (track-summaries t))) chosen))))
    (printf "~a mean ~,4f deviation ~,4f range ~,4f p90 ~,4f scatter ~,4f trends ~a~%" quantity
            (mean (map moments-mean all))
            (mean (map deviation all))
            (fl- (apply flmax (map moments-high all)) (apply flmin (map moments-low all)))
            (quantile (map summary-median summaries) 0.9)
            (mean (map summary-scatter summaries))
            (fold-left mix 0 (map (lambda (s) (millionths (summary-trend s))) summaries)))))

(let ((sensors (tabulate sensor-count new-sensor)))
  (do ((tick 0 (+ tick 1))) ((= tick ticks))
    (for-each (lambda (s) (ingest! (measure s tick))) sensors)))
(for-each report '(temperature humidity pressure))
(printf "rejected ~a alarms ~a histogram ~a~%" rejected alarms (vector->list histogram))
