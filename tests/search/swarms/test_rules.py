"""Each update rule against steps worked out in scalar arithmetic, from the same random numbers."""

import math

import numpy as np
import pytest
from windcable.search.swarms.apso import AdaptiveParticles
from windcable.search.swarms.ba import Bats
from windcable.search.swarms.iba import DirectionalBats
from windcable.search.swarms.issa import ImprovedSparrows
from windcable.search.swarms.pso import Particles
from windcable.search.swarms.ssa import Sparrows
from windcable.search.swarms.swarm import Swarm

N, T = 10, 12
MEMBERS, GENES = range(N), range(3)
SEEDS = range(4)


def cost(x):
    return (x[0] - 0.3) ** 2 + 2 * (x[1] + 0.5) ** 2 + abs(x[2] - 0.9)


def clip(value, limit=1.0):
    return max(-limit, min(limit, value))


class Recorder:
    """A generator that keeps its draws, so that a test can take them again in order."""

    def __init__(self, seed):
        self.rng, self.draws = np.random.default_rng(seed), []

    def __getattr__(self, kind):
        def draw(*args, **named):
            values = getattr(self.rng, kind)(*args, **named)
            self.draws.append((kind, tuple(args[:2]), np.asarray(values).tolist()))
            return values

        return draw

    def take(self, kind, *limits):
        drawn_kind, args, values = self.draws.pop(0)
        assert (drawn_kind, args[: len(limits)]) == (kind, limits)
        return values


class Bench:
    """Runs a rule, and keeps the members' memory apart from it, in lists."""

    def __init__(self, rule, seed):
        self.best = np.random.default_rng(100 + seed).uniform(-1, 1, (N, len(GENES))).tolist()
        self.rng, self.tried = Recorder(seed), np.empty((0, len(GENES)))
        self.swarm = Swarm(np.array(self.best), self.fitness)
        self.rule = rule(self.swarm, T, self.rng)

    def fitness(self, positions, cutoffs):
        self.tried = np.vstack([self.tried, positions])
        return np.minimum([cost(x) for x in positions], cutoffs)  # as little as a fitness must tell

    def steps(self):
        for t in range(1, T + 1):
            self.tried = self.tried[:0]
            self.rule.step(t / T)
            yield t / T, min(self.best, key=cost)

    def expect(self, positions):
        positions = [[clip(gene) for gene in x] for x in positions]
        np.testing.assert_allclose(self.tried, positions, atol=1e-12)
        self.best = [
            new if cost(new) < cost(old) else old for old, new in zip(self.best, positions, strict=True)
        ]
        np.testing.assert_allclose(self.swarm.best_positions, self.best, atol=1e-12)
        assert not self.rng.draws
        return positions


@pytest.mark.parametrize("rule", [Sparrows, ImprovedSparrows])
def test_sparrows(rule):
    improved, seen = rule is ImprovedSparrows, set()
    for seed in SEEDS:
        bench = Bench(rule, seed)
        take = bench.rng.take
        for share, best in bench.steps():
            omega = 1 - share
            order = sorted(MEMBERS, key=lambda m: cost(bench.best[m]))
            x = {i: bench.best[m] for i, m in enumerate(order, 1)}
            worst, new = x[N], {}

            calm = take("random") < 0.8
            seen.add("calm" if calm else "alarm")
            draws = take("random" if calm else "standard_normal")
            normal = take("standard_normal") if calm and improved else None
            for i in (1, 2):
                if not calm:
                    new[i] = [x[i][j] + draws[i - 1][0] for j in GENES]
                    continue
                sigma = math.exp(-i / ((1 - draws[i - 1][0]) * T))
                new[i] = [
                    x[i][j] * (1 + omega * sigma * normal[i - 1][j] if improved else sigma) for j in GENES
                ]

            scout = take("permutation", N)[0] + 1
            (beta,), ((k,),) = take("standard_normal"), take("uniform", -1, 1)
            seen.add("best scout" if scout == 1 else "scout")
            if scout == 1:
                lead = cost(best) - cost(worst) + 1e-50
                fled = [best[j] + k * abs(best[j] - worst[j]) / lead for j in GENES]
            else:
                fled = [best[j] + beta[j] * abs(x[scout][j] - best[j]) for j in GENES]
            new[scout] = fled
            producer = min(([clip(gene) for gene in new[i]] for i in (1, 2)), key=cost)

            draws = take("standard_normal") if improved else take("integers", 2)
            for i, row in zip((3, 4, 5), draws, strict=True):
                gaps = [abs(x[i][j] - producer[j]) for j in GENES]
                if improved:
                    new[i] = [producer[j] + gaps[j] * omega * row[j] for j in GENES]
                else:
                    a = [1 if bit else -1 for bit in row]
                    a_plus = [sign / sum(s * s for s in a) for sign in a]
                    new[i] = [producer[j] + sum(gaps[k] * a_plus[k] for k in GENES) for j in GENES]
            for i, (q,) in zip(range(6, 11), take("standard_normal"), strict=True):
                new[i] = [q * math.exp((worst[j] - x[i][j]) / i**2) for j in GENES]
            new[scout] = fled
            bench.tried = bench.tried[np.argsort(order)]
            bench.expect([new[order.index(m) + 1] for m in MEMBERS])
    assert seen == {"calm", "alarm", "scout", "best scout"}


def move_particles(bench, x, v, leader, inertia, c1, c2):
    r1, r2 = bench.rng.take("random"), bench.rng.take("random")
    for m in MEMBERS:
        for j in GENES:
            pull = c1 * r1[m][j] * (bench.best[m][j] - x[m][j]) + c2 * r2[m][j] * (leader[j] - x[m][j])
            v[m][j] = clip(inertia * v[m][j] + pull, 0.4)
    return [[x[m][j] + v[m][j] for j in GENES] for m in MEMBERS]


@pytest.mark.parametrize("seed", SEEDS)
def test_particles(seed):
    bench = Bench(Particles, seed)
    x, v = bench.best, [[0.0 for _ in GENES] for _ in MEMBERS]
    for share, leader in bench.steps():
        x = bench.expect(move_particles(bench, x, v, leader, 0.9 - 0.5 * share, 2, 2))


def next_state(factor, state):
    """The rule base as a table: for each stretch of the factor, the new state by the old one."""
    table = {0.2: "CCCC", 0.3: "IICC", 0.4: "IIII", 0.6: "EIIE", 0.7: "EEEE", 0.8: "EEJJ", 1.1: "JJJJ"}
    return next(row for top, row in table.items() if factor < top)["EICJ".index(state)]


def test_adaptive_particles():
    changes = {"E": (1, -1), "I": (0.5, -0.5), "C": (0.5, 0.5), "J": (-1, 1)}
    seen = set()
    for seed in range(30):
        bench = Bench(AdaptiveParticles, seed)
        x, v = bench.best, [[0.0 for _ in GENES] for _ in MEMBERS]
        state, c1, c2 = "E", 2, 2
        for share, leader in bench.steps():
            d = [sum(math.dist(a, b) for b in x) / (N - 1) for a in x]
            factor = (d[bench.best.index(leader)] - min(d)) / (max(d) - min(d))
            state = next_state(factor, state)
            seen.add(state)
            deltas = bench.rng.take("uniform", 0.05, 0.1)
            c1 = 2 + clip(c1 + changes[state][0] * deltas[0] - 2, 0.5)
            c2 = 2 + clip(c2 + changes[state][1] * deltas[1] - 2, 0.5)
            if c1 + c2 > 4:
                c1, c2 = 4 * c1 / (c1 + c2), 4 * c2 / (c1 + c2)
            x = move_particles(bench, x, v, leader, 1 / (1 + 1.5 * math.exp(-2.6 * factor)), c1, c2)
            if state == "C":
                trial, gene = list(leader), bench.rng.take("integers", len(GENES))
                trial[gene] += 2 * (1 - 0.9 * share) * bench.rng.take("standard_normal")
                x[bench.best.index(max(bench.best, key=cost))] = trial
            x = bench.expect(x)
    assert seen == set(changes)


@pytest.mark.parametrize("seed", SEEDS)
def test_bats(seed):
    bench = Bench(Bats, seed)
    x, v = list(bench.best), [[0.0 for _ in GENES] for _ in MEMBERS]
    for _, leader in bench.steps():
        beta, normal, pulse, loud = map(bench.rng.take, ("random", "standard_normal", "random", "random"))
        trials = []
        for m in MEMBERS:
            v[m] = [v[m][j] + (x[m][j] - leader[j]) * -2 * beta[m][0] for j in GENES]
            if pulse[m] > 0.5:
                trials.append([leader[j] + 0.001 * normal[m][j] for j in GENES])
            else:
                trials.append([x[m][j] + v[m][j] for j in GENES])
        for m, trial in enumerate(bench.expect(trials)):
            if cost(trial) < cost(x[m]) and loud[m] < 0.5:
                x[m] = trial


@pytest.mark.parametrize("seed", SEEDS)
def test_directional_bats(seed):
    bench = Bench(DirectionalBats, seed)
    take = bench.rng.take
    x, loudness, rate = list(bench.best), [0.9] * N, [0.1] * N
    for share, leader in bench.steps():
        offset, r1, r2 = take("integers", 1, N), take("random"), take("random")
        epsilon, pulse, loud = take("uniform", -1, 1), take("random"), take("random")
        width, trials = 0.5 - 0.495 * share, []
        for m in MEMBERS:
            other = x[(m + offset[m]) % N]
            trial = [x[m][j] + 2 * r1[m][j] * (leader[j] - x[m][j]) for j in GENES]
            if cost(other) < cost(x[m]):
                trial = [trial[j] + 2 * r2[m][j] * (other[j] - x[m][j]) for j in GENES]
            if pulse[m] > rate[m]:
                trial = [x[m][j] + sum(loudness) / N * epsilon[m][j] * width for j in GENES]
            trials.append(trial)
        for m, trial in enumerate(bench.expect(trials)):
            if cost(trial) < cost(x[m]) and loud[m] < loudness[m]:
                x[m], loudness[m], rate[m] = trial, 0.9 - 0.3 * share, 0.1 + 0.6 * share
