//! A file mapped into memory, which survives the file being truncated.
//!
//! Touching a page beyond a file's end raises SIGBUS. The handler here puts zero pages in place of
//! the lost ones and notes where they start, so the reader runs on harmlessly. It then asks for
//! [`Mapping::intact_length`] and discards what it took from beyond.
#![allow(unsafe_code)]

use std::fs::File;

use std::sync::Arc;

use memmap2::Mmap;

pub struct Mapping {
    // Declared first, so that the handler forgets the addresses before they can be reused.
    guard: fault::Guard,
    map: Mmap,
    file: Arc<File>,
}

impl Mapping {
    /// Maps a whole file, or gives `None` if it must be read instead.
    pub fn new(file: &Arc<File>) -> Option<Mapping> {
        // SAFETY: another process may change the file. The map is only ever read as plain bytes, of
        // which every value is valid, and the guard keeps its pages readable.
        let map = unsafe { Mmap::map(&**file) }.ok()?;
        Some(Mapping {
            guard: fault::Guard::new(&map)?,
            map,
            file: Arc::clone(file),
        })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map
    }

    /// The file's present length, which may be more or less than was mapped.
    pub fn file_length(&self) -> usize {
        let length = self.file.metadata().map_or(0, |metadata| metadata.len());
        usize::try_from(length).unwrap_or(usize::MAX)
    }

    /// How many bytes from the start are still the file's.
    pub fn intact_length(&self) -> usize {
        // The rest of the page in which a file now ends reads as zeros without any fault.
        self.file_length().min(self.guard.first_lost())
    }
}

#[cfg(unix)]
mod fault {
    use std::ffi::{c_int, c_void};
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::{mem, ptr};

    /// The addresses of one mapping. A signal handler can take no lock, hence the atomics.
    struct Region {
        taken: AtomicBool,
        start: AtomicUsize,
        /// Zero while the region is not in use.
        end: AtomicUsize,
        first_lost: AtomicUsize,
    }

    /// A file that finds these all taken is read.
    static REGIONS: [Region; 64] = [const {
        Region {
            taken: AtomicBool::new(false),
            start: AtomicUsize::new(0),
            end: AtomicUsize::new(0),
            first_lost: AtomicUsize::new(0),
        }
    }; _];

    /// Set once the handler is installed.
    static PAGE_SIZE: OnceLock<Option<usize>> = OnceLock::new();

    /// Keeps a mapping readable for as long as it lives.
    pub struct Guard(&'static Region);

    impl Guard {
        pub fn new(map: &[u8]) -> Option<Guard> {
            (*PAGE_SIZE.get_or_init(install))?;
            let region = REGIONS
                .iter()
                .find(|region| !region.taken.swap(true, SeqCst))?;
            let addresses = map.as_ptr_range();
            region.first_lost.store(usize::MAX, SeqCst);
            region.start.store(addresses.start.addr(), SeqCst);
            region.end.store(addresses.end.addr(), SeqCst);
            Some(Guard(region))
        }

        /// The offset from which pages have been replaced, or `usize::MAX`.
        pub fn first_lost(&self) -> usize {
            self.0.first_lost.load(SeqCst)
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            self.0.end.store(0, SeqCst);
            self.0.taken.store(false, SeqCst);
        }
    }

    fn install() -> Option<usize> {
        // SAFETY: all zeros is a valid `sigaction` with an empty mask, and the handler has the
        // signature that SA_SIGINFO calls for. `sysconf` has no precondition.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = on_bus_error as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO;
            if libc::sigaction(libc::SIGBUS, &action, ptr::null_mut()) != 0 {
                return None;
            }
            usize::try_from(libc::sysconf(libc::_SC_PAGESIZE)).ok()
        }
    }

    extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
        // SAFETY: the kernel passes a valid `siginfo_t`, which for SIGBUS holds an address.
        let address = unsafe { (*info).si_addr() }.addr();
        if replace_lost_pages(address).is_none() {
            // SAFETY: both calls are async-signal-safe. The fault is not ours, so it is fatal.
            unsafe {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }

    fn replace_lost_pages(address: usize) -> Option<()> {
        let page = address - address % (*PAGE_SIZE.get()?)?;
        let (region, start, end) = REGIONS.iter().find_map(|region| {
            let (end, start) = (region.end.load(SeqCst), region.start.load(SeqCst));
            // The second look at `end` rules out a region that changed hands between the loads.
            ((start..end).contains(&address) && region.end.load(SeqCst) == end)
                .then_some((region, start, end))
        })?;
        region.first_lost.fetch_min(page - start, SeqCst);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        // SAFETY: `page..end` lies within a mapping that the faulting thread is borrowing, so
        // nothing else lives there. `mmap` is a bare system call, and takes no lock in the process.
        let zeros = unsafe { libc::mmap(page as _, end - page, libc::PROT_READ, flags, -1, 0) };
        (zeros != libc::MAP_FAILED).then_some(())
    }
}

/// Windows refuses to truncate a file that is mapped.
#[cfg(not(unix))]
mod fault {
    pub struct Guard;

    impl Guard {
        pub fn new(_: &[u8]) -> Option<Guard> {
            Some(Guard)
        }

        pub fn first_lost(&self) -> usize {
            usize::MAX
        }
    }
}
