//! The vector instructions and the threads. No number depends on how threads divide the work.

use fearless_simd::Level;

/// What the arithmetic runs on.
#[derive(Clone, Copy)]
pub(in crate::scorer) struct Machine {
    pub(in crate::scorer) level: Level,
    threads: usize,
}

impl Machine {
    /// More than one thread is for use inside a pool of that many.
    pub(in crate::scorer) fn new(threads: usize) -> Self {
        let level = Level::new();
        Self { level, threads }
    }

    /// Does `work` on all `jobs`, side by side.
    pub(in crate::scorer) fn each<Job: Send>(
        self,
        jobs: impl IntoIterator<Item = Job>,
        work: impl Fn(Job) + Sync,
    ) {
        if self.threads == 1 {
            return jobs.into_iter().for_each(work);
        }
        let work = &work;
        rayon_core::in_place_scope(|scope| {
            for job in jobs {
                scope.spawn(move |_| work(job));
            }
        });
    }

    /// Like [`Machine::each`], with the results in the order of the jobs.
    pub(in crate::scorer) fn map<Job: Send, Answer: Send>(
        self,
        jobs: impl IntoIterator<Item = Job>,
        work: impl Fn(Job) -> Answer + Sync,
    ) -> Vec<Answer> {
        let jobs = Vec::from_iter(jobs);
        let mut answers = Vec::from_iter(jobs.iter().map(|_| None));
        let places = jobs.into_iter().zip(&mut answers);
        self.each(places, |(job, answer)| *answer = Some(work(job)));
        answers.into_iter().flatten().collect()
    }

    /// Does two tasks side by side.
    pub(in crate::scorer) fn both<One: Send, Other: Send>(
        self,
        one: impl FnOnce() -> One + Send,
        other: impl FnOnce() -> Other + Send,
    ) -> (One, Other) {
        match self.threads {
            1 => (one(), other()),
            _ => rayon_core::join(one, other),
        }
    }

    /// The share of one of two tasks that run side by side.
    pub(super) fn half(self) -> Self {
        let threads = self.threads.div_ceil(2);
        Self { threads, ..self }
    }

    /// How many of so many things one thread takes, if fewer than `least` are not worth one.
    pub(super) fn share(self, count: usize, least: usize) -> usize {
        count.div_ceil(self.threads).max(least)
    }
}
