//! The network's arithmetic against its definitions.

use fastrand::Rng;
use fearless_simd::Level;
use itertools::Itertools;

use super::narrow::Narrow;
use super::reference::{Reference, Squares};
use super::shape::LENGTHS;
use super::*;
use crate::scorer::annotation::Annotations;
use crate::scorer::features::{Feature, FeatureId};

const SHAPE: Shape = Shape {
    embedding: 16,
    hidden: 32,
    layers: 2,
    span: 48,
    labels: 32,
    edges: 16,
    classes: [16, 32, 16],
    roles: 16,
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

fn packed(weights: &[f32], biases: &[f32], machine: Machine) -> Vec<f32> {
    let mut words = vec![0.0; Narrow::size(weights.len() / biases.len(), biases.len())];
    Narrow::pack(weights, biases, &mut words, machine);
    words
}

#[test]
fn products_are_sums_of_products() {
    let rng = &mut Rng::with_seed(1);
    for (rows, machine) in (1..=14).chain([97, 200]).cartesian_product(machines()) {
        let (inputs, outputs) = (LANES * rng.usize(1..4), LANES * rng.usize(1..20));
        let input = Matrix {
            columns: inputs,
            values: random(rows * inputs, rng),
        };
        let (weights, biases) = (random(inputs * outputs, rng), random(outputs, rng));
        let words = &packed(&weights, &biases, machine);
        let affine = Narrow { words, inputs }.apply(&input, machine);
        let transposed = Matrix::transposing(&weights, outputs, machine.level);
        let words = &Narrow::transposing(&transposed.values, inputs, machine);
        let linear = Narrow { words, inputs }.apply(&input, machine);
        for (row, column) in itertools::iproduct!(0..rows, 0..outputs) {
            let terms = (0..inputs).map(|at| input[row][at] * weights[at * outputs + column]);
            let sum: f32 = terms.sum();
            assert!((linear[row][column] - sum).abs() < 3e-3);
            assert!((affine[row][column] - sum - biases[column]).abs() < 3e-3);
        }
    }
}

#[test]
fn the_greatest_sums_of_integers_do_not_overflow() {
    let (inputs, machine) = (2 * MOST_UNITS, Machine::new(1));
    let words = &packed(&vec![-3.0; inputs * LANES], &[-3.0; LANES], machine);
    let mut output = [0.0; LANES];
    Narrow { words, inputs }.add(&vec![0.5; inputs], &mut output, machine);
    let expected = -1.5 * inputs as f32 - 3.0;
    assert!(
        output
            .iter()
            .all(|sum| (sum / expected - 1.0).abs() < 0.005),
        "{output:?}"
    );
}

/// Each of the first labels and tags has had some of the first values.
fn annotations(rng: &mut Rng) -> Annotations {
    let mut all = Annotations::default();
    for annotation in [
        &mut all.phrase_edges,
        &mut all.morphology,
        &mut all.token_edges,
    ] {
        for (owner, value) in itertools::iproduct!(0..32, 0..10) {
            let count = if value < 3 {
                rng.usize(1..4)
            } else {
                rng.usize(..2)
            };
            (0..count).for_each(|_| _ = annotation.add(owner, &value.to_string()));
        }
    }
    all
}

/// Sentences with random features and random answers. A span may have two labels.
fn exercise<'e>(lengths: &[usize], annotations: &'e Annotations, rng: &mut Rng) -> Exercise<'e> {
    let (mut batch, mut classes, mut components) = (Batch::default(), Vec::new(), Vec::new());
    for &length in lengths {
        let mut feature = |is_word| Feature {
            id: FeatureId::new(rng.usize(..FEATURES)),
            is_word,
        };
        let rows = batch.push((0..length).map(|_| [feature(true), feature(false), feature(false)]));
        for first in rows.clone() {
            let [tag, morphology, edge, role] = [16, 3, 3, 16].map(|count| rng.u32(..count));
            classes.push(Classes {
                tag,
                morphology,
                edge,
                role,
            });
            let last = rng.usize(first..rows.end);
            components.extend((0..rng.u32(..3)).map(|half| Component {
                extent: Extent { first, last },
                label: 16 * half + rng.u32(..16),
                edge: rng.u32(..3),
            }));
        }
    }
    Exercise {
        dropout: Dropout::draw(SHAPE, &batch, rng),
        batch,
        gold: Gold {
            classes,
            components,
            annotations,
        },
        critic: None,
    }
}

/// The weights and then the embeddings. Some labels are likely enough for a critic to see them.
fn parameters(places: &Places, rng: &mut Rng) -> Vec<f32> {
    let mut parameters = places.initial_weights(rng);
    parameters
        .iter_mut()
        .for_each(|weight| *weight += 0.3 * (rng.f32() - 0.5));
    parameters[places.labels.biases()].fill(-2.5);
    parameters.extend(random(FEATURES * SHAPE.embedding, rng));
    parameters
}

/// The loss without the critic's, and the gradient with it.
fn differentiate(parameters: &[f32], exercise: &Exercise, machine: Machine) -> (f64, Vec<f32>) {
    let places = &Places::new(SHAPE);
    let (weights, words) = parameters.split_at(places.size());
    let mut packed = vec![0.0; places.packed_size()];
    places.pack(weights, &mut packed, machine);
    let (width, precision) = (SHAPE.embedding, Precision::Floats);
    let network = Network {
        places,
        packed: &packed,
        embeddings: Embeddings {
            words,
            width,
            precision,
        },
        machine,
    };
    let mut gradient = vec![0.0; parameters.len()];
    let (of_weights, of_embeddings) = gradient.split_at_mut(places.size());
    let lesson = network.learn(exercise, weights, of_weights);
    for (feature, row) in lesson.features.iter().zip(lesson.embeddings.rows()) {
        of_embeddings[feature.index() * width..][..width].copy_from_slice(row);
    }
    (lesson.loss, gradient)
}

#[test]
fn gradients_agree_with_finite_differences() {
    const STEP: f64 = 1e-6;
    let rng = &mut Rng::with_seed(2);
    let places = &Places::new(SHAPE);
    let annotations = annotations(rng);
    let mut exercise = exercise(&[7, 4, 4, 1], &annotations, rng);
    let parameters = parameters(places, rng);
    let maps = places.maps().flat_map(|map| [map.weights(), map.biases()]);
    let lengths = places.span_tables().start;
    let (interest, bias) = (
        lengths + LENGTHS * SHAPE.span,
        lengths + (LENGTHS + 1) * SHAPE.span,
    );
    let others = [
        lengths..interest,
        interest..bias,
        bias..bias + 1,
        places.size()..parameters.len(),
    ];
    let parts = Vec::from_iter(maps.chain(others));
    let dot = |one: &[f32], other: &[f32]| {
        f64::from(
            one.iter()
                .zip(other)
                .map(|(one, other)| one * other)
                .sum::<f32>(),
        )
    };
    for critic in [None, Some(&Squares as &dyn Critic)] {
        exercise.critic = critic;
        let exercise = &exercise;
        let (loss, gradient) = differentiate(&parameters, exercise, Machine::new(1));
        let exact = Vec::from_iter(parameters.iter().copied().map(f64::from));
        let loss_at = |parameters: &[f64]| {
            Reference {
                places,
                parameters,
                exercise,
            }
            .loss()
        };
        assert!(critic.is_some() || (loss / loss_at(&exact) - 1.0).abs() < 1e-4);
        for part in &parts {
            let steepest = &gradient[part.clone()];
            let steepness = dot(steepest, steepest).sqrt();
            assert!(steepness > 0.1, "{part:?} has a gradient of {steepness}");
            // Along the gradient a wrong size shows, and along a random direction a missing term.
            for direction in [
                steepest.to_vec(),
                random(part.len(), rng),
                random(part.len(), rng),
            ] {
                let length = dot(&direction, &direction).sqrt();
                let [ahead, behind] = [STEP, -STEP].map(|step| {
                    let mut moved = exact.clone();
                    for (weight, &way) in moved[part.clone()].iter_mut().zip(&direction) {
                        *weight += step * f64::from(way) / length;
                    }
                    loss_at(&moved)
                });
                let measured = (ahead - behind) / (2.0 * STEP);
                let derived = dot(steepest, &direction) / length;
                let typical = steepness / (part.len() as f64).sqrt();
                // The network rounds, and so has a few units on the other side of a ReLU's bend.
                assert!(
                    (measured - derived).abs() < 0.03 * (typical + derived.abs()),
                    "in {part:?}, the loss has the slope {measured}, and the gradient says {derived}"
                );
            }
        }
    }
}

#[test]
fn instruction_sets_agree_on_the_gradient() {
    let rng = &mut Rng::with_seed(3);
    let annotations = annotations(rng);
    let exercise = exercise(&[70, 20, 3], &annotations, rng);
    let parameters = parameters(&Places::new(SHAPE), rng);
    let [portable, native] =
        machines().map(|machine| differentiate(&parameters, &exercise, machine));
    assert!((portable.0 / native.0 - 1.0).abs() < 1e-4);
    let greatest = native
        .1
        .iter()
        .fold(0.0, |most: f32, slope| most.max(slope.abs()));
    let mut pairs = portable.1.iter().zip(&native.1);
    assert!(pairs.all(|(one, other)| (one - other).abs() < 1e-3 * greatest));
}
