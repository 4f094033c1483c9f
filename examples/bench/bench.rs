//! The working folder, and the timing of command lines in it.
//!
//! The user's files are linked into the folder under fixed names, so the commands in the tables
//! are short and the same on every machine.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::log::{Log, Program};
use crate::settings::Settings;

/// The inputs on which the search's bounds fail.
const HARD: &str = "examples/hard";

pub struct Bench {
    pub settings: Settings,
}

/// A command line to be timed.
#[derive(Clone)]
pub struct Task {
    pub label: String,
    pub line: String,
    pub program: Program,
    /// Whether it is run with the baseline's executables too, if there are any.
    pub has_baseline: bool,
}

impl Task {
    pub fn new(label: impl Into<String>, line: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            line: line.into(),
            program: Program::Mdyck,
            has_baseline: true,
        }
    }

    /// For what an older version cannot do, or takes minutes over.
    pub fn without_baseline(self) -> Self {
        Self {
            has_baseline: false,
            ..self
        }
    }

    /// The same by the baseline's executables.
    pub fn by_baseline(&self) -> Self {
        Self {
            program: Program::Baseline,
            ..self.clone()
        }
    }

    /// The file that `$PARSER` names. Each version parses with what it has trained itself.
    pub fn parser(&self) -> &'static str {
        match self.program {
            Program::Baseline => "baseline-parser.bin",
            _ => "parser.bin",
        }
    }

    /// `cs-parse` on one thread, logging each sentence's time.
    pub fn parse(label: impl Into<String>, arguments: &str) -> Self {
        Self::new(
            label,
            format!("cs-parse -j 1 --stats /dev/stderr {arguments}"),
        )
    }
}

/// One run of a task.
pub struct Timing {
    pub task: Task,
    /// Wall time, from starting the shell to its end.
    pub seconds: f64,
    /// The peak resident memory of the largest process.
    pub megabytes: f64,
    pub log: Log,
    /// The checksum of its standard output.
    pub output: u32,
    /// The same task by the baseline.
    pub baseline: Option<Box<Timing>>,
}

impl Bench {
    /// Fills the working folder, and compiles the grammar to `rep.bin`.
    pub fn new(settings: Settings) -> Result<Self> {
        fs::create_dir_all(&settings.out)?;
        let bench = Self { settings };
        let settings = &bench.settings;
        let long_sentences = settings
            .long_sentences
            .as_ref()
            .unwrap_or(&settings.sentences);
        for (name, target) in [
            ("grammar", Some(&settings.grammar)),
            ("lexicon", settings.lexicon.as_ref()),
            ("sentences", Some(&settings.sentences)),
            ("long-sentences", Some(long_sentences)),
            ("data", settings.data.as_ref()),
            (
                "hard",
                Some(&Path::new(env!("CARGO_MANIFEST_DIR")).join(HARD)),
            ),
            ("baseline", settings.baseline.as_ref()),
            ("rustomata", settings.rustomata.as_ref()),
            ("disco-dop", settings.discodop.as_ref()),
            ("model", settings.discodop_model.as_ref()),
        ] {
            target.map_or(Ok(()), |target| bench.link(name, target))?;
        }
        bench.prepare(&format!("{} | cs-extract > rep.bin", bench.normalise()))?;
        Ok(bench)
    }

    /// The command that writes the user's grammar in canonical form.
    pub fn normalise(&self) -> &'static str {
        match self.settings.lexicon {
            Some(_) => "mcfg-normalise grammar --lexicon lexicon",
            None => "mcfg-normalise grammar",
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.settings.out.join(name)
    }

    /// A file's text. What is not UTF-8 is replaced: the data have Latin-1 in their comments.
    pub fn read(&self, name: &str) -> Result<String> {
        let bytes = fs::read(self.path(name)).with_context(|| format!("cannot read {name}"))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        fs::write(self.path(name), text).with_context(|| format!("cannot write {name}"))
    }

    /// Runs a command line whose time does not matter, and returns its output.
    pub fn prepare(&self, line: &str) -> Result<String> {
        self.run(&Task::new("", line))?;
        self.read("stdout")
    }

    /// The median run of each task. The tasks take turns, so that a slow minute hits them alike.
    pub fn time(&self, tasks: impl IntoIterator<Item = Task>) -> Result<Vec<Timing>> {
        let mut runs: Vec<(Task, Vec<Timing>)> = Vec::new();
        for task in tasks {
            let is_compared = task.program == Program::Mdyck
                && task.has_baseline
                && self.settings.baseline.is_some();
            let baseline = is_compared.then(|| task.by_baseline());
            runs.extend(
                baseline
                    .into_iter()
                    .chain([task])
                    .map(|task| (task, Vec::new())),
            );
        }
        for round in 0..self.runs(Program::Mdyck).max(self.runs(Program::Rustomata)) {
            for (task, timings) in &mut runs {
                if round < self.runs(task.program) {
                    eprintln!("run {}: {}", round + 1, task.line);
                    timings.push(self.run(task)?);
                }
            }
        }
        let mut medians: Vec<Timing> = Vec::new();
        for (_, mut timings) in runs {
            timings.sort_by(|left, right| left.seconds.total_cmp(&right.seconds));
            let mut median = timings.swap_remove(timings.len() / 2);
            median.baseline = medians
                .pop_if(|last| last.task.program == Program::Baseline)
                .map(Box::new);
            medians.push(median);
        }
        Ok(medians)
    }

    pub fn runs(&self, program: Program) -> usize {
        let peer_runs = self
            .settings
            .peer_runs
            .filter(|_| matches!(program, Program::Rustomata | Program::DiscoDop));
        peer_runs.unwrap_or(self.settings.runs).get()
    }

    pub fn run(&self, task: &Task) -> Result<Timing> {
        self.write("stderr", "")?;
        let mut command = Command::new("time");
        command
            .args([
                "--format=%M",
                "--output=kilobytes",
                "bash",
                "-o",
                "pipefail",
                "-c",
                &task.line,
            ])
            .current_dir(&self.settings.out)
            .env("PARSER", task.parser())
            .stdin(Stdio::null())
            .stdout(File::create(self.path("stdout"))?)
            .stderr(File::options().append(true).open(self.path("stderr"))?);
        if task.program == Program::Baseline {
            let folder = self.path("baseline").canonicalize()?;
            command.env(
                "PATH",
                format!("{}:{}", folder.display(), std::env::var("PATH")?),
            );
        }
        let start = Instant::now();
        let status = command
            .status()
            .context("cannot start GNU time, which measures memory")?;
        let seconds = start.elapsed().as_secs_f64();
        let stderr = self.read("stderr")?;
        ensure!(status.success(), "`{}` failed: {stderr}", task.line);
        let stdout = self.read("stdout")?;
        Ok(Timing {
            task: task.clone(),
            seconds,
            megabytes: self.read("kilobytes")?.trim().parse::<f64>()? * 1024.0 / 1e6,
            log: task.program.read_log(&stdout, &stderr)?,
            output: crc32fast::hash(stdout.as_bytes()),
            baseline: None,
        })
    }

    fn link(&self, name: &str, target: &Path) -> Result<()> {
        let target = target
            .canonicalize()
            .with_context(|| format!("cannot find {}", target.display()))?;
        let link = self.path(name);
        if link.is_symlink() {
            fs::remove_file(&link)?;
        }
        Ok(std::os::unix::fs::symlink(target, link)?)
    }
}
