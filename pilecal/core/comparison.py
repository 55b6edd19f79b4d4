"""What a given resistance factor, such as a code's, achieves: a table, and a verdict on it."""

from collections.abc import Sequence
from typing import NamedTuple

from pilecal.core.view import Table, stacked
from pilecal.core.wording import capitalised, figures, fixed, in_words

LEAST_BETA, MOST_BETA = -3, 6
"""Beyond these, only the side is shown."""
MOST_NAMED = 4


class Trial(NamedTuple):
    """The factor on one case."""

    lead: dict[str, str]
    """What sets the case apart, by heading."""
    betas: dict[str, float]
    """By what a sentence calls each. The last is the one that must meet the targets."""
    targets: list[float]
    note: str
    """What those β allow for."""

    @property
    def beta(self) -> float:
        return [*self.betas.values()][-1]

    def meets(self, target: float) -> bool:
        """To the two decimals that are shown, so that a calibrated φ meets its own target."""
        return self.beta >= target - 0.005


class Comparison(NamedTuple):
    verdict: str
    table: Table


def compared(phi: float, trials: Sequence[Trial], caveat: str = "") -> Comparison:
    name = f"φ = {fixed(phi) if round(phi, 2) == phi else f'{phi:g}'}"
    sentences = [_achieved(name, trials), *_verdicts(trials), caveat]
    table = stacked(f"What {name} achieves", [(trial.lead, _row(trial)) for trial in trials])
    return Comparison(" ".join(filter(None, sentences)), table)


def _text(beta: float) -> str:
    if beta < LEAST_BETA:
        return f"<{fixed(LEAST_BETA, 0)}"
    return f"at least {MOST_BETA}" if beta > MOST_BETA else fixed(beta)


def _row(trial: Trial) -> Table:
    cells = {capitalised(name): _text(beta) for name, beta in trial.betas.items()}
    answer = [*cells][-1]
    cells |= {f"Meets {figures(t)}": "yes" if trial.meets(t) else "no" for t in trial.targets}
    if len(trial.targets) > MOST_NAMED:
        met = [target for target in trial.targets if trial.meets(target)]
        cells = {name: cell for name, cell in cells.items() if not name.startswith("Meets")}
        cells["Highest target met"] = figures(max(met)) if met else "none"
    return Table("", [*cells], [[*cells.values()]], trial.note, (answer,))


def _achieved(name: str, trials: Sequence[Trial]) -> str:
    spans = []
    for kind in dict.fromkeys(kind for trial in trials for kind in trial.betas):
        betas = [trial.betas[kind] for trial in trials if kind in trial.betas]
        low, high = _text(min(betas)), _text(max(betas))
        span = low if low == high else f"from {low} to {high}"
        spans.append(f"the {kind} is {span}")
    return f"With {name}, {in_words(spans)}."


def _verdicts(trials: Sequence[Trial]) -> list[str]:
    targets = sorted({target for trial in trials for target in trial.targets})
    if not targets:
        return ["This calculation has no target to hold that against."]
    if len(targets) > MOST_NAMED:
        targets = [targets[0], targets[-1]]
    clauses = [_against(t, [trial for trial in trials if t in trial.targets]) for t in targets]
    kinds = list({[*trial.betas][-1] for trial in trials})
    judge = f"By the {kinds[0]}, it" if len(kinds) == 1 and len(trials[0].betas) > 1 else "It"
    return [f"{judge} {clauses[0]}.", *(f"It {clause}." for clause in clauses[1:])]


def _against(target: float, trials: Sequence[Trial]) -> str:
    met = [trial for trial in trials if trial.meets(target)]
    aim, count = f"the target of {figures(target)}", len(trials)
    if len(met) in (0, count):
        scope = {1: "", 2: " in both cases"}.get(count, f" in all {count:,} cases")
        return f"{'meets' if met else 'falls short of'} {aim}{scope}"
    return f"meets {aim} in only {len(met):,} of the {count:,} cases"
