"""How often an equal solver is called faster, and how often a true gain is found, in simulation.

A run's log time is its group's hardness, plus its file's, plus the solver's luck. The spread of
each comes from real runs of two equal solvers.
"""

import argparse
import itertools
import math
from typing import NamedTuple

import numpy as np
from common import parser_for, show
from paired_runs import CUTOFF, FAMILIES, paired_runs

from adssec.evidence import Finding, weigh

SEED = 2
GROUPS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 40)
FILES = {"1": (1, 1), "1 to 10": (1, 10), "10": (10, 10)}
TAILS = ("lognormal", "heavy")
LEVEL_TRIALS, POWER_TRIALS = 4000, 1000
GAIN, GAIN_GROUPS = 1.5, 20
# The cutoff lies this many standard deviations above the median run.
CUTOFF_DEVIATIONS = 1.645


class Noise(NamedTuple):
    """Standard deviations of log time."""

    between_groups: float
    within_group: float
    luck: float


def measured_noise(name: str, options: argparse.Namespace) -> Noise:
    # The simulation makes its own cut-offs, so the real ones must not count as luck as well.
    runs = paired_runs(name, options).query(f"stock <= {CUTOFF} and twin <= {CUTOFF}")
    stock, twin = (runs[solver].map(math.log) for solver in ("stock", "twin"))
    hardness = ((stock + twin) / 2).groupby(runs["group"])
    within = math.sqrt(hardness.var().fillna(0).mean())
    return Noise(hardness.mean().std(), within, (stock - twin).std() / math.sqrt(2))


class Trial(NamedTuple):
    groups: int
    files: str
    tails: str
    noise: Noise
    gain: float = 1
    # Whether a solver has the same luck on all siblings, the worst case for a test by file.
    shared_luck: bool = False

    def claims_a_gain(self, generator: np.random.Generator) -> bool:
        def draw(*shape: int) -> np.ndarray:
            if self.tails == "heavy":
                return generator.standard_t(3, shape) / math.sqrt(3)
            return generator.standard_normal(shape)

        sizes = generator.integers(*FILES[self.files], endpoint=True, size=self.groups)
        labels, noise = np.repeat(np.arange(self.groups), sizes), self.noise
        hardness = noise.between_groups * draw(self.groups)[labels]
        hardness += noise.within_group * draw(len(labels))
        luck = draw(2, self.groups)[:, labels] if self.shared_luck else draw(2, len(labels))
        times = np.exp(hardness + noise.luck * luck) / [[1], [self.gain]]
        cutoff = math.exp(CUTOFF_DEVIATIONS * math.hypot(*noise))
        before, after = np.where(times < cutoff, times, 2 * cutoff)
        return weigh(before, after, labels.tolist(), 2 * cutoff).finding == Finding.FASTER


def main() -> None:
    options, generator = parser_for(__doc__).parse_args(), np.random.default_rng(SEED)
    noises = {name: measured_noise(name, options) for name in FAMILIES}
    show("The noise", [{"Family": name, **noise._asdict()} for name, noise in noises.items()])

    def share(trials: list[Trial], count: int) -> str:
        turns = itertools.islice(itertools.cycle(trials), count)
        return f"{sum(trial.claims_a_gain(generator) for trial in turns) / count:.1%}"

    kinds = list(itertools.product(FILES, TAILS))
    conditions = list(itertools.product(noises.values(), (False, True)))
    rows = [
        {"Groups": str(groups)}
        | {
            ", ".join(kind): share(
                [Trial(groups, *kind, n, 1, s) for n, s in conditions], LEVEL_TRIALS
            )
            for kind in kinds
        }
        for groups in GROUPS
    ]
    show("An equal solver is called faster, by files in a group and tails", rows)
    rows = [
        {"Noise of": name}
        | {", ".join(k): share([Trial(GAIN_GROUPS, *k, noise, GAIN)], POWER_TRIALS) for k in kinds}
        for name, noise in noises.items()
    ]
    show(f"A true gain of {GAIN} on {GAIN_GROUPS} groups is found", rows)


if __name__ == "__main__":
    main()
