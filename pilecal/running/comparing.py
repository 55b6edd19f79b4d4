"""A given factor held against any answer, fresh or stored, or each point of a sweep."""

from pilecal.core.calculation import Calculation, Json, Sweepable
from pilecal.core.comparison import Comparison, Trial, compared
from pilecal.core.errors import InputError
from pilecal.core.schema import validate
from pilecal.core.view import MOST_ROWS
from pilecal.core.wording import in_words
from pilecal.running.registry import CALCULATIONS
from pilecal.running.sweep import Sweep
from pilecal.running.views import lead_of, swept_headings


def require_comparable(calculation: Calculation, pointer: str = "/compare_phi") -> None:
    if calculation.compare is None:
        able = in_words([name for name, other in CALCULATIONS.items() if other.compare])
        raise InputError(
            f"{calculation.name} cannot be compared with a factor. Leave this out: it is for "
            f"{able}.",
            pointer,
        )


def comparison_of(calculation: Calculation, answer: Json, phi: float) -> Comparison:
    require_comparable(calculation)
    assert calculation.compare
    inputs, results = answer["inputs"], [calculation.result(**r) for r in answer["results"]]
    if not ("sweep" in inputs and issubclass(calculation.request, Sweepable)):
        request = validate(calculation.request, inputs)
        return compared(phi, calculation.compare(request, results, phi))
    sweep, headings = Sweep(calculation.request, inputs), swept_headings(calculation, inputs)
    trials, caveat = list[Trial](), ""
    for number, point in enumerate(sweep.points):
        if len(trials) >= MOST_ROWS:
            caveat = (
                f"Only the first {number:,} of the sweep's {len(sweep.points):,} points were "
                "compared. Sweep fewer to compare the rest."
            )
            break
        lead = lead_of(sweep.at(number), headings)
        own, results = results[: point.result_count()], results[point.result_count() :]
        found = calculation.compare(point, own, phi)
        trials += [trial._replace(lead=lead | trial.lead) for trial in found]
    return compared(phi, trials, caveat)
