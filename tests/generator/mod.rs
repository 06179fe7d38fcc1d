//! Turns any bytes into a DPVML program, for proptest and for the fuzzer alike.
//!
//! Each byte makes one choice, and a zero or the end of the bytes makes the simplest. Expressions
//! are built for a type, so most run to a value; faults are put in on purpose, more of them under
//! a handler or a repairer. A program defines some variables and functions, then calls the functions
//! again and again between changes to whatever the compiler may have assumed.

mod grammar;
mod templates;
mod types;

use types::Type;

const PRELUDE: &str = include_str!("prelude.dpvml");

/// A program that prints a line for each call that it makes at top level. If the call fails, the
/// line ends with a list that starts with the symbol `failed`.
pub fn program(bytes: &[u8]) -> String {
    let mut generator = Generator::new(bytes);
    generator.is_delimited = generator.choose(8) == 7;
    generator.risk = generator.choose(3);
    generator.favourite = generator.fill("{favourite-pred}", Type::Integer);
    let mut forms = Vec::new();
    for _ in 0..generator.choose(4) {
        forms.push(generator.new_global());
    }
    for _ in 0..=generator.choose(4) {
        forms.push(generator.new_function());
    }
    let mut calls = Vec::new();
    for _ in 0..2 + generator.choose(8) {
        generator.size = generator.pick(&[0, 2, 6]);
        if generator.choose(3) == 2 {
            forms.push(guarded(&generator.fill("{change}", Type::Any)));
            // The same calls again, now that their code rests on something that has changed.
            forms.extend(calls.iter().rev().take(2).cloned());
        } else {
            calls.push(format!("(print \"=~s~%\" {})", guarded(&generator.probe())));
            forms.extend(calls.last().cloned());
        }
    }
    forms.push(generator.any_call());
    with_prelude(forms.join("\n"))
}

/// A loop of `turns` tail calls through a few functions, each with a result-pred of its own and
/// with the call deep in tail positions. It gives 0.
pub fn tail_loop(bytes: &[u8], turns: usize) -> String {
    let mut generator = Generator::new(bytes);
    let count = 1 + generator.choose(4);
    let mut program = String::new();
    for index in 0..count {
        let mut call =
            generator.pick(grammar::TAIL_CALLS).replace("NEXT", &format!("f{}", (index + 1) % count));
        for _ in 0..generator.choose(5) {
            call = generator.pick(grammar::TAIL_POSITIONS).replace("TAIL", &call);
        }
        let definer = generator.pick(&["define", "define", "define-method"]);
        let result = generator.pick(grammar::TRUE_OF_ZERO);
        program +=
            &format!("({definer} (f{index} n) (-> (list-pred <integer>) {result}) (if (= n 0) 0 {call}))\n");
    }
    with_prelude(program + &format!("(f0 {turns})"))
}

/// Puts first those lines of the prelude that the program needs. Loading them all takes longer than
/// most programs do.
fn with_prelude(program: String) -> String {
    PRELUDE.lines().rfold(program, |later, line| {
        let name = line.split([' ', '(', ')']).filter(|word| !word.is_empty()).nth(1);
        if later.contains(name.expect("each line defines a name")) {
            format!("{line}\n{later}")
        } else {
            later
        }
    })
}

fn guarded(expression: &str) -> String {
    format!("(with-failure describe (lambda () {expression}))")
}

#[derive(Clone)]
struct Variable {
    name: String,
    of: Type,
    is_assignable: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Type>,
    result: Type,
}

#[derive(Default)]
struct Generator<'bytes> {
    bytes: std::slice::Iter<'bytes, u8>,
    /// Globals first. A variable hides any earlier one of its name.
    scope: Vec<Variable>,
    globals: usize,
    /// A function calls only those before it, so that programs end.
    functions: Vec<Function>,
    /// How many more compound expressions the present top-level form may hold.
    size: usize,
    depth: usize,
    /// How likely faults and narrow predicates are.
    risk: usize,
    is_delimited: bool,
    /// A predicate of integers that comes up all over, so that one check may seem to prove another.
    favourite: String,
}

impl<'bytes> Generator<'bytes> {
    fn new(bytes: &'bytes [u8]) -> Self {
        Generator { bytes: bytes.iter(), ..Generator::default() }
    }

    fn choose(&mut self, among: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % among)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.choose(options.len())].clone()
    }

    fn pick_if_any<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        (!options.is_empty()).then(|| self.pick(options))
    }

    fn new_global(&mut self) -> String {
        let variable =
            Variable { name: format!("g{}", self.globals), of: self.pick(Type::ALL), is_assignable: true };
        let grammar = variable.of.grammar();
        let template =
            format!("(define {} {} {})", variable.name, self.pick(grammar.wide), self.pick(grammar.literals));
        let definition = self.fill(&template, variable.of);
        self.scope.push(variable);
        self.globals += 1;
        definition
    }

    fn new_function(&mut self) -> String {
        let parameters = (0..self.choose(4)).map(|_| self.pick(Type::ALL)).collect();
        let function =
            Function { name: format!("f{}", self.functions.len()), parameters, result: self.pick(Type::ALL) };
        self.size = self.pick(&[2, 6, 12, 24]);
        let definition = self.definition(&function, false);
        self.functions.push(function);
        definition
    }

    fn definition(&mut self, function: &Function, by_assignment: bool) -> String {
        let Function { name, parameters, result } = function;
        let each = |describe: &dyn Fn(usize, &str) -> String| -> String {
            parameters.iter().enumerate().map(|(index, of)| describe(index, of.grammar().letter)).collect()
        };
        let names = each(&|index, _| format!(" p{index}"));
        let fun_pred = match self.choose(8) {
            0 => String::new(),
            1 => "(-> <top> {:t})".to_owned(),
            _ => format!("(-> (list-pred{}) {{:t}})", each(&|_, letter| format!(" {{:{letter}}}"))),
        };
        let mut body = each(&|index, letter| format!("{{p{index}:{letter}}}"));
        if parameters.first() == Some(&Type::Integer) && self.choose(3) == 2 {
            let arguments =
                each(&|index, letter| if index == 0 { " (- p0 1)".into() } else { format!(" {{{letter}}}") });
            let recursion = self
                .pick(&["CALL", "(let ((z CALL)) {z=t}{t})"])
                .replace("CALL", &format!("({name}{arguments})"));
            body += &format!("{{p0=i}}(if (< 0 p0 6) {recursion} {{t}})");
        } else {
            body += "{t}";
        }
        let template = match by_assignment {
            true => format!("(set! {name} (lambda ({}) {fun_pred} {body}))", names.trim_start()),
            false => format!("(define ({name}{names}) {fun_pred} {body})"),
        };
        self.fill(&template, *result)
    }

    /// Defines a global variable or function again, with the type that it had.
    fn redefinition(&mut self) -> String {
        let index = self.choose(self.functions.len() + self.globals + 1);
        if let Some(function) = self.functions.get(index).cloned() {
            let later = self.functions.split_off(index);
            let by_assignment = self.choose(3) == 2;
            let definition = self.definition(&function, by_assignment);
            self.functions.extend(later);
            return definition;
        }
        match self.scope[..self.globals].get(index - self.functions.len()).cloned() {
            Some(Variable { name, of, .. }) => self.fill(&format!("(define {name} {{:t}} {{t}})"), of),
            None => self.fill("{repeatable}", Type::Any),
        }
    }

    /// A call from top level. Some are under a repairer, and then given more to repair.
    fn probe(&mut self) -> String {
        if self.choose(3) < 2 {
            return self.any_call();
        }
        self.fill(
            "(with-repair (lambda (f) (begin (note f) {change} (mend f))) (lambda () {call!}))",
            Type::Any,
        )
    }

    fn any_call(&mut self) -> String {
        // The later of two, since a later function brings in the earlier ones.
        let index = self.choose(self.functions.len()).max(self.choose(self.functions.len()));
        self.call(&self.functions[index].clone())
    }

    fn call(&mut self, function: &Function) -> String {
        let operands: String =
            function.parameters.iter().map(|&of| format!(" {}", self.expression(of))).collect();
        match self.choose(12) {
            10 => format!("(apply {} (list{operands}))", function.name),
            11 => format!("((curry {}{operands}))", function.name),
            _ => format!("({}{operands})", function.name),
        }
    }
}
