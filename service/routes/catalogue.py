"""Published figures, each with its citation."""

from typing import Literal

from fastapi import APIRouter, Depends, Request

from pilecal import catalogue
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, Text, field
from pilecal.factors.loads import Load
from service import openapi
from service.parsing import query
from service.routes.paging import Page


def _unfiltered(request: Request) -> None:
    """A filter that was ignored would pass off the whole list as its answer."""
    query(request, Model)


router = APIRouter(prefix="/catalogue", tags=["Catalogue"])
_UNFILTERED = [Depends(_unfiltered)]


class Cited(Model):
    citation: str = field("Where the figures were read.")
    note: str | None = field("What to know before using them.", None)


class PresetLoads(Cited):
    name: str = field("The name to give as loads.preset.")
    dead: Load = field("The dead load.")
    live: Load = field("The live load.")
    dead_to_live: float = field("The default ρ, nominal dead over nominal live load.")


class BiasStatistics(Cited):
    name: str = field("The name to give as a resistance's `name`.")
    piles: str = field("What was tested.")
    component: Literal["shaft", "base", "total"] = field("The resistance that they describe.")
    bias: float = field("Mean of measured over predicted resistance.")
    cov: float = field("Its coefficient of variation, as a fraction.")
    count: int | None = field("The number of tests.", None)
    base_to_shaft: float | None = field("The paper's ratio of base to shaft resistance.", None)
    mean_bound_ratio: float | None = field(
        "The paper's mean lower bound over the prediction. `name` does not apply it.", None
    )


class CodeFactor(Cited):
    code: str = field("The code, or the study.")
    edition: str = field("The edition that the paper quotes. Later ones may differ.")
    foundation: str = field("The kind of foundation.")
    condition: str = field("The resistance, and how it is found.")
    phi: float | None = field("The resistance factor.", None)
    phi_range: tuple[float, float] | None = field("Its range, where the code gives one.", None)
    target_beta: float | None = field("The reliability index that it aims at.", None)
    target_pf: float | None = field("The failure probability that it aims at.", None)
    dead_factor: float | None = field("The dead load factor that goes with it.", None)
    live_factor: float | None = field("The live load factor that goes with it.", None)
    dead_to_live: float | None = field("The ratio of mean dead to mean live load.", None)


@router.get("/loads", summary="Load presets", dependencies=_UNFILTERED)
def catalogue_loads() -> Page[PresetLoads]:
    return Page(items=[PresetLoads(**row) for row in catalogue.rows("loads")], next=None)


@router.get("/bias-statistics", summary="Published bias statistics", dependencies=_UNFILTERED)
def catalogue_bias_statistics() -> Page[BiasStatistics]:
    items = [BiasStatistics(**row) for row in catalogue.rows("bias-statistics")]
    return Page(items=items, next=None)


class CodeQuery(Model):
    code: Text | None = field("Only this code's, in any letter case.", None)
    foundation: Text | None = field("Only those for this kind of foundation, likewise.", None)


def _matching(items: list[CodeFactor], asked: CodeQuery) -> list[CodeFactor]:
    found = items
    for name, wanted in asked:
        if not wanted:
            continue
        choices = list(dict.fromkeys(getattr(item, name) for item in items))
        if wanted.casefold() not in [choice.casefold() for choice in choices]:
            raise InputError(f"Unknown {name}. Choose from: {'; '.join(choices)}.", f"/{name}")
        found = [item for item in found if getattr(item, name).casefold() == wanted.casefold()]
    return found


@router.get(
    "/code-factors",
    summary="Resistance factors of design codes",
    openapi_extra={"parameters": openapi.parameters(CodeQuery)},
)
def catalogue_code_factors(request: Request) -> Page[CodeFactor]:
    """As the papers quote them. Read the code itself before you design with one."""
    items = [
        CodeFactor(**row | {"citation": f"As quoted in {row['citation']}"})
        for row in catalogue.rows("code-factors")
    ]
    return Page(items=_matching(items, query(request, CodeQuery)), next=None)
