//! Times rgrefs beside the other greps that are installed, and checks every answer.
//!
//! `cargo bench` prints a Markdown table. `cargo bench -- WORD…` runs only the workloads whose name
//! or group is one of the words.

mod peers;
mod texts;
mod timing;
mod workloads;

use std::process::ExitCode;
use std::time::Duration;

use peers::{Peer, YARDSTICK};
use timing::{Run, Search};
use workloads::{WORKLOADS, Workload};

/// A peer that takes longer has not answered.
const PATIENCE: Duration = Duration::from_secs(2);
/// A first run may take this much longer than later ones.
const SLACK: Duration = Duration::from_millis(50);

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --benches` runs this too, without the flag.
    if !words.iter().any(|word| word == "--bench") {
        return ExitCode::SUCCESS;
    }
    let words: Vec<&str> = words
        .iter()
        .map(String::as_str)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let peers = peers::installed();
    let mut is_right = true;
    let chosen: Vec<&Workload> = WORKLOADS
        .iter()
        .filter(|workload| {
            words.is_empty() || words.contains(&workload.name) || words.contains(&workload.group)
        })
        .collect();
    for group in chosen.chunk_by(|a, b| a.group == b.group) {
        println!("\n### {}\n", group[0].group);
        println!(
            "| Pattern | Text | Fastest peer | Its ms | Our ms, `-j1` | Speed-up | With threads | Our MB / its MB |"
        );
        println!("| --- | --- | --- | ---: | ---: | ---: | ---: | ---: |");
        let mut ratios: Vec<[f64; 2]> = Vec::new();
        for workload in group {
            match race(workload, &peers) {
                Ok(ratio) => ratios.extend(ratio),
                Err(Failure::NoText(reason)) => eprintln!("{} is skipped: {reason}", workload.name),
                Err(Failure::Wrong) => {
                    eprintln!("{}: rgrefs gave a wrong answer or none", workload.name);
                    is_right = false;
                }
            }
        }
        let mean = |column: usize| {
            (ratios.iter().map(|ratio| ratio[column].ln()).sum::<f64>() / ratios.len() as f64).exp()
        };
        if ratios.len() > 1 {
            println!(
                "\nGeometric mean of the {} speed-ups: {:.1}× on one thread, {:.1}× with threads.",
                ratios.len(),
                mean(0),
                mean(1)
            );
        }
    }
    if is_right {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

enum Failure {
    NoText(String),
    Wrong,
}

/// Prints the workload's row, and gives its speed-ups if some peer answered.
fn race(workload: &Workload, peers: &[&Peer]) -> Result<Option<[f64; 2]>, Failure> {
    let path = texts::path(workload.text).map_err(Failure::NoText)?;
    let search =
        |command: &[&str], locale: &'static str| Search::new(command, locale, workload, &path);
    let ours = [&["-j1"][..], &[]].map(|threads| {
        search(
            &[&[env!("CARGO_BIN_EXE_rgrefs")], threads].concat(),
            "C.UTF-8",
        )
    });
    let measure = |search: &Search| search.measure(2 * PATIENCE);
    let [Some(alone), Some(threaded)] = ours.each_ref().map(measure) else {
        return Err(Failure::Wrong);
    };
    let mut fastest: Option<(Run, &str)> = None;
    if workload.group == "repeats" {
        let run = Search::yardstick(&YARDSTICK, &path).time();
        fastest = run.map(|run| (run, YARDSTICK.name));
    } else {
        let runs_it = |peer: &&&Peer| {
            peer.groups
                .is_none_or(|groups| groups.contains(&workload.group))
        };
        for peer in peers.iter().filter(runs_it) {
            // One that takes twice as long as another need not be waited for.
            let patience = (fastest.as_ref()).map_or(PATIENCE, |best| 2 * best.0.time + SLACK);
            let run = search(peer.command, peer.locale).measure(patience.min(PATIENCE));
            let both = fastest.into_iter().chain(run.map(|run| (run, peer.name)));
            fastest = both.min_by_key(|(run, _)| run.time);
        }
    }
    let milliseconds = |run: &Run| run.time.as_secs_f64() * 1000.0;
    let megabytes = |run: &Run| {
        run.megabytes
            .map_or("?".into(), |megabytes| megabytes.to_string())
    };
    let flags = workload
        .flags
        .iter()
        .filter(|&&flag| flag != "-c")
        .fold(String::new(), |all, flag| all + flag + " ");
    print!(
        "| `{flags}{}` | {} ",
        workload.pattern.replace('|', "\\|"),
        workload.text
    );
    let Some((peer, name)) = fastest else {
        println!(
            "| none answered | | {:.1} | | | {} / |",
            milliseconds(&alone),
            megabytes(&alone)
        );
        return Ok(None);
    };
    let ratios = [&alone, &threaded].map(|run| milliseconds(&peer) / milliseconds(run));
    println!(
        "| {name} | {:.1} | {:.1} | {:.1}× | {:.1}× | {} / {} |",
        milliseconds(&peer),
        milliseconds(&alone),
        ratios[0],
        ratios[1],
        megabytes(&alone),
        megabytes(&peer)
    );
    Ok(Some(ratios))
}
