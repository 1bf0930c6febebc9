"""Puffs of warm fluid that rise through a box: the Boussinesq equations, by a pseudo-spectral method."""

from __future__ import annotations

import numpy as np

_SHAPE = (60, 40, 64)  # (z, y, x); lengths are in cells
_AXES = (-3, -2, -1)
_VISCOSITY, _DIFFUSIVITY, _BUOYANCY, _STEP = 0.12, 0.02, 0.04, 0.5
_STEPS_PER_PUFF = 36


def thermals(seed: int, frames: int = 24, steps_per_frame: int = 10, warm_up: int = 480) -> list[np.ndarray]:
    """The temperature. The box is periodic; a layer at its top cools the fluid and brings it to rest."""
    rng, place = np.random.default_rng(seed), np.indices(_SHAPE)
    frequencies = [*map(np.fft.fftfreq, _SHAPE[:2]), np.fft.rfftfreq(_SHAPE[2])]
    k = (2 * np.pi * np.array(np.meshgrid(*frequencies, indexing="ij"))).astype(np.float32)
    k2 = (k**2).sum(axis=0)
    decay = np.exp(-_STEP * np.multiply.outer(np.array([_VISCOSITY] * 3 + [_DIFFUSIVITY], np.float32), k2))
    decay *= np.exp(-12 * (k2 / np.pi**2) ** 8)  # takes out the finest waves, which would alias
    sponge = 0.3 * np.exp(-((place[0] - _SHAPE[0] + 4) ** 2) / 6).astype(np.float32)

    state = np.zeros((4, *k2.shape), np.complex64)  # the velocity along z, y and x, and the temperature
    earlier, fields = np.zeros_like(state), []
    for step in range(warm_up + frames * steps_per_frame):
        if step % _STEPS_PER_PUFF == 0:
            state[3] += np.fft.rfftn(_puff(place, step // _STEPS_PER_PUFF, rng))
        real = np.fft.irfftn(state, _SHAPE, _AXES)
        if step >= warm_up and (step - warm_up) % steps_per_frame == 0:
            fields.append(real[3, :-8].clip(0))
        rate = _rate(state, real, k, k2, sponge)
        state = decay * (state + _STEP * (1.5 * rate - 0.5 * decay * earlier))  # Adams and Bashforth
        earlier = rate
    return fields


def _rate(state: np.ndarray, real: np.ndarray, k: np.ndarray, k2: np.ndarray, sponge: np.ndarray) -> np.ndarray:
    velocity, temperature = real[:3], real[3]
    vorticity = np.fft.irfftn(np.cross(1j * k, state[:3], axis=0), _SHAPE, _AXES)
    force = np.fft.rfftn(np.cross(velocity, vorticity, axis=0) - sponge * velocity, axes=_AXES)
    force[0] += _BUOYANCY * state[3] * (k2 > 0)
    force -= k * (k * force).sum(axis=0) / np.where(k2 > 0, k2, 1)  # the pressure keeps the flow free of divergence
    flux = np.fft.rfftn(velocity * temperature, axes=_AXES)
    warming = -1j * (k * flux).sum(axis=0) - np.fft.rfftn(sponge * temperature)
    return np.concatenate([force, warming[None]])


def _puff(place: np.ndarray, number: int, rng: np.random.Generator) -> np.ndarray:
    """Near the floor, and far from the last few."""
    spot = (0.5 + number * np.array([0.755, 0.570])) % 1
    centre = np.array([6, *(9 + spot * (np.array(_SHAPE[1:]) - 18))])
    distance2 = ((place - centre[:, None, None, None]) ** 2).sum(axis=0)
    return rng.uniform(0.8, 1.2) * np.exp(-distance2 / rng.uniform(2.8, 3.8) ** 2)
