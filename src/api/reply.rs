//! What a registered function gives when it is not done yet: a call to make, or something to wait for.

use std::fmt;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};

use super::convert::Put;
use super::function::{Callee, Guarded};
use super::port::Port;
use super::shape::Shape;
use super::value::lock;
use super::{Arguments, Context, Error, FromValue, Value};
use crate::machine::{Outcome, Rest};
use crate::model::Fallible;

/// What a registered function can give: anything that is [`ToValue`](crate::ToValue), or a [`Reply`].
///
/// This trait is sealed.
pub trait Returned: Give {}

pub trait Give {
    const RETURNS: Shape;

    fn give(self, port: &mut Port<'_>, callee: &Arc<Callee>) -> Fallible<Outcome>;
}

impl<T: Give> Returned for T {}

impl<T: Put> Give for T {
    const RETURNS: Shape = T::GIVES;

    #[inline]
    fn give(self, port: &mut Port<'_>, _: &Arc<Callee>) -> Fallible<Outcome> {
        self.put(port).map(Outcome::Value)
    }
}

impl Give for Reply {
    const RETURNS: Shape = Shape::Any;

    fn give(self, port: &mut Port<'_>, callee: &Arc<Callee>) -> Fallible<Outcome> {
        self.0(port, callee)
    }
}

type Giver = dyn FnOnce(&mut Port<'_>, &Arc<Callee>) -> Fallible<Outcome> + Send;

/// How a [registered](crate::Machine::register) function goes on. Whatever it gives in the end is
/// checked against its fun-pred.
#[must_use]
pub struct Reply(Box<Giver>);

impl Reply {
    /// Gives a value, where another branch gives another kind of reply.
    pub fn value(value: impl Returned + Send + 'static) -> Reply {
        Reply(Box::new(|port, callee| value.give(port, callee)))
    }

    /// Has the machine call `function`, and then goes on with its result or its failure.
    ///
    /// `then` waits on the machine's control stack, not on Rust's. So callbacks nest to any depth, and
    /// the run can be paused or suspended inside one. If the callback escapes, or the run meets a limit,
    /// `then` is dropped uncalled. It acts as a `with-failure` does, and an error that it returns
    /// unchanged goes on as the very same failure.
    ///
    /// ```
    /// use dpvm::{Machine, Reply, Value};
    ///
    /// let mut machine = Machine::new();
    /// machine.register("shout", "(-> (list-pred <callable>) <string>)", |_, (speak,): (Value,)| {
    ///     Ok(Reply::call(&speak, ("world",), |_, said: Result<String, _>| Ok(said?.to_uppercase())))
    /// })?;
    /// assert_eq!(machine.eval::<String>(r#"(shout (curry string-append "hello, "))"#)?, "HELLO, WORLD");
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn call<T: FromValue, R: Returned>(
        function: &Value,
        arguments: impl Arguments + Send + 'static,
        then: impl FnOnce(&mut Context<'_>, Result<T, Error>) -> Result<R, Error> + Send + 'static,
    ) -> Reply {
        let (function, then) = (function.clone(), Guarded::new(then));
        Reply(Box::new(move |port, callee| {
            let mut call = smallvec::smallvec![port.resolve(&function)?];
            arguments.put_items(port, &mut call)?;
            let callee = callee.clone();
            let rest: Rest = Box::new(move |rt, answer| {
                callee.enter(rt, |context| {
                    let answer = match answer {
                        Ok(value) => context.port.attempt(|port| port.copy_out(value)),
                        Err(failure) => Err(Error::caught(&mut context.port, failure)),
                    };
                    Ok(then.into_inner()(context, answer))
                })
            });
            Ok(Outcome::Call(port.rt.heap.list(&call), rest))
        }))
    }

    /// Suspends the whole run, with all its threads, until `future` is ready.
    ///
    /// The future is polled by whoever drives the run, so it needs no particular executor.
    /// [`eval_async`](crate::Machine::eval_async) and [`call_async`](crate::Machine::call_async) await it,
    /// and [`resume`](crate::Machine::resume) gives [`Waiting`](crate::Progress::Waiting).
    /// `eval` and `call` never block: there, a future that is not ready is a `deadlock` failure.
    pub fn wait<R: Returned + Send + 'static>(
        future: impl Future<Output = Result<R, Error>> + Send + 'static,
    ) -> Reply {
        let mut future = Guarded::new(Box::pin(future));
        Reply(Box::new(|_, callee| {
            let callee = callee.clone();
            Ok(Outcome::Wait(Box::pin(poll_fn(move |waking| {
                let polled = catch_unwind(AssertUnwindSafe(|| future.get_mut().as_mut().poll(waking)));
                let polled =
                    polled.unwrap_or_else(|panic| Poll::Ready(Err(Error::new(callee.panicked(&*panic)))));
                polled.map(|result| -> Rest {
                    let (callee, result) = (callee.clone(), Guarded::new(result));
                    Box::new(move |rt, _| callee.enter(rt, |_| Ok(result.into_inner())))
                })
            }))))
        }))
    }

    /// Suspends the run in the same way until the promise is kept, for a host that has no futures.
    ///
    /// ```
    /// use dpvm::{Machine, Progress, Reply};
    ///
    /// let (mut machine, (asked, questions)) = (Machine::new(), std::sync::mpsc::channel());
    /// machine.register("ask", "(-> (list-pred) <integer>)", move |_, ()| {
    ///     let (reply, promise) = Reply::later();
    ///     asked.send(promise).map(|()| reply).map_err(dpvm::Error::new)
    /// })?;
    /// machine.start("(+ (ask) 1)");
    /// assert_eq!(machine.resume::<i64>(u64::MAX)?, Progress::Waiting);
    /// questions.recv().unwrap().fulfil(41);
    /// assert_eq!(machine.resume::<i64>(u64::MAX)?, Progress::Finished(42));
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn later() -> (Reply, Promise) {
        let slot = Arc::new(Mutex::new(Slot::default()));
        let promise = Promise(Some(slot.clone()));
        let kept = poll_fn(move |waking| {
            let mut slot = lock(&slot);
            slot.waker = Some(waking.waker().clone());
            slot.answer.take().map_or(Poll::Pending, Poll::Ready)
        });
        (Reply::wait(kept), promise)
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").finish_non_exhaustive()
    }
}

/// The host's half of [`Reply::later`]. It can be kept from any thread. If it is dropped, the call fails.
#[derive(Debug)]
#[must_use]
pub struct Promise(Option<Arc<Mutex<Slot>>>);

#[derive(Debug, Default)]
struct Slot {
    answer: Option<Result<Reply, Error>>,
    waker: Option<Waker>,
}

impl Promise {
    /// Makes the call give this value.
    pub fn fulfil(mut self, value: impl Returned + Send + 'static) {
        self.settle(|| Ok(Reply::value(value)));
    }

    /// Makes the call fail.
    pub fn reject(mut self, error: Error) {
        self.settle(|| Err(error));
    }

    fn settle(&mut self, answer: impl FnOnce() -> Result<Reply, Error>) {
        let Some(slot) = self.0.take() else { return };
        let settled = Slot { answer: Some(answer()), waker: None };
        let Slot { waker, .. } = std::mem::replace(&mut *lock(&slot), settled);
        waker.into_iter().for_each(Waker::wake);
    }
}

impl Drop for Promise {
    fn drop(&mut self) {
        self.settle(|| Err(Error::new("the host dropped its promise of a value")));
    }
}
