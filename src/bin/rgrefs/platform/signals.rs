//! Keeping signals from ending the program while it has a temporary file.
//!
//! Blocking them would not do, as any other thread could take one. So a handler notes the signal,
//! and it is raised again afterwards.
#![allow(unsafe_code)]

pub use system::*;

#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::sync::Once;
    use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

    const FREE: c_int = 0;
    const HELD: c_int = -1;
    /// One of those, or the number of a signal that is ending the program or is about to.
    static STATE: AtomicI32 = AtomicI32::new(FREE);

    /// While this lives, the usual requests to stop wait. There can be only one at a time.
    pub struct HeldSignals(());

    impl HeldSignals {
        pub fn new() -> HeldSignals {
            static INSTALLED: Once = Once::new();
            INSTALLED.call_once(|| {
                [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM]
                    .into_iter()
                    .for_each(install);
            });
            if let Err(signal @ 1..) = STATE.compare_exchange(FREE, HELD, SeqCst, SeqCst) {
                die_of(signal);
            }
            HeldSignals(())
        }
    }

    impl Drop for HeldSignals {
        fn drop(&mut self) {
            if let Err(signal @ 1..) = STATE.compare_exchange(HELD, FREE, SeqCst, SeqCst) {
                die_of(signal);
            }
        }
    }

    /// Has a write past `ulimit -f` fail, as on a full disk, rather than end the program.
    pub fn survive_file_size_limit() {
        // SAFETY: ignoring a signal runs no code of ours and has no precondition.
        unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    }

    /// A signal that is ignored, as under `nohup`, stays so.
    fn install(signal: c_int) {
        // SAFETY: all zeros is a valid `sigaction`, which the first call only fills in. The handler
        // has the signature of one, and calls only what a handler may.
        unsafe {
            let mut present: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut present);
            if present.sa_sigaction == libc::SIG_DFL {
                libc::signal(signal, on_signal as *const () as usize);
            }
        }
    }

    extern "C" fn on_signal(signal: c_int) {
        if STATE.swap(signal, SeqCst) == FREE {
            die_of(signal);
        }
    }

    fn die_of(signal: c_int) {
        // SAFETY: both calls are async-signal-safe and have no precondition.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub struct HeldSignals(());

    impl HeldSignals {
        pub fn new() -> HeldSignals {
            HeldSignals(())
        }
    }

    pub fn survive_file_size_limit() {}
}
