//! What lasts between calls, and waiting without the GIL.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use if_core::numerics::heed_abandonment;
use iterfilt::{Engine, FftEngine};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::Raised;
use crate::keywords::count;

const SIGNAL_CHECK: Duration = Duration::from_millis(20);

/// A pool serves one call at a time, so that no call waits for another. This many are kept between calls.
const MOST_IDLE_POOLS: usize = 64;

struct Pool {
    /// As asked for: 0 is one per core.
    threads: usize,
    rayon: ThreadPool,
    /// Raised by Ctrl-C. Its threads see it too.
    cancelled: Arc<AtomicBool>,
}

struct Shared {
    process: u32,
    engine: Arc<FftEngine>,
    idle_pools: Vec<Pool>,
}

/// Locked only with the GIL held, so never at the moment of a fork.
static SHARED: Mutex<Option<Shared>> = Mutex::new(None);

fn with_shared<R>(_py: Python, access: impl FnOnce(&mut Shared) -> R) -> R {
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    // A forked child has the parent's pool without its threads, and maybe a lock held for ever.
    std::mem::forget(shared.take_if(|shared| shared.process != process));
    access(shared.get_or_insert_with(|| Shared { process, engine: Arc::default(), idle_pools: Vec::new() }))
}

pub fn fft_engine(py: Python) -> Arc<FftEngine> {
    with_shared(py, |shared| shared.engine.clone())
}

/// By its name. The fast one is kept between calls.
pub fn engine(py: Python, name: &str, matrix_limit: Option<f64>) -> PyResult<Arc<dyn Engine>> {
    let limit = matrix_limit.map(|limit| count("matrix_limit", limit)).transpose()?;
    if name == "fft" { Ok(fft_engine(py)) } else { Ok(iterfilt::engine(name, limit).map_err(Raised::from)?) }
}

/// Rayon's queues set up a global at first use, under a lock. A child that is forked meanwhile
/// would inherit it locked.
pub fn prepare_for_forks() {
    crossbeam_epoch::default_collector();
}

fn take_pool(py: Python, threads: usize) -> PyResult<Pool> {
    let idle = with_shared(py, |Shared { idle_pools, .. }| {
        idle_pools.iter().rposition(|pool| pool.threads == threads).map(|index| idle_pools.remove(index))
    });
    let build = || {
        let cancelled = Arc::new(AtomicBool::new(false));
        let flag = cancelled.clone();
        let builder = ThreadPoolBuilder::new().start_handler(move |_| heed_abandonment(flag.clone()));
        builder.num_threads(threads).build().map(|rayon| Pool { threads, rayon, cancelled })
    };
    idle.map_or_else(build, Ok)
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

fn keep_pool(py: Python, pool: Pool) {
    pool.cancelled.store(false, Ordering::Relaxed);
    with_shared(py, |Shared { idle_pools, .. }| {
        // Pools of other sizes may hold a thousand threads each.
        idle_pools.retain(|idle| idle.threads == pool.threads || idle.threads <= 1);
        if idle_pools.len() < MOST_IDLE_POOLS {
            idle_pools.push(pool);
        }
    });
}

/// Runs a job that borrows its data, and that ends soon after its flag is raised by Ctrl-C. With 0
/// `threads`, it gets one per core.
pub fn run_borrowing<R: Send>(
    py: Python,
    threads: usize,
    job: impl FnOnce(&AtomicBool) -> R + Send,
) -> PyResult<R> {
    let pool = take_pool(py, threads)?;
    let cancelled = &*pool.cancelled;
    let outcome = py.detach(|| {
        let (sender, receiver) = channel();
        pool.rayon.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(job(cancelled))));
            wait(&receiver, cancelled)
        })
    });
    keep_pool(py, pool);
    outcome
}

/// Runs a job that owns its data. After Ctrl-C it is left to end by itself, because an
/// eigendecomposition or a long fit cannot be interrupted, and its pool goes with it.
pub fn run_owning<R: Send + 'static>(
    py: Python,
    threads: usize,
    job: impl FnOnce(&AtomicBool) -> R + Send + 'static,
) -> PyResult<R> {
    let pool = take_pool(py, threads)?;
    let cancelled = pool.cancelled.clone();
    let (outcome, pool) = py.detach(|| {
        let ((sender, receiver), flag) = (channel(), cancelled.clone());
        std::thread::Builder::new()
            .spawn(move || drop(sender.send((pool.rayon.install(|| job(&flag)), pool))))?;
        wait(&receiver, &cancelled)
    })?;
    keep_pool(py, pool);
    Ok(outcome)
}

fn wait<R>(receiver: &Receiver<R>, cancelled: &AtomicBool) -> PyResult<R> {
    loop {
        match receiver.recv_timeout(SIGNAL_CHECK) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the computation failed unexpectedly"));
            }
            Err(RecvTimeoutError::Timeout) => {
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| cancelled.store(true, Ordering::Relaxed))?;
            }
        }
    }
}
