//! What lasts between calls, and waiting without the GIL.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use if_fft::FftEngine;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const SIGNAL_CHECK: Duration = Duration::from_millis(20);

struct Shared {
    process: u32,
    engine: Arc<FftEngine>,
    /// The latest pool, and the number of threads that was asked of it.
    pool: Option<(usize, Arc<ThreadPool>)>,
}

/// Locked only with the GIL held, so never at the moment of a fork.
static SHARED: Mutex<Option<Shared>> = Mutex::new(None);

fn with_shared<R>(_py: Python, access: impl FnOnce(&mut Shared) -> R) -> R {
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    // A forked child has the parent's pool without its threads, and maybe a lock held for ever.
    std::mem::forget(shared.take_if(|shared| shared.process != process));
    access(shared.get_or_insert_with(|| Shared { process, engine: Arc::default(), pool: None }))
}

pub fn fft_engine(py: Python) -> Arc<FftEngine> {
    with_shared(py, |shared| shared.engine.clone())
}

/// With 0 for one thread per core.
pub fn pool(py: Python, threads: usize) -> PyResult<Arc<ThreadPool>> {
    with_shared(py, |shared| {
        if let Some((_, pool)) = shared.pool.as_ref().filter(|(size, _)| *size == threads) {
            return Ok(pool.clone());
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = Arc::new(
            pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?,
        );
        shared.pool = Some((threads, pool.clone()));
        Ok(pool)
    })
}

/// Runs a job that borrows its data, and that ends soon after its flag is raised by Ctrl-C.
pub fn run_borrowing<R: Send>(
    py: Python,
    pool: &ThreadPool,
    job: impl FnOnce(&AtomicBool) -> R + Send,
) -> PyResult<R> {
    let cancelled = &AtomicBool::new(false);
    py.detach(|| {
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(job(cancelled))));
            wait(&receiver, cancelled)
        })
    })
}

/// Runs a job that owns its data. After Ctrl-C it is left to end by itself, because an
/// eigendecomposition cannot be interrupted.
pub fn run_owning<R: Send + 'static>(
    py: Python,
    pool: Arc<ThreadPool>,
    job: impl FnOnce(&AtomicBool) -> R + Send + 'static,
) -> PyResult<R> {
    let cancelled = Arc::new(AtomicBool::new(false));
    py.detach(|| {
        let ((sender, receiver), flag) = (channel(), cancelled.clone());
        std::thread::Builder::new().spawn(move || drop(sender.send(pool.install(|| job(&flag)))))?;
        wait(&receiver, &cancelled)
    })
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
