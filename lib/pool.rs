//! Spreads jobs over threads, and writes their answers in input order.
//!
//! One thread reads jobs into a short queue. The worker that holds the oldest unanswered job, the
//! *head*, writes straight to the output. The others keep their answers until the head reaches
//! them, and wait when too much is kept. Whoever finishes the head also writes the finished answers
//! behind it, so no answer waits for more input.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::iter::{from_fn, once_with};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender, bounded, select_biased};

/// How many jobs are read before a worker is free for them.
const QUEUE_LENGTH: usize = 16;
/// How far a worker may run ahead of the head, in jobs.
const WINDOW: usize = 8192;
/// How many bytes of answers may wait for the head.
const BACKLOG_LIMIT: usize = 32 << 20;
/// How many bytes of its answer a worker gathers before it looks at the head.
const CHUNK: usize = 64 << 10;

/// Answers one job after the other on this thread, and flushes each answer.
pub(crate) fn answer_each<Job, Error: Into<anyhow::Error>, Output: Write>(
    jobs: impl IntoIterator<Item = Result<Job, Error>>,
    output: &mut Output,
    mut answer: impl FnMut(Job, &mut Output) -> Result<()>,
) -> Result<()> {
    for job in jobs {
        answer(job.map_err(Into::into)?, output)?;
        output.flush()?;
    }
    Ok(())
}

/// Answers all jobs, or those before the first that cannot be read or answered.
///
/// `answer` writes a job's answer, and returns a summary. It must stop when a write fails, and may
/// flush to get a part of a long answer out early. `conclude` gets the summaries, in input order.
pub(crate) fn answer_in_order<Job: Send + 'static, Summary: Send>(
    threads: usize,
    jobs: impl Iterator<Item = Result<Job>> + Send + 'static,
    output: &mut (impl Write + Send),
    answer: impl Fn(Job, &mut dyn Write) -> Result<Summary> + Sync,
    mut conclude: impl FnMut(Summary) -> Result<()> + Send,
) -> Result<()> {
    if threads <= 1 {
        return answer_each(jobs, output, |job, output| conclude(answer(job, output)?));
    }
    let (running, stopped) = bounded(0);
    let order = Mutex::new(Order {
        output,
        conclude: &mut conclude,
        head: 0,
        finished: BTreeMap::new(),
        backlog: 0,
        running: Some(running),
        failure: None,
    });
    let advanced = Condvar::new();
    let workers = Workers {
        jobs: read_in_background(jobs)?,
        stopped,
        answer: &answer,
        sequencer: Sequencer { order, advanced },
    };
    thread::scope(|scope| workers.work(scope, threads - 1));
    workers.sequencer.lock().failure.take().map_or(Ok(()), Err)
}

/// The same for answers that are values. A panic of `answer` is resumed by the iterator.
pub(crate) fn map_in_order<Job: Send + 'static, Answer: Send + 'static>(
    threads: usize,
    mut jobs: impl Iterator<Item = Job> + Send + 'static,
    answer: impl Fn(Job) -> Result<Answer> + Send + Sync + 'static,
) -> impl Iterator<Item = Result<Answer>> + Send + 'static {
    // The thread that reads is never joined, so its panic would pass for the end of the jobs.
    let jobs = from_fn(move || {
        let job = catch_unwind(AssertUnwindSafe(|| jobs.next()));
        job.map_err(|_| anyhow!("the inputs panicked")).transpose()
    });
    let (sender, answers) = bounded(QUEUE_LENGTH);
    let pool = thread::Builder::new().spawn(move || {
        let answer = |job, _: &mut dyn Write| answer(job);
        let send = |answer| sender.send(answer).ok().context("nobody is listening");
        answer_in_order(threads, jobs, &mut io::sink(), answer, send)
    });
    let end = once_with(|| pool?.join().unwrap_or_else(|panic| resume_unwind(panic)));
    let failure = end.filter_map(Result::err).map(Err);
    answers.into_iter().map(Ok).chain(failure)
}

/// The reader is never joined: after a failure it may be waiting for input that will not come.
fn read_in_background<Job: Send + 'static>(
    jobs: impl Iterator<Item = Result<Job>> + Send + 'static,
) -> Result<Receiver<(usize, Result<Job>)>> {
    let (sender, receiver) = bounded(QUEUE_LENGTH);
    let read = move || {
        for (index, job) in jobs.enumerate() {
            let is_last = job.is_err();
            if sender.send((index, job)).is_err() || is_last {
                break;
            }
        }
    };
    thread::Builder::new()
        .spawn(read)
        .context("cannot start a thread; try -j 1")?;
    Ok(receiver)
}

struct Workers<'a, Job, Summary> {
    jobs: Receiver<(usize, Result<Job>)>,
    /// Disconnected when the run fails.
    stopped: Receiver<()>,
    answer: &'a AnswerFn<'a, Job, Summary>,
    sequencer: Sequencer<'a, Summary>,
}

type AnswerFn<'a, Job, Summary> = dyn Fn(Job, &mut dyn Write) -> Result<Summary> + Sync + 'a;

impl<Job: Send, Summary: Send> Workers<'_, Job, Summary> {
    /// Works until the jobs run out. Each worker starts the next when it gets its first job, so
    /// one sentence does not start a thread for every core.
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, mut more_workers: usize) {
        let _guard = StopOnPanic(&self.sequencer);
        while let Some((index, job)) = self.next_job() {
            if let Some(more_workers) = std::mem::take(&mut more_workers).checked_sub(1) {
                // If the system has no thread to spare, those that run do the work.
                let work = move || self.work(scope, more_workers);
                drop(thread::Builder::new().spawn_scoped(scope, work));
            }
            let mut pending = Pending {
                sequencer: &self.sequencer,
                index,
                bytes: Vec::new(),
                counted: 0,
            };
            let summary = job.and_then(|job| (self.answer)(job, &mut pending));
            pending.finish(summary);
        }
    }

    fn next_job(&self) -> Option<(usize, Result<Job>)> {
        let (index, job) = select_biased! {
            recv(self.stopped) -> _ => None,
            recv(self.jobs) -> job => job.ok(),
        }?;
        let has_room =
            |order: &Order<Summary>| index < order.head + WINDOW && order.has_room_for(index);
        self.sequencer.wait_until(has_room).map(|_| (index, job))
    }
}

/// Keeps the other workers from waiting for an answer that will not come.
struct StopOnPanic<'a, 'b, Summary>(&'a Sequencer<'b, Summary>);

impl<Summary> Drop for StopOnPanic<'_, '_, Summary> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.lock().running = None;
            self.0.advanced.notify_all();
        }
    }
}

/// The output, and whose turn it is.
struct Sequencer<'a, Summary> {
    order: Mutex<Order<'a, Summary>>,
    advanced: Condvar,
}

struct Order<'a, Summary> {
    output: &'a mut (dyn Write + Send),
    conclude: &'a mut (dyn FnMut(Summary) -> Result<()> + Send),
    head: usize,
    finished: BTreeMap<usize, (Vec<u8>, Result<Summary>)>,
    /// The bytes in `finished` and in the workers' pending answers.
    backlog: usize,
    /// Dropped to stop the workers.
    running: Option<Sender<()>>,
    failure: Option<anyhow::Error>,
}

impl<'a, Summary> Sequencer<'a, Summary> {
    fn lock(&self) -> MutexGuard<'_, Order<'a, Summary>> {
        self.order.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns `None` if the run fails first.
    fn wait_until(
        &self,
        is_ready: impl Fn(&Order<Summary>) -> bool,
    ) -> Option<MutexGuard<'_, Order<'a, Summary>>> {
        let must_wait = |order: &mut Order<Summary>| order.running.is_some() && !is_ready(order);
        let order = self.advanced.wait_while(self.lock(), must_wait).ok()?;
        order.running.is_some().then_some(order)
    }
}

impl<Summary> Order<'_, Summary> {
    fn has_room_for(&self, index: usize) -> bool {
        index == self.head || self.backlog < BACKLOG_LIMIT
    }

    /// Writes the finished answers at the head.
    fn advance(&mut self) -> Result<()> {
        while let Some((bytes, summary)) = self.finished.remove(&self.head) {
            self.backlog -= bytes.len();
            self.output.write_all(&bytes)?;
            (self.conclude)(summary?)?;
            self.head += 1;
        }
        Ok(self.output.flush()?)
    }
}

/// The unwritten part of the answer to one job.
struct Pending<'a, 'b, Summary> {
    sequencer: &'a Sequencer<'b, Summary>,
    index: usize,
    bytes: Vec<u8>,
    /// How many of `bytes` the backlog includes.
    counted: usize,
}

impl<Summary> Pending<'_, '_, Summary> {
    fn finish(self, summary: Result<Summary>) {
        let mut order = self.sequencer.lock();
        order.backlog += self.bytes.len() - self.counted;
        order.finished.insert(self.index, (self.bytes, summary));
        if order.running.is_some() && self.index == order.head {
            if let Err(error) = order.advance() {
                order.failure = Some(error);
                order.running = None;
            }
            self.sequencer.advanced.notify_all();
        }
    }
}

impl<Summary> Write for Pending<'_, '_, Summary> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() - self.counted >= CHUNK {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut order = self
            .sequencer
            .wait_until(|order| order.has_room_for(self.index))
            .ok_or_else(|| io::Error::other("an earlier job has failed"))?;
        order.backlog -= std::mem::take(&mut self.counted);
        if self.index == order.head {
            let written = order.output.write_all(&self.bytes);
            self.bytes.clear();
            return written.and_then(|()| order.output.flush());
        }
        self.counted = self.bytes.len();
        order.backlog += self.counted;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(
        threads: usize,
        jobs: impl Iterator<Item = Result<usize>> + Send + 'static,
        output: &mut (impl Write + Send),
        answer: impl Fn(usize, &mut dyn Write) -> Result<()> + Sync,
    ) -> (Vec<usize>, Result<()>) {
        let mut concluded = Vec::new();
        let answer = |job, output: &mut dyn Write| answer(job, output).map(|()| job);
        let outcome = answer_in_order(threads, jobs, output, answer, |job| {
            concluded.push(job);
            Ok(())
        });
        (concluded, outcome)
    }

    #[test]
    fn answers_keep_their_order_and_precede_an_input_error() {
        let answer = |job: usize| format!("{job}\n").repeat(job * job % 41 * 1000);
        for threads in [1, 2, 7] {
            let jobs = (0..200).map(|job| {
                if job == 150 {
                    Err(anyhow!("bad line"))
                } else {
                    Ok(job)
                }
            });
            let mut output = Vec::new();
            let (concluded, outcome) = run(threads, jobs, &mut output, |job, output| {
                Ok(output.write_all(answer(job).as_bytes())?)
            });
            assert_eq!(concluded, Vec::from_iter(0..150));
            assert!(output == (0..150).map(answer).collect::<String>().as_bytes());
            assert_eq!(outcome.unwrap_err().to_string(), "bad line");
        }
    }

    #[test]
    fn a_failed_write_stops_endless_answers_while_the_input_blocks() {
        let (sender, jobs) = bounded(3);
        (0..3).for_each(|job| sender.send(Ok(job)).unwrap());
        let mut room = vec![9; 1 << 20];
        let (concluded, outcome) = run(
            4,
            jobs.into_iter(),
            &mut room.as_mut_slice(),
            |job, output| {
                loop {
                    output.write_all(&[job as u8; 1000])?;
                }
            },
        );
        assert!(concluded.is_empty() && outcome.is_err());
        assert!(room.iter().all(|&byte| byte == 0));
    }

    #[test]
    fn a_slow_job_does_not_hold_up_those_behind_it() {
        let (sender, receiver) = bounded(1);
        let (concluded, outcome) = run(2, (0..1000).map(Ok), &mut io::sink(), |job, _| match job {
            0 => Ok(receiver.recv()?),
            999 => Ok(sender.send(())?),
            _ => Ok(()),
        });
        assert!(outcome.is_ok());
        assert_eq!(concluded, Vec::from_iter(0..1000));
    }
}
