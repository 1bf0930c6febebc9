"""A Karman vortex street behind a cylinder in a channel, by the lattice Boltzmann method (D2Q9, BGK)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_ROWS, _COLUMNS, _DIAMETER, _SPEED, _REYNOLDS = 60, 160, 10, 0.1, 110
_MOVES = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])  # reversing the list reverses the moves
_WEIGHTS = (4 / 9 / 4.0 ** abs(_MOVES).sum(axis=1)).astype(np.float32)[:, None]


class Street(NamedTuple):
    fields: list[np.ndarray]  #: the speed
    probe: np.ndarray  #: the velocity across the channel at one point in the wake, at the same times


def vortex_street(seed: int, frames: int = 120, steps_per_frame: int = 14, warm_up: int = 6000) -> Street:
    """The seed shifts the cylinder off the axis, and draws the disturbance that starts the shedding."""
    rng = np.random.default_rng(seed)
    y, x = np.indices((_ROWS, _COLUMNS))
    solid = np.hypot(x - 25, y - (_ROWS - 1) / 2 - rng.uniform(4.0, 6.0)) < _DIAMETER / 2
    origin = _streaming(solid)
    rate = np.float32(1 / (3 * _SPEED * _DIAMETER / _REYNOLDS + 0.5))
    # Toward the edges the flow is drawn to the free stream, which swallows sound and outgoing vortices.
    nearness = np.maximum.reduce([1 - x / 4, 1 - y / 4, 1 - y[::-1] / 4, 1 - x[:, ::-1] / 20]).ravel()
    sponge = np.float32(np.maximum(nearness, 0) ** 2)
    stream, still = np.full((2, x.size), [[_SPEED], [0]], np.float32), np.ones(x.size, np.float32)
    far_field = sponge * _equilibrium(still, stream)

    stream[1] = rng.uniform(0.3, 0.5) * _SPEED * np.exp(-((x - 45) ** 2 + (y - _ROWS / 2) ** 2) / 150).ravel()
    particles = _equilibrium(still, stream)
    fields, probe = [], []
    for step in range(warm_up + frames * steps_per_frame):
        density = particles.sum(axis=0)
        velocity = np.float32(_MOVES.T) @ particles / density
        particles += rate * (_equilibrium(density, velocity) - particles)
        particles = (particles * (1 - sponge) + far_field).take(origin)
        if step >= warm_up and step % steps_per_frame == 0:
            flow = np.where(solid, 0, velocity.reshape(2, _ROWS, _COLUMNS)) / _SPEED
            fields.append(np.hypot(*flow)[4:-4, 8:-20])
            probe.append(flow[1, _ROWS // 2, 55])
    return Street(fields, np.array(probe))


def shedding_period(probe: np.ndarray) -> float:
    """In frames: the mean time between the probe's upward crossings of its mean."""
    signal = probe - probe.mean()
    before = np.flatnonzero((signal[:-1] < 0) & (signal[1:] >= 0))
    return float(np.diff(before + signal[before] / (signal[before] - signal[before + 1])).mean())


def _equilibrium(density: np.ndarray, velocity: np.ndarray) -> np.ndarray:
    along = np.float32(3 * _MOVES) @ velocity
    return _WEIGHTS * density * (along * (1 + along / 2) + (1 - 1.5 * (velocity**2).sum(axis=0)))


def _streaming(solid: np.ndarray) -> np.ndarray:
    """Where each population comes from. Those that would come from the cylinder have bounced off it."""
    y, x = np.indices(solid.shape)
    origin = []
    for move, (dx, dy) in enumerate(_MOVES):
        source = np.ravel_multi_index((y - dy, x - dx), solid.shape, mode="clip")
        bounced = (8 - move) * solid.size + y * _COLUMNS + x
        origin.append(np.where(solid.take(source), bounced, move * solid.size + source))
    return np.reshape(origin, (9, -1))
