//! One record's work on several threads, under one set of limits.
//!
//! The helpers are a pool that all searches share, started when a record first needs one. A thread
//! that sleeps there wakes in microseconds, where a new one can wait milliseconds for a core.

use std::sync::{LazyLock, Mutex, PoisonError, mpsc};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::meter::{Meter, Outcome, cores};

/// `None` if the system has no threads to give.
static HELPERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let count = cores().max(2) - 1;
    let pool = ThreadPoolBuilder::new().num_threads(count).build().ok()?;
    // Waiting for each to run once gets it off this thread's core. The wait must not be the pool's
    // own: a caller's rayon worker would run other jobs meanwhile, and one of those could come here.
    let (started, running) = mpsc::channel();
    pool.spawn_broadcast(move |_| _ = started.send(()));
    running.iter().take(count).for_each(drop);
    Some(pool)
});

/// Does `work` on each of the `shares`, on as many threads as are free. The caller's thread takes
/// part, and its meter pays for all.
pub(crate) fn share<S: Send>(
    shares: &mut [S],
    meter: &mut Meter,
    work: impl Fn(&mut S, &mut Meter) -> Outcome<()> + Sync,
) -> Outcome<()> {
    let count = shares.len();
    let Some(helpers) = (count > 1).then(|| HELPERS.as_ref()).flatten() else {
        return shares.iter_mut().try_for_each(|share| work(share, meter));
    };
    let shares = Mutex::new(shares.iter_mut());
    let drain = |meter: &mut Meter| loop {
        let next = shares.lock().unwrap_or_else(PoisonError::into_inner).next();
        match next {
            Some(share) => work(share, meter)?,
            None => return Ok(()),
        }
    };
    let allowance = meter.room() / count;
    let mut lent: Vec<_> = (1..count)
        .map(|_| (meter.lend(allowance), Ok(())))
        .collect();
    let mut outcome = helpers.in_place_scope(|scope| {
        for (lent, outcome) in &mut lent {
            scope.spawn(|_| *outcome = drain(lent));
        }
        drain(meter)
    });
    for (lent, lent_outcome) in lent {
        meter.take_back(lent);
        outcome = outcome.and(lent_outcome);
    }
    outcome
}
