//! One thread's means of parsing, which keep their memory from one sentence to the next.

use anyhow::Result;
use fastrand::Rng;
use serde::Serialize;

use super::opened::Opened;
use super::options::ParseOptions;
use crate::automaton::{Lattice, Sentence, SpanCosts, Subject};
use crate::derivation::{Claim, Ending, Outcome, Parse, ParseMaker, Ranking, Setting};
use crate::dyck::{PublishedParser, Repairer, Report};
use crate::engine::{Instance, NoSample, Sampler};
use crate::front::Leaves;
use crate::limits::{Limit, Meter};
use crate::search::{Effort, Searcher, Sorted, continued, explain};

/// What a sentence has taken.
#[derive(Default, Serialize)]
pub(crate) struct Expense {
    #[serde(skip)]
    pub(crate) tokens: usize,
    /// Under the published parser, the arcs of the product and the candidates from it.
    #[serde(skip)]
    pub(crate) listed: Option<(usize, u64)>,
    #[serde(flatten)]
    effort: Option<Effort>,
}

pub(super) struct Worker<'r> {
    opened: &'r Opened,
    pub(super) searcher: Searcher<'r>,
    // Each of these is made when it is first needed.
    published: Option<PublishedParser<'r>>,
    repairer: Option<Repairer<'r>>,
}

impl<'r> Worker<'r> {
    pub(super) fn new(opened: &'r Opened) -> Self {
        Self {
            opened,
            searcher: Searcher::new(&opened.representation, Default::default()),
            published: None,
            repairer: None,
        }
    }

    pub(super) fn parse(
        &mut self,
        mut sentence: Sentence,
        options: &ParseOptions,
        take: &mut dyn FnMut(Parse) -> Result<()>,
    ) -> Result<(Outcome, Expense)> {
        let opened = self.opened;
        let rules = &opened.representation.rules;
        self.searcher.options = options.search();
        let deadline = &self.searcher.options.deadline();
        let id = sentence.id.clone();
        // Where there is no derivation, the record speaks of the input as it was given.
        let prefix = (options.prefix).then(|| Lattice::new(sentence.acceptor.clone(), rules));
        if options.prefix {
            sentence.acceptor = continued(sentence.acceptor, rules);
        }
        let lattice = match options.published {
            Some(_) => opened.intake.unscored(sentence),
            None => opened.intake.lattice(sentence, deadline),
        };
        let given = prefix.as_ref().unwrap_or(&lattice);
        let mut setting = Setting::of(&id, &opened.representation, &lattice);
        setting.raw_labels = options.raw_labels;
        let maker = match options.sample {
            Some(_) => ParseMaker::new(setting),
            None => ParseMaker::of_best(setting),
        };
        let mut ranking = Ranking::new(maker, options.wanted(), take);
        let mut expense = Expense {
            tokens: given.state_count() - 1,
            ..Expense::default()
        };
        let repairer = options.fallback.then(|| {
            let new = || Repairer::new(opened.fragments());
            self.repairer.get_or_insert_with(new).until(&options.cancel)
        });
        if let Some(published) = options.published {
            let new = || published.parser(opened.fragments(), options.search());
            let parser = self.published.get_or_insert_with(new);
            let product = parser.product(id, &lattice);
            let mut report = Report::new(&opened.representation, ranking);
            let listing = parser.parse(&product, &mut report, options.fallback)?;
            expense.listed = Some((product.arc_count(), listing.count));
            let outcome = report.close(&product.subject, listing.ending, repairer)?;
            return Ok((outcome, expense));
        }
        let searcher = &mut self.searcher;
        let stop = if options.sample.is_some() {
            let meter = &mut Meter::new(options.budget, deadline);
            sample(
                searcher,
                &lattice,
                meter,
                generator(options.seed, &id),
                &mut ranking,
            )?
        } else {
            let mut sorted = searcher.derivations(&lattice, deadline).sorted(options.k);
            let stop = rank(&mut sorted, &mut ranking)?;
            expense.effort = Some(sorted.derivations.effort());
            stop.map(|limit| limit.to_string())
        };
        let ending = match stop {
            Some(reason) => Ending::Stopped(reason),
            None if !ranking.is_empty() => Ending::Exhausted(None),
            None if options.explain => Ending::Exhausted(Some(explanation(given, searcher))),
            None => Ending::Exhausted(given.obstacle()),
        };
        let repair = repairer.map(|repairer| |subject: &_| repairer.repair(subject, None));
        let outcome = ranking.close(ending, || Subject::new(id, given.acceptor()), repair)?;
        Ok((outcome, expense))
    }
}

/// Ranks the best derivations. Says why their list stops short, if it does.
fn rank(sorted: &mut Sorted<&Lattice>, ranking: &mut Ranking) -> Result<Option<Limit>> {
    while !ranking.is_full() {
        match sorted.next_parse(&mut ranking.maker) {
            Some(Ok(parse)) => ranking.add(parse)?,
            Some(Err(limit)) => return Ok(Some(limit)),
            None => break,
        }
    }
    Ok(None)
}

/// Ranks derivations as they are drawn. Says why their list stops short, if it does.
fn sample(
    searcher: &Searcher,
    lattice: &Lattice,
    meter: &mut Meter,
    mut rng: Rng,
    ranking: &mut Ranking,
) -> Result<Option<String>> {
    if lattice.obstacle().is_some() {
        return Ok(None);
    }
    let representation = searcher.representation();
    let leaves = match Leaves::new(lattice, representation, meter) {
        Ok(leaves) => leaves,
        Err(limit) => return Ok(Some(limit.to_string())),
    };
    let instance = Instance {
        level: searcher.options.level(),
        ..Instance::new(representation, lattice, &leaves)
    };
    let mut sampler = match Sampler::new(instance, meter) {
        Ok(sampler) => sampler,
        Err(NoSample::Empty) => return Ok(None),
        Err(NoSample::Divergent) => {
            let reason = "the weights of the derivations have no finite sum, so none can be drawn";
            return Ok(Some(reason.into()));
        }
        Err(NoSample::Limited(limit)) => return Ok(Some(limit.to_string())),
    };
    let claim = match sampler.is_critical() {
        true => Claim::Skewed,
        false => Claim::Exact,
    };
    while !ranking.is_full() {
        meter.renew();
        match sampler.draw(&mut rng, meter) {
            Ok(derivation) => {
                let parse = derivation.into_parse(claim, lattice, &mut ranking.maker);
                parse.map_or(Ok(()), |parse| ranking.add(parse))?;
            }
            Err(limit) => return Ok(Some(limit.to_string())),
        }
    }
    Ok(None)
}

fn generator(seed: u64, id: &str) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ u64::from(crc32fast::hash(id.as_bytes())))
}

fn explanation(sentence: &Lattice, searcher: &mut Searcher) -> String {
    let cause = sentence.obstacle();
    let cause = cause.as_deref().unwrap_or("no derivation");
    let deadline = searcher.options.deadline();
    let mut explained = || {
        if sentence.span_costs().is_some_and(SpanCosts::forbid) {
            let free = Lattice::new(
                sentence.acceptor().clone(),
                &searcher.representation().rules,
            );
            if searcher
                .derivations(free, &deadline)
                .next()
                .transpose()?
                .is_some()
            {
                return Ok("the grammar has some, but each needs a span that is forbidden".into());
            }
        }
        explain(sentence.acceptor(), searcher, &deadline)
    };
    match explained() {
        Ok(explanation) => format!("{cause}: {explanation}"),
        Err(limit) => format!("{cause}; finding out why met the {limit}"),
    }
}
