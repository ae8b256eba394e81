//! The other greps. Those with an ASCII mode are tried in it too, since it is often their fastest.

use std::process::Command;

pub struct Peer {
    pub name: &'static str,
    pub command: &'static [&'static str],
    pub locale: &'static str,
    pub takes_references: bool,
}

const fn peer(name: &'static str, command: &'static [&'static str], locale: &'static str) -> Peer {
    Peer {
        name,
        command,
        locale,
        takes_references: true,
    }
}

static PEERS: [Peer; 8] = [
    peer("rg -P", &["rg", "--no-config", "-uu", "-P"], "C.UTF-8"),
    peer(
        "rg -P, ASCII",
        &["rg", "--no-config", "-uu", "-P", "--no-unicode"],
        "C",
    ),
    peer("grep -P", &["grep", "-P"], "C.UTF-8"),
    peer("grep -P, ASCII", &["grep", "-P"], "C"),
    peer("grep -E, ASCII", &["grep", "-E"], "C"),
    peer("pcre2grep", &["pcre2grep", "--max-buffer-size=16M"], "C"),
    peer("ugrep -P", &["ugrep", "-P"], "C.UTF-8"),
    Peer {
        takes_references: false,
        ..peer("rg", &["rg", "--no-config", "-uu"], "C.UTF-8")
    },
];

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
                    .next()
                    .unwrap_or(peer.name)
            );
        }
        found.push(peer);
    }
    found
}
