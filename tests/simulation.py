"""Draws lifetimes as the manual describes them, sharing no code with the program."""

import numpy as np
from scipy import stats


def distribution(part):
    match part["life"]:
        case "exponential":
            return stats.expon(scale=1 / part["rate"])
        case "weibull":
            return stats.weibull_min(part["shape"], part.get("location", 0), part["scale"])
        case "gamma":
            return stats.gamma(part["shape"], scale=part["scale"])
        case "lognormal":
            return stats.lognorm(part["sigma"], scale=np.exp(part["mu"]))
        case "normal":
            return stats.norm(part["mean"], part["std"])
        case "uniform":
            return stats.uniform(part["low"], part["high"] - part["low"])
    raise AssertionError(part)


class Simulation:
    def __init__(self, components, size=200_000, seed=1):
        self.parts, self.size, self.random = components, size, np.random.default_rng(seed)

    def life(self, part):
        part = self.parts[part] if isinstance(part, str) else part
        copies = np.sort([self.unit(part) for _ in range(part.get("copies", 1))], axis=0)
        return copies[-part.get("need", 1)] if "copies" in part else copies[0]

    def unit(self, part):
        if "standby" in part:
            return self.standby(part)
        if "load_sharing" in part:
            return self.shared(part) if "factors" in part else self.pair(part)
        if "reliability" in part:
            return np.where(self.random.random(self.size) < part["reliability"], np.inf, 0)
        if part["life"] == "mixture":
            which = self.random.choice(
                len(part["of"]), self.size, p=[x["share"] for x in part["of"]]
            )
            return np.choose(which, [self.unit(x) for x in part["of"]])
        return np.maximum(distribution(part).rvs(self.size, random_state=self.random), 0)

    def standby(self, group):
        first, *spares = group["standby"]
        switch = group.get("switch", 1)
        lasts = self.life(switch) if isinstance(switch, str) else np.inf
        time, going = self.life(first), np.ones(self.size, bool)
        for name in spares:
            part, life = self.parts[name], self.life(name)
            sound, going = np.ones(self.size, bool), going & np.isfinite(time)
            waited = np.where(going, time, 0)
            if pace := part.get("dormant_factor"):
                life = life - pace * waited
                sound = life > 0
            elif rate := part.get("dormant_rate"):
                sound = self.random.exponential(1 / rate, self.size) > waited
            works = (
                lasts > time if isinstance(switch, str) else self.random.random(self.size) < switch
            )
            going &= works | ~sound
            time = np.where(going & sound, time + life, time)
        return time

    def shared(self, group):
        """Each member fails when it has used up an exponential amount of hazard."""
        laws = [distribution(self.parts[name]) for name in group["load_sharing"]]
        budget = self.random.exponential(size=(len(laws), self.size))
        budget += np.array([law.logsf(0) for law in laws])[:, None]
        alive, time = budget > 0, np.zeros(self.size)
        need, columns = group.get("need", 1), np.arange(self.size)
        factors = np.array([*group["factors"], *[1] * len(laws)])
        with np.errstate(all="ignore"):
            while (going := alive.sum(axis=0) >= need).any():
                factor = factors[len(laws) - alive.sum(axis=0)]
                before = np.array([law.logsf(time) for law in laws])
                ends = [
                    law.isf(np.exp(b - left / factor))
                    for law, b, left in zip(laws, before, budget, strict=True)
                ]
                ends = np.where(alive, ends, np.inf)
                time = np.where(going, ends.min(axis=0), time)
                budget -= factor * (before - np.array([law.logsf(time) for law in laws]))
                alive[ends.argmin(axis=0), columns] = False
                alive &= going
        return time

    def pair(self, group):
        a, b = (self.life(name) for name in group["load_sharing"])
        loaded_a, loaded_b = (
            self.life(self.parts[name]["loaded"]) for name in group["load_sharing"]
        )
        return np.where(np.maximum(a, b) == 0, 0, np.where(a < b, a + loaded_b, b + loaded_a))

    def is_down(self, part, time):
        """Whether a unit that is repaired is down at a time."""
        clock, down = np.zeros(self.size), np.zeros(self.size, bool)
        while (clock <= time).any():
            failure = clock + self.life(part)
            clock = failure + self.random.exponential(part["mttr"], self.size)
            down |= (failure <= time) & (time < clock)
        return down


def deviations(chance, events):
    """How many standard errors an observed frequency is from a probability."""
    spread = np.sqrt((chance * (1 - chance) + 1 / len(events)) / len(events))
    return abs(events.mean() - chance) / spread
