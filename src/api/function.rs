//! Rust functions as primops.

use std::any::{Any, type_name};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::port::Port;
use super::value::Roots;
use super::{Context, Error, FromValue, Machine, Program, Reply, Returned};
use crate::heap::{self, Kind, Kinds};
use crate::machine::Outcome;
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Pred};
use crate::syntax::Runtime;

impl Machine {
    /// Binds a name in the top scope to a Rust function.
    ///
    /// `fun_pred` is a DPVML expression. Each call checks the arguments and the result against it,
    /// and Rust types that could never fit it are refused at once. The function takes its arguments as
    /// a tuple, or as a `Vec` if their number varies. It gives a value or a [`Reply`]. Its error
    /// becomes a failure that programs can catch, and so does a panic.
    ///
    /// ```
    /// use dpvm::{Error, Machine};
    ///
    /// let mut machine = Machine::new();
    /// machine.register("hex", "(-> (list-pred <string>) <integer>)", |_, (digits,): (String,)| {
    ///     i64::from_str_radix(&digits, 16).map_err(Error::new)
    /// })?;
    /// assert_eq!(machine.eval::<i64>(r#"(hex "ff")"#)?, 255);
    /// assert_eq!(machine.eval::<i64>(r#"(with-failure (lambda (f) 0) (lambda () (hex "?")))"#)?, 0);
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn register<A: FromValue, R: Returned>(
        &mut self,
        name: &str,
        fun_pred: &str,
        function: impl FnMut(&mut Context<'_>, A) -> Result<R, Error> + Send + 'static,
    ) -> Result<(), Error> {
        let primop = self.new_primop(name, fun_pred, function)?;
        self.bind(name, primop)
    }

    /// The same, but adds the function to the generic of that name, as `define-method` does. The
    /// generic is made if need be, and a function that has the name becomes its first method.
    pub fn register_method<A: FromValue, R: Returned>(
        &mut self,
        name: &str,
        fun_pred: &str,
        function: impl FnMut(&mut Context<'_>, A) -> Result<R, Error> + Send + 'static,
    ) -> Result<(), Error> {
        let primop = self.new_primop(name, fun_pred, function)?;
        let (name, binding) = self.binding(name);
        let added = self.complete(|vm| vm.call(Intrinsic::DefineMethod.primop(), &[binding, name, primop]));
        added.map(drop).map_err(|failure| self.error(failure))
    }

    /// The same as [`register`](Self::register), for a function that gives a future. The run waits for
    /// it as [`Reply::wait`] describes.
    ///
    /// ```
    /// # async fn price_of(_: String) -> std::io::Result<u32> { Ok(3) }
    /// # async fn shop() -> Result<(), dpvm::Error> {
    /// let mut machine = dpvm::Machine::new();
    /// machine.register_async("price", "(-> (list-pred <string>) <integer>)", |_, (item,): (String,)| async {
    ///     price_of(item).await.map_err(dpvm::Error::new)
    /// })?;
    /// assert_eq!(machine.eval_async::<u32>(r#"(* 2 (price "tea"))"#).await?, 6);
    /// # Ok(()) }
    /// # let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    /// # assert!(matches!(std::pin::pin!(shop()).poll(&mut context), std::task::Poll::Ready(Ok(()))));
    /// ```
    pub fn register_async<A: FromValue, R: Returned + Send + 'static, F>(
        &mut self,
        name: &str,
        fun_pred: &str,
        mut function: impl FnMut(&mut Context<'_>, A) -> F + Send + 'static,
    ) -> Result<(), Error>
    where
        F: Future<Output = Result<R, Error>> + Send + 'static,
    {
        let fun_pred = self.fun_pred_for::<A, R>(name, fun_pred)?;
        let waiting =
            move |context: &mut Context<'_>, arguments| Ok(Reply::wait(function(context, arguments)));
        let primop = self.wrap(name, fun_pred, waiting);
        self.bind(name, primop)
    }

    fn new_primop<A: FromValue, R: Returned>(
        &mut self,
        name: &str,
        fun_pred: &str,
        function: impl FnMut(&mut Context<'_>, A) -> Result<R, Error> + Send + 'static,
    ) -> Result<heap::Value, Error> {
        self.fun_pred_for::<A, R>(name, fun_pred).map(|fun_pred| self.wrap(name, fun_pred, function))
    }

    /// Evaluates a fun-pred, and holds a Rust signature against it.
    fn fun_pred_for<A: FromValue, R: Returned>(&mut self, name: &str, code: &str) -> Result<Pred, Error> {
        let declared = self.complete(|vm| Program::new(code).request(vm));
        self.port().attempt(|port| {
            let declared = declared?;
            let refusal = |text| Err(Failure::new(FailureKind::Predicate, text).about(declared));
            let Some((args, result)) = Pred::new(declared).and_then(|it| it.fun_parts(&port.rt.heap)) else {
                return refusal(format!(
                    "`{name}` needs a fun-pred, but got {}",
                    port.rt.brief(declared, 60)
                ));
            };
            let list = port.rt.kind_pred(Kinds::of(Kind::List));
            let sides = [
                ("takes", type_name::<A>(), A::TAKES, port.rt.and_pred(&[args, list])),
                ("gives", type_name::<R>(), R::RETURNS, result),
            ];
            for (verb, rust_type, shape, pred) in sides {
                // `<bottom>` says that there is no such value, and so asks nothing of its type.
                if pred != port.rt.preds.bottom && !shape.can_fit(port, pred, verb == "takes") {
                    let pred = port.rt.brief(pred, 120);
                    return refusal(format!("`{name}` {verb} {rust_type} in Rust, which cannot fit {pred}"));
                }
            }
            Ok(Pred::known(declared))
        })
    }

    fn wrap<A: FromValue, R: Returned>(
        &mut self,
        name: &str,
        fun_pred: Pred,
        mut function: impl FnMut(&mut Context<'_>, A) -> Result<R, Error> + Send + 'static,
    ) -> heap::Value {
        let callee = Arc::new(Callee { name: name.into(), roots: self.roots.clone() });
        let body = move |rt: &mut Runtime, arguments: &[heap::Value]| {
            callee.enter(rt, |context| {
                A::get_items(&mut context.port, arguments).map(|it| function(context, it))
            })
        };
        self.vm.new_host_primop(name, fun_pred, Box::new(body))
    }
}

/// What every part of one registered function needs in order to run.
pub struct Callee {
    name: String,
    roots: Roots,
}

impl Callee {
    /// Runs the host's code, whose own error lies inside that of any conversion before it.
    #[inline]
    pub(super) fn enter<R: Returned>(
        self: &Arc<Self>,
        rt: &mut Runtime,
        work: impl FnOnce(&mut Context<'_>) -> Fallible<Result<R, Error>>,
    ) -> Fallible<Outcome> {
        let mut context = Context { port: Port::new(rt, &self.roots, true) };
        // The machine is whole wherever the host's code runs, which is where a panic can start.
        let outcome = catch_unwind(AssertUnwindSafe(|| match work(&mut context)? {
            Ok(result) => result.give(&mut context.port, self),
            Err(error) => error.into_outcome(context.port.rt, &self.roots),
        }));
        self.roots.free_dropped(&mut context.port.rt.host);
        match outcome {
            Ok(outcome) => outcome.map_err(|failure| context.port.failure(failure)),
            Err(panic) => Err(Failure::new(FailureKind::Error, self.panicked(&*panic))),
        }
    }

    pub(super) fn panicked(&self, panic: &(dyn Any + Send)) -> String {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let text = formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        format!("`{}` panicked: {text}", self.name)
    }
}

/// Something of the host's that the collector may drop. A panic must not cut a collection short.
pub(super) struct Guarded<T>(Option<T>);

impl<T> Guarded<T> {
    pub fn new(inner: T) -> Guarded<T> {
        Guarded(Some(inner))
    }

    pub fn get(&self) -> &T {
        self.0.as_ref().expect("it is taken only at its end")
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("it is taken only at its end")
    }

    pub fn into_inner(mut self) -> T {
        self.0.take().expect("it is taken only at its end")
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        // The panic hook has reported it, and there is no caller to tell.
        drop(catch_unwind(AssertUnwindSafe(|| drop(self.0.take()))));
    }
}
