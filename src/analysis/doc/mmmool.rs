//! The descriptions of MiniMMOOL's forms, and of the names that its runtime binds.

/// Each usage, whose first word is the name, and its meaning.
pub const FORMS: &[(&str, &str)] = &[
    (
        "(defclass name (superclass ...) ((slot class) ...))",
        "Defines a class, with a getter `slot` and a setter `set-slot` for each slot, and gives the class.",
    ),
    (
        "(defmethod name (parameter ...) (class ...) result-class body)",
        "Adds a method to the generic function `name`. A call runs the most specific method whose classes its \
         arguments have, and checks the result.",
    ),
    ("(define name value)", "Binds `name` in the top scope."),
    ("(let name class value body)", "Checks that `value` is of `class`, and binds it to `name` for `body`."),
    ("(if test then else)", "`then`, unless `test` gives `#f`; otherwise `else`."),
    ("(begin form ...)", "Runs the forms in order, and gives the last value."),
];

pub const RUNTIME: &[(&str, &str)] = &[
    (
        "(make class values)",
        "A new instance. `values` lists one for each of the class's own slots, and then for those of each superclass.",
    ),
    ("(make-class name superclasses slots)", "A new class, with its accessors. Each slot is `(name class)`."),
    ("(class-pred class)", "The predicate of the class's instances."),
    (
        "(add-method-to-name name method)",
        "Adds any callable to the generic function of that name, which is made if need be.",
    ),
    ("(apply-generic function arguments)", "Calls `function` on a list of arguments."),
    ("*object*", "The class of every value."),
    ("*integer*", "The class of DPVML's integers. It has no subclasses."),
    ("*string*", "The class of DPVML's strings. It has no subclasses."),
    ("*boolean*", "The class of `#t` and `#f`. It has no subclasses."),
    ("*list*", "The class of DPVML's lists. It has no subclasses."),
    ("<class>", "The predicate of MiniMMOOL's classes."),
    ("<object>", "The predicate of what `make` makes."),
];

pub fn name_in(usage: &str) -> &str {
    usage.trim_start_matches('(').split([' ', ')']).next().unwrap_or(usage)
}
