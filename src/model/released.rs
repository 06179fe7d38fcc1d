//! A built-in that was added after the first release changes nothing for a program that has its own
//! use for the name. A definition replaces any built-in. But `define-method` extends one, and
//! `in-scope?` reports one, and those two pass over the later additions.

use super::{Core, Pred, Primops, Term, named_kinds};
use crate::heap::Value;

/// The primitives and the named predicates of the first release. This list is closed.
const RELEASED: &str = "\
    + - * quotient remainder mod abs min max expt bit-and bit-or bit-xor bit-shift fl+ fl- fl* fl/ flsqrt \
    integer->float float->integer = < > <= >= eq? equal? not list cons list? null? car cdr cadr cddr caddr \
    list-ref length reverse append range member assoc map for-each every? any? filter fold sort \
    string-length string=? string<? string-append substring string-split string-join string->number \
    number->string string->symbol symbol->string format new-cell deref-cell set-cell! cell-pred new-vector \
    vector vector-length vector-ref vector-set! vector-push! vector-pop! vector-pred vector->list \
    list->vector dict dict-ref dict-has? dict-set dict-remove dict-size dict->list make-record record-ref \
    record-field record-shape top-pred bottom-pred value-pred sub-pred named-sub-pred eq-pred and-pred \
    or-pred not-pred list-pred list*-pred elt-pred fun-pred list-pred-preds elt-pred-pred \
    fun-pred-args-pred fun-pred-result-pred list-list-pred list-elt-pred pred-implies? pred-counterexample \
    add-implies! check-pred any-pred? as value-preds apply curry rcurry compose typed-compose \
    callable-fun-pred callable-args-pred callable-result-pred new-generic add-method! remove-method! \
    generic-methods fail error assert with-failure with-repair failure-continuation failure-kind \
    failure-message failure-value failure-pred failure-blame failure-location call/ec continuation-copy \
    continuation-compile continuation->list list->continuation continuation-spent? spawn yield join \
    new-channel send! receive top-scope current-scope push-scope in-scope? deref-var bind-in-scope \
    read-string parse closure-body exp-parts exp->datum eval gensym macroexpand load-dpvml-file import \
    print read-line read-file write-file command-line exit current-milliseconds \
    <top> <bottom> <pred-list> <number> <callable> <pred> <exp> <integer> <float> <boolean> <string> \
    <symbol> <undefined> <cell> <vector> <dict> <record> <env> <failure> <thread> <channel> <list> \
    <closure> <primop> <generic> <continuation> <fun-pred> <list-pred> <value-pred> <elt-pred> <eq-pred> \
    <top-pred> <bottom-pred> <and-pred> <or-pred> <not-pred> <cond-exp> <and-exp> <or-exp> <lambda-exp> \
    <begin-exp> <let-exp> <let*-exp> <call-exp> <var-exp> <literal-exp>";

fn is_released(name: &str) -> bool {
    RELEASED.split(' ').any(|released| released == name)
}

impl Primops {
    /// Whether `value` is a built-in primop that the first release lacked.
    pub fn is_later_addition(&self, value: Value) -> bool {
        self.description(value).is_some_and(|primitive| !is_released(primitive.name()))
    }
}

impl Core {
    /// Whether `content` is the later addition whose own name is `name`, a symbol or a string.
    pub fn yields(&self, name: Value, content: Value) -> bool {
        let Some(name) = self.heap.symbol_name(name).or(self.heap.string(name)) else { return false };
        match Pred::new(content).map(|pred| pred.term(&self.heap)) {
            Some(&Term::Kind(kinds)) => {
                named_kinds().any(|named| named == (name, kinds)) && !is_released(name)
            }
            _ => {
                self.primops.description(content).is_some_and(|own| own.name() == name && !is_released(name))
            }
        }
    }
}
