//! Long lists of patterns under limits.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use rgrefs::RegexBuilder;
use rgrefs::scan::Terminator;

/// The watcher is called for every so many steps, so it can stand for a clock.
#[test]
fn a_list_stops_as_a_whole_when_a_record_runs_out_of_time() {
    const LOOKS: usize = 5;
    let hard = |gap| format!(r"^(x*)(x*)(x*)(x*).{{{gap}}}.*;\1\1\2\2\3\3\4\4$");
    let mut builder = RegexBuilder::any_of((0..600).map(hard).chain(["^ok".into()]));
    let regex = builder
        .timeout(Some(Duration::from_secs(9999)))
        .build()
        .unwrap();
    let chunk = format!("no\n{};{}\nok\n", "x".repeat(900), "x".repeat(301));
    let looks = &AtomicUsize::new(0);
    let mut scanner = regex.scanner();
    scanner.watch(move |progress| {
        match progress.offset != 3 || looks.fetch_add(1, Relaxed) < LOOKS {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    });
    let mut outcomes = Vec::new();
    scanner.scan(chunk.as_bytes(), Terminator::Newline, |record, outcome| {
        outcomes.push((record.start, outcome.is_ok()));
        ControlFlow::Continue(())
    });
    assert_eq!(outcomes, [(3, false), (1206, true)]);
    assert_eq!(looks.load(Relaxed), LOOKS + 1);
}

#[test]
fn a_list_that_does_not_fit_in_memory_at_once_gives_the_same_matches() {
    let rules = (0..400).map(|number| format!(r"key{number}q(\w+) \1;"));
    let regex = RegexBuilder::any_of(rules)
        .max_memory(1 << 20)
        .build()
        .unwrap();
    let misses: String = (0..400).map(|number| format!("key{number}qa b;")).collect();
    let chunk = format!("{misses}\n{misses}key399qa a;key7qb b;\n");
    let mut found = Vec::new();
    (regex.scanner()).scan_spans(chunk.as_bytes(), Terminator::Newline, |_, spans| {
        found.extend(spans.unwrap().iter().map(|span| span.start - misses.len()));
        ControlFlow::Continue(())
    });
    assert_eq!(found, [0, 11]);
}
