"""Hard series for a tracker: hundreds of blobs in a flow, in one to three dimensions, with their true tracks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np

CLUTTER = -1


class Scene(NamedTuple):
    """One step."""

    field: np.ndarray
    names: np.ndarray  #: of the blobs; CLUTTER for one that lasts a single step
    centres: np.ndarray  #: (x, y, z) as far as the field has them, in samples
    time: float


class Film(NamedTuple):
    scenes: list[Scene]
    #: ("split", the new blob, its parent) and ("merge", the vanishing blob, its heir), well within view
    events: set[tuple[str, int, int]]


@dataclass(frozen=True)
class Recipe:
    """Lengths are in spacings: there is one blob per unit of volume. Rates are per step."""

    count: int = 200
    axes: int = 2
    steps: int = 16
    spacing: int = 16  #: in samples
    width: float = 0.12
    speed: float = 0.3  #: of the flow, as a root mean square
    eddies: tuple[float, float] = (6, 20)  #: the least and the greatest wavelength
    wander: float = 0.015  #: a blob's own random step
    jumps: float = 0.0  #: the share that jumps by most of a spacing
    variety: float = 0.3  #: of the logarithm of the heights
    flicker: float = 0.07  #: its change
    clutter: float = 0.0  #: single-step blobs per true one
    hidden: float = 0.0  #: the share that is missing
    splits: float = 0.0  #: the share that splits; if any do, blobs that meet also merge
    flatness: int = 1  #: 1 for Gaussians; more for plateaus
    noise: float = 0.005
    quiet_steps: int = 0  #: at the start, with nothing but the noise
    uneven: bool = False
    periodic: bool = False
    threshold: float = 0.12  #: the least persistence of a feature

    @property
    def side(self) -> int:
        """In samples."""
        return round(self.spacing * self.count ** (1 / self.axes))


def random_flow(rng: np.random.Generator, recipe: Recipe, box: float) -> Callable[[np.ndarray, float], np.ndarray]:
    """Waves that fit the box and drift in phase. They are free of divergence, but in one dimension."""
    directions = rng.normal(size=(48, recipe.axes))
    lengths = np.exp(rng.uniform(np.log(recipe.eddies[0]), np.log(recipe.eddies[1]), (48, 1)))
    waves = np.rint(directions / np.linalg.norm(directions, axis=1, keepdims=True) * np.maximum(box / lengths, 1))
    waves *= 2 * np.pi / box
    size = np.linalg.norm(waves, axis=1, keepdims=True)
    push = rng.normal(size=waves.shape) * size ** (-1 / 3)
    if recipe.axes > 1:
        push -= waves * (push * waves).sum(axis=1, keepdims=True) / size**2
    push *= recipe.speed / np.sqrt((push**2).sum() / 2)
    phase, drift = rng.uniform(0, 2 * np.pi, 48), 0.4 * recipe.speed * size[:, 0] * rng.normal(size=48)
    return lambda places, time: np.sin(places @ waves.T + phase + drift * time) @ push


def draw(
    shape: tuple[int, ...],
    centres: np.ndarray,
    heights: np.ndarray,
    width: float,
    flatness: int = 1,
    periodic: bool = False,
) -> np.ndarray:
    """Blobs on a grid with the axes (z, y, x), each within three and a half widths of its centre."""
    reach, axes = int(np.ceil(3.5 * width)), len(shape)
    stamp = np.indices([2 * reach + 1] * axes).reshape(axes, -1).T - reach
    samples = np.rint(centres).astype(int)[:, None] + stamp
    square = ((samples - centres[:, None]) ** 2).sum(axis=2) / (2 * width**2)
    values = heights[:, None] * np.exp(-(square**flatness))
    inside = periodic | ((samples >= 0) & (samples < shape[::-1])).all(axis=2)
    flat = np.ravel_multi_index(tuple(samples[inside].T[::-1]), shape, mode="wrap")
    return np.bincount(flat, values[inside], np.prod(shape)).reshape(shape)


class _Blobs:
    """In a periodic box, of which the field shows all or a window."""

    def __init__(self, rng: np.random.Generator, recipe: Recipe) -> None:
        self.rng, self.recipe = rng, recipe
        self.box = recipe.side / recipe.spacing + (0 if recipe.periodic else 2)
        cells = round(self.box)
        self.place: np.ndarray = np.indices([cells] * recipe.axes).reshape(recipe.axes, -1).T * (self.box / cells)
        self.place += rng.uniform(-0.3, 0.3, self.place.shape)
        self.flow = random_flow(rng, recipe, self.box)
        # Stirred, so that nothing is left of the lattice.
        stir = random_flow(rng, Recipe(axes=recipe.axes, speed=0.1, eddies=(3, 10)), self.box)
        for moment in range(20 * (recipe.axes > 1)):
            self.place += stir(self.place + stir(self.place, moment) / 2, moment)
        self.place %= self.box
        self.name: np.ndarray = np.arange(len(self.place))
        self.size: np.ndarray = rng.normal(0, recipe.variety, len(self.name))
        self.glow: np.ndarray = rng.normal(0, recipe.flicker * 1.6, len(self.name))
        self.thrust = np.zeros_like(self.place)
        self.unused_name = len(self.name)

    def advance(self, start: float, duration: float) -> None:
        rng, recipe = self.rng, self.recipe
        parts = int(np.ceil(duration * recipe.speed * 40 / recipe.eddies[0])) or 1
        for moment in start + duration * np.arange(parts) / parts:
            halfway = self.place + self.flow(self.place, moment) * duration / parts / 2
            self.place += self.flow(halfway, moment + duration / parts / 2) * duration / parts
        stride = np.where(rng.random(len(self.name)) < recipe.jumps, 0.8, recipe.wander * duration**0.5)
        self.place += self.thrust + stride[:, None] * rng.normal(size=self.place.shape) / recipe.axes**0.5
        self.place %= self.box
        self.thrust *= 0.6
        kept = 0.8**duration
        self.glow = kept * self.glow + rng.normal(0, recipe.flicker * 1.6 * (1 - kept**2) ** 0.5, len(self.name))

    def split_and_merge(self) -> set[tuple[str, int, int]]:
        rng, width = self.rng, self.recipe.width
        events, stays = set(), np.ones(len(self.name), bool)
        in_view = (abs(self.place - self.box / 2) < self.box / 2 - 1.5).all(axis=1)
        resting = np.linalg.norm(self.thrust, axis=1) < 0.1 * width
        meet = (np.linalg.norm(self.place[:, None] - self.place, axis=2) < 2.5 * width) & resting & resting[:, None]
        for heir, other in np.argwhere(meet & (self.size[:, None] > self.size)):
            if stays[heir] and stays[other]:
                stays[other] = False
                self.size[heir] += 0.2
                if in_view[heir]:
                    events.add(("merge", int(self.name[other]), int(self.name[heir])))
        parents = np.flatnonzero(stays & resting & (rng.random(len(stays)) < self.recipe.splits))
        rows, new = np.append(np.flatnonzero(stays), parents), np.s_[np.count_nonzero(stays) :]
        self.size[parents] -= 0.1
        self.place, self.name, self.size, self.glow, self.thrust = (
            column[rows] for column in (self.place, self.name, self.size, self.glow, self.thrust)
        )
        away = rng.normal(size=(len(parents), self.recipe.axes))
        self.thrust[new] = 1.4 * width * away / np.linalg.norm(away, axis=1, keepdims=True)
        self.place[new] += 1.2 * self.thrust[new]
        self.size[new] -= 0.35
        children = self.unused_name + np.arange(len(parents))
        events |= {
            ("split", child, parent)
            for child, parent in np.column_stack([children, self.name[new]])[in_view[parents]].tolist()
        }
        self.name[new], self.unused_name = children, self.unused_name + len(parents)
        return events

    def scene(self, time: float, is_quiet: bool) -> Scene:
        rng, recipe = self.rng, self.recipe
        shown = (rng.random(len(self.name)) >= recipe.hidden) & (not is_quiet)
        extra = round(recipe.clutter * shown.sum())
        names = np.append(self.name[shown], np.full(extra, CLUTTER))
        places = np.vstack([self.place[shown], rng.uniform(0, self.box, (extra, recipe.axes))])
        heights = np.exp(np.append((self.size + self.glow)[shown], rng.normal(-0.5, 0.4, extra)))
        centres = (places - (0 if recipe.periodic else 1)) * recipe.spacing
        shape, width = (recipe.side,) * recipe.axes, recipe.width * recipe.spacing
        field = draw(shape, centres, heights, width, recipe.flatness, recipe.periodic)
        return Scene(field + rng.normal(0, recipe.noise, shape), names, centres, time)


def film(recipe: Recipe, seed: int) -> Film:
    rng = np.random.default_rng(seed)
    blobs, result, time = _Blobs(rng, recipe), Film([], set()), 0.0
    for step in range(recipe.steps):
        if step:
            duration = float(rng.uniform(0.2, 2.2)) if recipe.uneven else 1.0
            blobs.advance(time, duration)
            time += duration
            result.events.update(blobs.split_and_merge() if recipe.splits else ())
        result.scenes.append(blobs.scene(time, step < recipe.quiet_steps))
    return result


RECIPES = {
    "smooth flow, 0.3": Recipe(),
    "smooth flow, 1.0": Recipe(speed=1.0),
    "rough flow, 0.7": Recipe(speed=0.7, eddies=(1.5, 10)),
    "3D flow, 0.9": Recipe(axes=3, count=216, spacing=10, width=0.14, speed=0.9, steps=12, eddies=(4, 10)),
    "3D, noise left in": Recipe(
        axes=3, count=64, spacing=10, width=0.14, steps=10, noise=0.03, threshold=0.06, eddies=(4, 10)
    ),
    "1D flow, 0.8": Recipe(axes=1, count=100, speed=0.8, eddies=(20, 60)),
    "equal heights, 0.7": Recipe(speed=0.7, variety=0.02, flicker=0.02),
    "random walk, 0.25": Recipe(speed=0.0, wander=0.25),
    "at rest, rare jumps": Recipe(speed=0.0, jumps=0.05, variety=0.05, width=0.08, spacing=20),
    "as much clutter": Recipe(clutter=1.0, width=0.09),
    "a tenth hidden": Recipe(hidden=0.1),
    "splits and merges": Recipe(splits=0.03),
    "uneven times": Recipe(uneven=True, speed=0.4),
    "periodic, 0.5": Recipe(periodic=True, speed=0.5),
    "plateaus": Recipe(count=49, spacing=40, width=0.24, flatness=8, speed=0.05, noise=0.02, threshold=0.3),
    "noise before the features": Recipe(count=49, quiet_steps=6, noise=0.002, threshold=0.005),
}
