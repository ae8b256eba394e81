//! The library inside a caller's rayon pool. This is a program of its own, because what it tests
//! happens only when the library's helper threads are first needed.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[test]
fn searches_with_threads_may_be_jobs_of_a_pool() {
    let mut builder = rgrefs::RegexBuilder::new(r"(.{30,}).*\1");
    let regex = builder.threads(2).build().unwrap();
    let text = |seed: u64| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let noise: String = (0..300_000).map(|_| rng.lowercase()).collect();
        let copied = if seed.is_multiple_of(2) {
            299_000..299_040
        } else {
            0..0
        };
        format!("{noise}{}", &noise[copied])
    };
    let texts: Vec<String> = (0..8).map(text).collect();
    let (pool, matching) = (
        rayon_core::ThreadPoolBuilder::new().num_threads(1),
        AtomicUsize::new(0),
    );
    // The one worker has the other searches in its queue whenever it waits.
    pool.build().unwrap().scope(|scope| {
        for text in &texts {
            scope.spawn(|_| {
                _ = matching.fetch_add(regex.is_match(text.as_str()).unwrap().into(), Relaxed)
            });
        }
    });
    assert_eq!(matching.into_inner(), 4);
}
