"""The view of a pile's factored resistance."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from pilecal.core.plot import Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import factor, fixed
from pilecal.factors.design import FactoredResistance, FactoredResistanceRequest
from pilecal.factors.shared_view import loads_basis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = Paragraph(
    "The factored resistance is φ_s R_s + φ_b R_b, or φ (R_s + R_b). The utilisation is the "
    "factored load over it.",
    ("asghari_pari",),
)


class _Design(NamedTuple):
    name: str
    phi_shaft: float
    phi_base: float
    factored_kn: float | None
    utilisation: float | None


def view(request: FactoredResistanceRequest, results: Sequence[FactoredResistance]) -> View:
    (found,), phi = results, request.phi
    designs = [
        _Design(
            "Separate factors",
            request.phi_shaft,
            request.phi_base,
            found.factored_kn,
            found.utilisation,
        )
    ]
    if phi is not None:
        designs.append(
            _Design("Single factor", phi, phi, found.single_factored_kn, found.single_utilisation)
        )
    conclusion = f"The factored resistance is {fixed(found.factored_kn, 0)} kN."
    if found.utilisation is not None:
        verdict = "is adequate" if found.adequate else "is not adequate"
        conclusion += (
            f" The pile {verdict}: the factored load of {fixed(found.factored_load_kn, 0)} kN is "
            f"{found.utilisation:.1%} of that."
        )
    columns = {
        "Design": lambda d: d.name,
        "φ shaft": lambda d: factor(d.phi_shaft),
        "φ base": lambda d: factor(d.phi_base),
        "Factored resistance (kN)": lambda d: fixed(d.factored_kn, 0),
        "Utilisation": lambda d: "" if d.utilisation is None else f"{d.utilisation:.1%}",
    }
    basis = {
        "Nominal resistance": f"shaft {fixed(request.shaft_kn, 0)} kN, base "
        f"{fixed(request.base_kn, 0)} kN"
    }
    if request.loads:
        basis["Nominal load"] = (
            f"dead {fixed(request.dead_kn, 0)} kN, live {fixed(request.live_kn, 0)} kN"
        )
        basis |= loads_basis(request.loads)
        del basis["Dead/live"]  # the loads in kN decide it
    return View(
        conclusion,
        Table.of("Factored resistance", designs, columns, answers=["Factored resistance (kN)"]),
        basis,
        plots={"design": Plot("Factored resistance", partial(_draw, request, designs))},
        method=[METHOD],
    )


def _draw(request: FactoredResistanceRequest, designs: list[_Design], axes: "Axes") -> None:
    names = [design.name for design in designs]
    shaft = [design.phi_shaft * request.shaft_kn for design in designs]
    axes.bar(names, shaft, 0.5, label="Shaft")
    axes.bar(
        names, [d.phi_base * request.base_kn for d in designs], 0.5, bottom=shaft, label="Base"
    )
    if request.load_kn is not None:
        axes.axhline(request.load_kn, color="C3", linestyle="--", label="Factored load")
    axes.margins(0.3)
    axes.set(ylabel="Factored resistance (kN)")
