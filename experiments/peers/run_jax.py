"""Times a compiled JAX training step of the autoencoder whose data and weights the `jax` benchmark saved in FOLDER.

Usage: run_jax.py FOLDER HORIZON STRETCHES STEPS_OF_STRETCH
"""
import json
import statistics
import sys
import time
from pathlib import Path
from typing import Callable, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

RATE = 1e-3
BETA1 = 0.9
BETA2 = 0.999


class Layer(NamedTuple):
    weights: Array
    bias: Array


class Network(NamedTuple):
    """A perceptron with a linear path around it."""

    hidden: list[Layer]
    output: Layer
    skip: Array


class Model(NamedTuple):
    encoder: Network
    decoder: Network
    change: Array  # [K c]ᵀ = [I; 0] + change / horizon


class State(NamedTuple):
    model: Model
    mean: Model
    mean_square: Model
    step: Array


class Batch(NamedTuple):
    features: Array  # [sampled step, window, feature]
    targets: Array  # [sampled step, window, target]
    steps: Array  # 0, and then the sampled steps


def network_of(matrices: list[Array]) -> Network:
    """A hidden layer's matrix reads [x; 1], and the last one [the network's input; 1; the last hidden layer]."""
    *hidden, last = matrices
    inputs = len(hidden[0]) - 1
    layers = [Layer(matrix[:-1], matrix[-1]) for matrix in hidden]
    return Network(layers, Layer(last[inputs + 1 :], last[inputs]), skip=last[:inputs])


def apply(network: Network, x: Array) -> Array:
    values = x
    for layer in network.hidden:
        values = jax.nn.silu(values @ layer.weights + layer.bias)
    return x @ network.skip + values @ network.output.weights + network.output.bias


def advance(change: Array, start: Array, steps: Array, horizon: int) -> Array:
    """The latent states after each of the steps, by repeated squaring of the affine step."""
    latent = change.shape[1]
    identity = jnp.eye(latent + 1)
    square = identity + jnp.pad(change / horizon, ((0, 0), (0, 1)))
    powers = jnp.broadcast_to(identity, (len(steps), *identity.shape))
    for bit in range(horizon.bit_length()):
        has_bit = (steps >> bit) & 1 == 1
        powers = jnp.where(has_bit[:, None, None], powers @ square, powers)
        square = square @ square
    return start @ powers[:, :latent, :latent] + powers[:, latent:, :latent]


def loss(model: Model, batch: Batch, weights: Array, horizon: int) -> Array:
    samples, windows, _ = batch.features.shape
    encoded = apply(model.encoder, batch.features.reshape(samples * windows, -1))
    ahead = advance(model.change, encoded[:windows], batch.steps[1:], horizon).reshape(-1, encoded.shape[1])

    # One pass of the decoder serves both of its losses.
    decoded = apply(model.decoder, jnp.concatenate([encoded, ahead]))
    targets = batch.targets.reshape(samples * windows, -1)
    reconstruction = jnp.mean((decoded[: len(targets)] - targets) ** 2)
    linearity = jnp.mean((ahead - encoded[windows:]) ** 2)
    prediction = jnp.mean((decoded[len(targets) :] - targets[windows:]) ** 2)
    return weights[0] * reconstruction + weights[1] * linearity + weights[2] * prediction


def adam(state: State, gradient: Model) -> State:
    step = state.step + 1
    mean = jax.tree.map(lambda m, g: m + (1 - BETA1) * (g - m), state.mean, gradient)
    mean_square = jax.tree.map(lambda v, g: v + (1 - BETA2) * (g * g - v), state.mean_square, gradient)
    rate = RATE * jnp.sqrt(1 - BETA2**step) / (1 - BETA1**step)
    model = jax.tree.map(lambda p, m, v: p - rate * m / (jnp.sqrt(v) + 1e-14), state.model, mean, mean_square)
    return State(model, mean, mean_square, step)


def median_seconds(stretch: Callable[[State], State], state: State, stretches: int) -> float:
    """The first stretch compiles, and is not counted."""
    times = []
    for _ in range(1 + stretches):
        start = time.perf_counter()
        state = jax.block_until_ready(stretch(state))
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def main(folder: Path, horizon: int, stretches: int, steps_of_stretch: int) -> None:
    def load(name: str, dtype: type = np.float32) -> Array:
        return jnp.asarray(np.load(folder / f"{name}.npy").astype(dtype))

    *matrices, change = [load(path.stem) for path in sorted(folder.glob("weights_*.npy"))]
    half = len(matrices) // 2
    model = Model(network_of(matrices[:half]), network_of(matrices[half:]), change)
    features, targets = load("features"), load("targets")
    weights = load("loss_weights")[0]

    steps = load("batch_steps", np.int32)[0]
    given = Batch(
        load("batch_features").reshape(len(steps), -1, features.shape[1]),
        load("batch_targets").reshape(len(steps), -1, targets.shape[1]),
        steps,
    )
    value, gradient = jax.value_and_grad(loss)(model, given, weights, horizon)
    gradient_norm = jnp.sqrt(sum(jnp.sum(part**2) for part in jax.tree.leaves(gradient)))

    # The batches' rows are drawn beforehand, since JAX's generator is slow on a processor.
    random = np.random.default_rng(0)
    starts = random.choice(np.load(folder / "starts.npy")[0], (steps_of_stretch, given.features.shape[1]))
    edges = horizon * np.arange(len(steps)) // (len(steps) - 1)
    sampled = random.integers(edges[:-1] + 1, edges[1:] + 1, (steps_of_stretch, len(steps) - 1))
    all_starts = jnp.asarray(starts.astype(np.int32))
    all_steps = jnp.asarray(np.pad(sampled, ((0, 0), (1, 0))).astype(np.int32))

    @jax.jit
    def train_step(state: State) -> State:
        draw = state.step % steps_of_stretch
        rows = all_steps[draw][:, None] + all_starts[draw]
        batch = Batch(features[rows], targets[rows], all_steps[draw])
        return adam(state, jax.grad(loss)(state.model, batch, weights, horizon))

    def by_call(state: State) -> State:
        for _ in range(steps_of_stretch):
            state = train_step(state)
        return state

    @jax.jit
    def in_loop(state: State) -> State:
        return jax.lax.fori_loop(0, steps_of_stretch, lambda _, before: train_step(before), state)

    zeros = jax.tree.map(jnp.zeros_like, model)
    first = State(model, zeros, zeros, jnp.int32(0))
    result = {
        "loss": float(value),
        "gradient_norm": float(gradient_norm),
        "seconds_by_call": median_seconds(by_call, first, stretches) / steps_of_stretch,
        "seconds_in_loop": median_seconds(in_loop, first, stretches) / steps_of_stretch,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
