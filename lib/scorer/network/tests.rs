//! The network's arithmetic against its definitions.

use fastrand::Rng;
use fearless_simd::Level;

use super::matrix::{Packed, View};
use super::*;
use crate::scorer::features::{Feature, FeatureId};

const SHAPE: Shape = Shape {
    embedding: 16,
    hidden: 32,
    layers: 2,
    span: 48,
    labels: 32,
    classes: [16, 32, 16],
};
const FEATURES: usize = 12;

fn random(count: usize, rng: &mut Rng) -> Vec<f32> {
    (0..count).map(|_| 2.0 * rng.f32() - 1.0).collect()
}

fn machines() -> [Machine; 2] {
    let mut portable = Machine::new(1);
    portable.level = Level::baseline();
    [portable, Machine::new(3)]
}

#[test]
fn products_are_sums_of_products() {
    let rng = &mut Rng::with_seed(1);
    for rows in (1..=14).chain([97, 200]) {
        let (inputs, outputs) = (LANES * rng.usize(1..4), LANES * rng.usize(1..10));
        let input = Matrix {
            columns: inputs,
            values: random(rows * inputs, rng),
        };
        let weights = random((inputs + 1) * outputs, rng);
        let (factors, biases) = weights.split_at(inputs * outputs);
        let cell = |row: usize, column: usize| {
            let terms = (0..inputs).map(|at| input[row][at] * factors[at * outputs + column]);
            biases[column] + terms.sum::<f32>()
        };
        let mut values = vec![0.0; weights.len()];
        View::new(&weights, outputs).pack(&mut values);
        let narrow = Narrow::new(&values, inputs);
        for machine in machines() {
            let apply = |narrow| {
                Packed {
                    values: &values,
                    inputs,
                    narrow,
                }
                .apply(&input, machine)
            };
            let (ours, narrowed) = (apply(None), apply(Some(&narrow)));
            let mut general = biases.repeat(rows);
            input
                .view()
                .add_product(View::new(factors, outputs), &mut general, machine);
            for (row, column) in itertools::iproduct!(0..rows, 0..outputs) {
                assert!((ours[row][column] - cell(row, column)).abs() < 1e-4);
                assert!((narrowed[row][column] - cell(row, column)).abs() < 3e-3);
                assert!((general[row * outputs + column] - cell(row, column)).abs() < 1e-4);
            }
        }
    }
}

#[test]
fn the_greatest_sums_of_integers_do_not_overflow() {
    let inputs = 2 * MOST_UNITS;
    let values = vec![-3.0; (inputs + 1) * LANES];
    let mut output = [0.0; LANES];
    Narrow::new(&values, inputs).apply_into(&vec![0.5; inputs], &mut output, LANES, Level::new());
    let expected = -1.5 * inputs as f32 - 3.0;
    assert!(
        output
            .iter()
            .all(|sum| (sum / expected - 1.0).abs() < 0.005),
        "{output:?}"
    );
}

/// Sentences with random features and random answers. A span may have two labels.
fn exercise(lengths: &[usize], rng: &mut Rng) -> (Batch, Gold) {
    let (mut batch, mut gold) = (Batch::default(), Gold::default());
    for &length in lengths {
        let mut feature = |is_word| Feature {
            id: FeatureId::new(rng.usize(..FEATURES)),
            is_word,
        };
        let rows = batch.push((0..length).map(|_| [feature(true), feature(false), feature(false)]));
        for first in rows.clone() {
            gold.classes
                .push(SHAPE.classes.map(|count| rng.u32(..count as u32)));
            let extent = Extent {
                first,
                last: rng.usize(first..rows.end),
            };
            gold.labels
                .extend((0..rng.usize(..3)).map(|_| (extent, rng.u32(..SHAPE.labels as u32))));
        }
    }
    gold.labels.sort_unstable();
    gold.labels.dedup();
    (batch, gold)
}

/// The loss, and its gradient. `parameters` are the weights and then the embeddings.
fn differentiate(
    parameters: &[f32],
    batch: &Batch,
    gold: &Gold,
    machine: Machine,
) -> (f64, Vec<f32>) {
    let places = &Places::new(SHAPE);
    let (weights, embeddings) = parameters.split_at(places.size());
    let mut packed = vec![0.0; places.size()];
    places.pack(weights, &mut packed, machine);
    let network = Network {
        places,
        packed: &packed,
        narrow: &[],
        embeddings,
        machine,
    };
    let mut gradient = vec![0.0; parameters.len()];
    let (of_weights, of_embeddings) = gradient.split_at_mut(places.size());
    // The same units are dropped every time.
    let lesson = network.learn(batch, gold, &mut Rng::with_seed(5), weights, of_weights);
    for (&feature, row) in lesson.features.iter().zip(lesson.embeddings.rows()) {
        of_embeddings[embedding_place(feature, SHAPE.embedding)].copy_from_slice(row);
    }
    (lesson.loss, gradient)
}

fn parameters(places: &Places, rng: &mut Rng) -> Vec<f32> {
    let mut parameters = places.initial_weights(rng);
    parameters
        .iter_mut()
        .for_each(|weight| *weight += 0.3 * (rng.f32() - 0.5));
    parameters.extend(random(FEATURES * SHAPE.embedding, rng));
    parameters
}

#[test]
fn gradients_agree_with_finite_differences() {
    /// A step that is too long crosses the bend of a ReLU, and one too short is lost in rounding.
    const STEPS: [f32; 2] = [0.004, 0.001];
    let rng = &mut Rng::with_seed(2);
    let places = Places::new(SHAPE);
    let (batch, gold) = exercise(&[7, 4, 4, 1], rng);
    let parameters = parameters(&places, rng);
    let maps = places.maps().flat_map(|map| {
        let biases = map.place().end - map.outputs;
        [map.place().start..biases, biases..map.place().end]
    });
    let bias = places.interest.start + SHAPE.span;
    let others = [
        places.lengths.clone(),
        places.interest.start..bias,
        bias..bias + 1,
        places.size()..parameters.len(),
    ];
    let machine = Machine::new(1);
    let (_, gradient) = differentiate(&parameters, &batch, &gold, machine);
    for part in maps.chain(others) {
        // Along the gradient a wrong size shows, and along a random direction a missing term.
        let steepest = gradient[part.clone()].to_vec();
        let length = |values: &[f32]| values.iter().map(|value| value * value).sum::<f32>().sqrt();
        let steepness = f64::from(length(&steepest));
        assert!(steepness > 0.3, "{part:?} has a gradient of {steepness}");
        for direction in [
            steepest.clone(),
            random(part.len(), rng),
            random(part.len(), rng),
        ] {
            let loss_at = |step: f32| {
                let mut moved = parameters.clone();
                let scale = step / length(&direction);
                moved[part.clone()]
                    .iter_mut()
                    .zip(&direction)
                    .for_each(|(weight, way)| *weight += scale * way);
                differentiate(&moved, &batch, &gold, machine).0
            };
            let measured =
                STEPS.map(|step| (loss_at(step) - loss_at(-step)) / f64::from(2.0 * step));
            let slope: f32 = steepest
                .iter()
                .zip(&direction)
                .map(|(slope, way)| slope * way)
                .sum();
            let derived = f64::from(slope / length(&direction));
            assert!(
                measured
                    .iter()
                    .any(|slope| (slope - derived).abs() < 0.01 + 0.01 * derived.abs()),
                "in {part:?}, the loss has the slope {measured:?}, and the gradient says {derived}"
            );
        }
    }
}

#[test]
fn instruction_sets_agree_on_the_gradient() {
    let rng = &mut Rng::with_seed(3);
    let (batch, gold) = exercise(&[70, 20, 3], rng);
    let parameters = parameters(&Places::new(SHAPE), rng);
    let [portable, native] =
        machines().map(|machine| differentiate(&parameters, &batch, &gold, machine));
    assert!((portable.0 / native.0 - 1.0).abs() < 1e-4);
    let greatest = native
        .1
        .iter()
        .fold(0.0, |most: f32, slope| most.max(slope.abs()));
    assert!(
        portable
            .1
            .iter()
            .zip(&native.1)
            .all(|(one, other)| (one - other).abs() < 1e-3 * greatest)
    );
}
