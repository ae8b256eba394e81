//! One record's work on several threads, under one set of limits.

use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::meter::{Meter, Outcome};

/// Does `work` on each of the `shares`, on a thread each where the system has one to give. The
/// caller's thread takes part, and its meter pays for all.
pub(crate) fn share<S: Send>(
    shares: &mut [S],
    meter: &mut Meter,
    work: impl Fn(&mut S, &mut Meter) -> Outcome<()> + Sync,
) -> Outcome<()> {
    let count = shares.len();
    let [own, others @ ..] = shares else {
        return Ok(());
    };
    if others.is_empty() {
        return work(own, meter);
    }
    let others = Mutex::new(others.iter_mut());
    let drain = |meter: &mut Meter| loop {
        let next = others.lock().unwrap_or_else(PoisonError::into_inner).next();
        match next {
            Some(share) => work(share, meter)?,
            None => return Ok(()),
        }
    };
    thread::scope(|scope| {
        let allowance = meter.room() / count;
        let mut helpers = Vec::new();
        for _ in 1..count {
            let (mut lent, drain) = (meter.lend(allowance), &drain);
            match thread::Builder::new().spawn_scoped(scope, move || (drain(&mut lent), lent)) {
                Ok(helper) => helpers.push(helper),
                Err(_) => meter.release(allowance),
            }
        }
        let mut outcome = work(own, meter).and_then(|()| drain(meter));
        for helper in helpers {
            let (own, lent) = helper
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            meter.take_back(lent);
            outcome = outcome.and(own);
        }
        outcome
    })
}
