//! The primitives that call a function for each element of a list.
//!
//! Each is one loop in DPVML, so that the compiler can inline both it and the function. Only
//! `%reverse-onto` mutates, since a continuation captured inside the function may be resumed many times.

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{Fallible, Intrinsic, PAIRS_PER_STEP};
use crate::syntax::Runtime;

const QUESTION_ON_LISTS: &str = "(-> (list*-pred <callable> <list> <list>) <boolean>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(map f list more ...)",
        signature: "(-> (list*-pred <callable> <list> <list>) <list>)",
        doc: "What `f` gives for the first elements of the lists, then the second, in turn until the shortest ends.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (f as)
               (let loop ((as as) (done '()))
                 (if (null? as) (%reverse-onto done '()) (loop (cdr as) (cons (f (car as)) done)))))
             (lambda (f as bs)
               (let loop ((as as) (bs bs) (done '()))
                 (if (or (null? as) (null? bs))
                     (%reverse-onto done '())
                     (loop (cdr as) (cdr bs) (cons (f (car as) (car bs)) done)))))
             (lambda (f . lists)
               (let loop ((lists lists) (done '()))
                 (if (any? null? lists)
                     (%reverse-onto done '())
                     (loop (map cdr lists) (cons (apply f (map car lists)) done)))))",
        ),
    },
    Primitive {
        usage: "(for-each f list more ...)",
        signature: "(-> (list*-pred <callable> <list> <list>) <undefined>)",
        doc: "Calls `f` as `map` does, for its effects.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (f as)
               (let loop ((as as)) (if (null? as) *undefined* (begin (f (car as)) (loop (cdr as))))))
             (lambda (f as bs)
               (let loop ((as as) (bs bs))
                 (if (or (null? as) (null? bs))
                     *undefined*
                     (begin (f (car as) (car bs)) (loop (cdr as) (cdr bs))))))
             (lambda (f . lists)
               (let loop ((lists lists))
                 (if (any? null? lists)
                     *undefined*
                     (begin (apply f (map car lists)) (loop (map cdr lists))))))",
        ),
    },
    Primitive {
        usage: "(every? f list more ...)",
        signature: QUESTION_ON_LISTS,
        doc: "Whether `f`, called as by `map`, always gives `#t` itself. Stops once that is decided.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (f as)
               (let loop ((as as))
                 (cond ((null? as) #t) ((not (eq? (f (car as)) #t)) #f) (else (loop (cdr as))))))
             (lambda (f as bs)
               (let loop ((as as) (bs bs))
                 (cond ((or (null? as) (null? bs)) #t)
                       ((not (eq? (f (car as) (car bs)) #t)) #f)
                       (else (loop (cdr as) (cdr bs))))))
             (lambda (f . lists)
               (let loop ((lists lists))
                 (cond ((any? null? lists) #t)
                       ((not (eq? (apply f (map car lists)) #t)) #f)
                       (else (loop (map cdr lists))))))",
        ),
    },
    Primitive {
        usage: "(any? f list more ...)",
        signature: QUESTION_ON_LISTS,
        doc: "Whether `f`, called as by `map`, ever gives `#t` itself. Stops once that is decided.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (f as)
               (let loop ((as as))
                 (cond ((null? as) #f) ((eq? (f (car as)) #t) #t) (else (loop (cdr as))))))
             (lambda (f as bs)
               (let loop ((as as) (bs bs))
                 (cond ((or (null? as) (null? bs)) #f)
                       ((eq? (f (car as) (car bs)) #t) #t)
                       (else (loop (cdr as) (cdr bs))))))
             (lambda (f . lists)
               (let loop ((lists lists))
                 (cond ((any? null? lists) #f)
                       ((eq? (apply f (map car lists)) #t) #t)
                       (else (loop (map cdr lists))))))",
        ),
    },
    Primitive {
        usage: "(find wanted? list)",
        signature: "(-> (list-pred <callable> <list>) <top>)",
        doc: "The first element for which `wanted?` gives anything but `#f`, or else `#f`.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (wanted? as)
               (let loop ((as as)) (cond ((null? as) #f) ((wanted? (car as)) (car as)) (else (loop (cdr as))))))",
        ),
    },
    Primitive {
        usage: "(filter keep? list)",
        signature: "(-> (list-pred <callable> <list>) <list>)",
        doc: "The elements for which `keep?` gives anything but `#f`.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (keep? as)
               (let loop ((as as) (kept '()))
                 (cond ((null? as) (%reverse-onto kept '()))
                       ((keep? (car as)) (loop (cdr as) (cons (car as) kept)))
                       (else (loop (cdr as) kept)))))",
        ),
    },
    Primitive {
        usage: "(fold f initial list)",
        signature: "(-> (list-pred <callable> <top> <list>) <top>)",
        doc: "Starts with `initial`, and replaces it by `(f so-far element)` for each element in turn.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (f so-far as)
               (let loop ((so-far so-far) (as as)) (if (null? as) so-far (loop (f so-far (car as)) (cdr as)))))",
        ),
    },
    Primitive {
        usage: "(fold-right f initial list)",
        signature: "(-> (list-pred <callable> <top> <list>) <top>)",
        doc: "Starts with `initial`, and replaces it by `(f element so-far)` for each element, last first.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (f so-far as)
               (let loop ((so-far so-far) (as (reverse as)))
                 (if (null? as) so-far (loop (f (car as) so-far) (cdr as)))))",
        ),
    },
    Primitive {
        usage: "(append-map f list)",
        signature: "(-> (list-pred <callable> <list>) <list>)",
        doc: "The elements of the lists that `f` gives for each element in turn.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Written(
            "(lambda (f as)
               (let loop ((as as) (done '()))
                 (if (null? as)
                     (%reverse-onto done '())
                     (let gather ((part (<list> (f (car as)))) (done done))
                       (if (null? part) (loop (cdr as) done) (gather (cdr part) (cons (car part) done)))))))",
        ),
    },
    // A merge sort. What is `pending` is the count of a right half to sort, or a sorted left half.
    // On a tie the left element goes first, which makes it stable.
    Primitive {
        usage: "(sort list less?)",
        signature: "(-> (list-pred <list> <callable>) <list>)",
        doc: "The elements in the order of `less?`. Those that tie keep their order.",
        effect: Effect::PureGiven(1),
        intrinsic: None,
        body: Body::Written(
            "(lambda (as less?)
               (let split ((count (length as)) (as as) (pending '()))
                 (cond ((> count 1)
                        (let ((half (bit-shift count -1))) (split half as (cons (- count half) pending))))
                       ((= count 0) '())
                       (else
                        (let join ((run (list (car as))) (pending pending))
                          (cond ((null? pending) run)
                                ((list? (car pending))
                                 (let merge ((left (car pending)) (right run) (done '()))
                                   (cond ((null? left) (join (%reverse-onto done right) (cdr pending)))
                                         ((null? right) (join (%reverse-onto done left) (cdr pending)))
                                         ((less? (car right) (car left))
                                          (merge left (cdr right) (cons (car right) done)))
                                         (else (merge (cdr left) right (cons (car left) done))))))
                                (else (split (car pending) (cdr as) (cons run (cdr pending))))))))))",
        ),
    },
    Primitive {
        usage: "(%reverse-onto own tail)",
        signature: "(-> (list-pred <list> <list>) <list>)",
        doc: "The elements of a list that only the caller's frame holds, in the opposite order, and then `tail`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::ReverseOnto),
        body: Body::Plain(|rt, args| reverse_onto(rt, args[0], args[1])),
    },
];

/// It uses the pairs again, unless a copy of the caller's frame could hold them too.
fn reverse_onto(rt: &mut Runtime, own: Value, tail: Value) -> Fallible<Value> {
    let (reversed, length) = if rt.has_copied_frames {
        rt.heap.reversed(own, usize::MAX, tail)
    } else {
        rt.heap.reverse_in_place(own, tail)
    };
    rt.meter.count(length / PAIRS_PER_STEP);
    Ok(reversed)
}
