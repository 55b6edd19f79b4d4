"""A whole calculation in one module: the weight of a pile."""

from pilecal.core.calculation import Calculation, Outcome, Sweepable, SweptResult
from pilecal.core.plot import Plot
from pilecal.core.schema import field, number
from pilecal.core.view import Table, View
from pilecal.core.wording import fixed


class WeightRequest(Sweepable):
    volume_m3: float = number("Volume of concrete in m³.", 0, 1000)


class Weight(SweptResult):
    weight_kn: float = field("Its weight in kN.")


def weight(request):
    return Outcome([Weight(weight_kn=24 * request.volume_m3)], [])


def view(request, results):
    return View(
        f"The pile weighs {fixed(results[0].weight_kn, 0)} kN.",
        Table.of("Weight", results, {"Weight (kN)": lambda r: fixed(r.weight_kn, 0)}),
        plots={"bar": Plot("Weight", lambda axes: axes.bar(["Pile"], [results[0].weight_kn]))},
    )


ROW = Calculation(
    "piles/weight", "Weight of a pile", WeightRequest, Weight, weight, view, {"volume_m3": 2.01}
)
