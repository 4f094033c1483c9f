//! One direction of an LSTM layer (Hochreiter and Schmidhuber 1997; Gers et al. 2000), over several
//! sentences in step.

use std::ops::Range;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::machine::Machine;
use super::matrix::Matrix;
use super::narrow::Narrow;
use super::shape::{Lstm, Network};
use super::vector::{Lanes, lanes, lanes_mut, load, scale_row, sigmoid, tanh};

/// The order in which the tokens of some sentences are read.
#[derive(Clone, Copy)]
pub(super) struct Reading<'s> {
    /// The rows of each sentence. The longest comes first, and is not empty.
    pub(super) sentences: &'s [Range<usize>],
    pub(super) is_backward: bool,
    /// For each sentence, the factors on the state that is fed back.
    pub(super) mask: Option<&'s Matrix>,
}

impl Reading<'_> {
    fn duration(self) -> usize {
        self.sentences[0].len()
    }

    /// How many sentences last beyond `time`.
    fn active(self, time: usize) -> usize {
        self.sentences.partition_point(|rows| rows.len() > time)
    }

    fn drop_out(self, sentence: usize, state: &mut [f32]) {
        if let Some(mask) = self.mask {
            scale_row(state, &mask[sentence]);
        }
    }

    fn row(self, sentence: usize, time: usize) -> usize {
        let rows = &self.sentences[sentence];
        if self.is_backward {
            rows.end - 1 - time
        } else {
            rows.start + time
        }
    }
}

/// What an LSTM has computed, with a row for each token.
pub(super) struct Trace {
    gates: Matrix,
    cells: Matrix,
    pub(super) states: Matrix,
}

impl Lstm {
    /// What each token's input adds to its gates.
    pub(super) fn project(self, input: &Matrix, network: &Network) -> Matrix {
        network
            .narrow(self.input)
            .apply(input, network.machine.half())
    }

    /// Reads the tokens, from their [projections](Self::project).
    pub(super) fn forward(self, gates: Matrix, reading: Reading, network: &Network) -> Trace {
        let machine = network.machine;
        let units = self.recurrent.inputs;
        let recurrent = network.narrow(self.recurrent);
        let mut trace = Trace {
            cells: Matrix::zeros(gates.height(), units),
            states: Matrix::zeros(gates.height(), units),
            gates,
        };
        // These three have a row for each sentence.
        let mut states = Matrix::zeros(reading.sentences.len(), units);
        let mut cells = states.clone();
        let mut feedback = Matrix::zeros(reading.sentences.len(), 4 * units);
        for time in 0..reading.duration() {
            let active = reading.active(time);
            let fed_back = &states.values[..active * units];
            feedback.values.fill(0.0);
            recurrent.add_rows(fed_back, &mut feedback.values, time % 2 == 1, machine.level);
            for sentence in 0..active {
                let row = reading.row(sentence, time);
                let (cell, state) = (&mut cells[sentence], &mut states[sentence]);
                let gates = &mut trace.gates[row];
                dispatch!(machine.level, simd => advance(simd, gates, &feedback[sentence], cell, state));
                trace.cells[row].copy_from_slice(cell);
                trace.states[row].copy_from_slice(state);
                reading.drop_out(sentence, state);
            }
        }
        trace
    }

    /// Turns a trace into the gradient of its gates. `slope` is the gradient of the layer's output,
    /// with both directions side by side. Also gives the state that each token was fed.
    pub(super) fn backward(
        self,
        trace: Trace,
        slope: &Matrix,
        reading: Reading,
        weights: &[f32],
        machine: Machine,
    ) -> (Matrix, Matrix) {
        let Trace {
            mut gates,
            cells,
            states,
        } = trace;
        let units = self.recurrent.inputs;
        let inputs = 4 * units;
        let words = &Narrow::transposing(&weights[self.recurrent.weights()], inputs, machine);
        let recurrent = Narrow { words, inputs };
        let mut before = Matrix::zeros(states.height(), units);
        let no_cell = vec![0.0; units];
        // These three have a row for each sentence.
        let mut state_slopes = Matrix::zeros(reading.sentences.len(), units);
        let mut cell_slopes = state_slopes.clone();
        let mut gate_slopes = Matrix::zeros(reading.sentences.len(), 4 * units);
        for time in (0..reading.duration()).rev() {
            let active = reading.active(time);
            for sentence in 0..active {
                let row = reading.row(sentence, time);
                let earlier = time.checked_sub(1).map(|time| reading.row(sentence, time));
                reading.drop_out(sentence, &mut state_slopes[sentence]);
                let step = Step {
                    cell: &cells[row],
                    earlier_cell: earlier.map_or(&no_cell, |row| &cells[row]),
                    from_above: &slope[row][usize::from(reading.is_backward) * units..],
                    from_later: &state_slopes[sentence],
                };
                let (gates, cell_slope) = (&mut gates[row], &mut cell_slopes[sentence]);
                dispatch!(machine.level, simd => step.retreat(simd, gates, cell_slope));
                gate_slopes[sentence].copy_from_slice(gates);
                if let Some(earlier) = earlier {
                    before[row].copy_from_slice(&states[earlier]);
                    reading.drop_out(sentence, &mut before[row]);
                }
            }
            let gate_slopes = &gate_slopes.values[..active * 4 * units];
            state_slopes.values.fill(0.0);
            recurrent.add_rows(
                gate_slopes,
                &mut state_slopes.values,
                time % 2 == 1,
                machine.level,
            );
        }
        (gates, before)
    }
}

/// The input gates, the forget gates, the output gates and the candidates.
#[inline(always)]
fn quarters(gates: &mut [f32]) -> [&mut [Lanes]; 4] {
    let gates = lanes_mut(gates);
    let quarter = gates.len() / 4;
    let (front, back) = gates.split_at_mut(2 * quarter);
    let (admit, keep) = front.split_at_mut(quarter);
    let (show, candidate) = back.split_at_mut(quarter);
    [admit, keep, show, candidate]
}

/// Reads one token. `gates` holds what the input adds to them, and is left with their values.
#[inline(always)]
fn advance<S: Simd>(
    simd: S,
    gates: &mut [f32],
    feedback: &[f32],
    cell: &mut [f32],
    state: &mut [f32],
) {
    let candidates = 3 * lanes(cell).len();
    for (at, (gate, feedback)) in lanes_mut(gates).iter_mut().zip(lanes(feedback)).enumerate() {
        let sum = load(simd, gate) + load(simd, feedback);
        let value = if at < candidates {
            sigmoid(sum)
        } else {
            tanh(sum)
        };
        value.store_array(gate);
    }
    let [admit, keep, show, candidate] = quarters(gates);
    for (at, (cell, state)) in lanes_mut(cell).iter_mut().zip(lanes_mut(state)).enumerate() {
        let kept = load(simd, &keep[at]) * load(simd, cell);
        let content = load(simd, &admit[at]).mul_add(load(simd, &candidate[at]), kept);
        content.store_array(cell);
        (load(simd, &show[at]) * tanh(content)).store_array(state);
    }
}

/// One token, on the way back.
struct Step<'t> {
    cell: &'t [f32],
    earlier_cell: &'t [f32],
    /// The two parts of the gradient of its state.
    from_above: &'t [f32],
    from_later: &'t [f32],
}

impl Step<'_> {
    /// Replaces the values of the gates by the gradient of their sums, and the gradient of this
    /// token's cell by that of the one before.
    #[inline(always)]
    fn retreat<S: Simd>(&self, simd: S, gates: &mut [f32], cell_slope: &mut [f32]) {
        let [admits, keeps, shows, candidates] = quarters(gates);
        for (at, cell_slope) in lanes_mut(cell_slope).iter_mut().enumerate() {
            let admit = load(simd, &admits[at]);
            let keep = load(simd, &keeps[at]);
            let show = load(simd, &shows[at]);
            let candidate = load(simd, &candidates[at]);
            let squashed = tanh(load(simd, &lanes(self.cell)[at]));
            let earlier = load(simd, &lanes(self.earlier_cell)[at]);
            let state =
                load(simd, &lanes(self.from_above)[at]) + load(simd, &lanes(self.from_later)[at]);
            let cell = load(simd, cell_slope) + state * show * (-squashed).mul_add(squashed, 1.0);
            (cell * candidate * (admit - admit * admit)).store_array(&mut admits[at]);
            (cell * earlier * (keep - keep * keep)).store_array(&mut keeps[at]);
            (state * squashed * (show - show * show)).store_array(&mut shows[at]);
            (cell * admit * (-candidate).mul_add(candidate, 1.0)).store_array(&mut candidates[at]);
            (cell * keep).store_array(cell_slope);
        }
    }
}
