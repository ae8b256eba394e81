//! The other greps. Those with an ASCII mode are tried in it too, since it is often their fastest.

use std::process::Command;

pub struct Peer {
    pub name: &'static str,
    pub command: &'static [&'static str],
    pub locale: &'static str,
    /// The groups of workloads that it runs, if not all.
    pub groups: Option<&'static [&'static str]>,
}

const fn peer(name: &'static str, command: &'static [&'static str], locale: &'static str) -> Peer {
    Peer {
        name,
        command,
        locale,
        groups: None,
    }
}

/// Takes the arguments `-c -e PATTERN FILE`.
const PERL_COUNT: &str = "BEGIN { $p = splice @ARGV, 0, 3 } $c++ if /$p/o; END { print $c + 0 }";

static PEERS: [Peer; 9] = [
    peer("rg -P", &["rg", "--no-config", "-uu", "-P"], "C.UTF-8"),
    peer(
        "rg -P, ASCII",
        &["rg", "--no-config", "-uu", "-P", "--no-unicode"],
        "C",
    ),
    peer("grep -P", &["grep", "-P"], "C.UTF-8"),
    peer("grep -P, ASCII", &["grep", "-P"], "C"),
    peer("grep -E, ASCII", &["grep", "-E"], "C"),
    peer(
        "pcre2grep",
        &[
            "pcre2grep",
            "--max-buffer-size=16M",
            "--match-limit=4000000000",
        ],
        "C",
    ),
    // Where PCRE2 gives up it says "no match", which would pass for the answer if that is 0.
    Peer {
        groups: Some(&["everyday", "varied", "awkward", "plain"]),
        ..peer("ugrep -P", &["ugrep", "-P"], "C.UTF-8")
    },
    Peer {
        groups: Some(&["plain"]),
        ..peer("rg", &["rg", "--no-config", "-uu"], "C.UTF-8")
    },
    Peer {
        groups: Some(&["long", "hard"]),
        ..peer("perl", &["perl", "-lne", PERL_COUNT, "--"], "C")
    },
];

/// No grep lists the repeats of a whole file, so the time that compressing it takes stands in.
pub static YARDSTICK: Peer = peer("gzip -1", &["gzip", "-1", "-c"], "C");

/// The peers that are installed. Prints each program's version.
pub fn installed() -> Vec<&'static Peer> {
    let mut found: Vec<&Peer> = Vec::new();
    for peer in &PEERS {
        let Ok(output) = Command::new(peer.command[0]).arg("--version").output() else {
            continue;
        };
        if found
            .iter()
            .all(|other| other.command[0] != peer.command[0])
        {
            println!(
                "- {}",
                String::from_utf8_lossy(&output.stdout)
                    .lines()
                    .find(|line| !line.is_empty())
                    .unwrap_or(peer.name)
            );
        }
        found.push(peer);
    }
    found
}
