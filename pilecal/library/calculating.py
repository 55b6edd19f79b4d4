"""`calculate`. Its overloads only tell an editor what each calculation's results are."""

from typing import Any, Literal, overload

from pilecal.core.calculation import Json
from pilecal.datasets.ranking import RankedFactor
from pilecal.datasets.reader import as_resistances
from pilecal.factors.design import FactoredResistance
from pilecal.factors.iteration import Iteration
from pilecal.factors.pair import ShaftBaseFactors
from pilecal.factors.pile_length import PileLength
from pilecal.factors.single import SingleFactor
from pilecal.factors.site.planning import ProofOutcome
from pilecal.factors.site.updating import SiteFactor, SiteReliability
from pilecal.factors.solve import Reliability
from pilecal.factors.uniform import UniformFactors
from pilecal.library.answer import Answer
from pilecal.library.inputs import TableLike, name_of, named, plain
from pilecal.load_tests.bidirectional import Bidirectional
from pilecal.load_tests.capacity import Capacity
from pilecal.load_tests.transfer import LoadTransfer
from pilecal.random_field.fields import RandomField
from pilecal.random_field.results import RandomFieldFactor, RandomFieldReliability
from pilecal.rock.socket import SocketResistance
from pilecal.running.plan import Plan
from pilecal.running.registry import find_calculation, listed
from pilecal.soil.resistance import SoilResistance
from pilecal.soil.variability.estimating import Variability

_Table = TableLike | dict[str, TableLike] | None


def plan_of(calculation: str, request: Any, table: _Table = None) -> Plan:
    found = find_calculation(calculation)
    request = plain(request, found.request)
    if table is None:
        return Plan(calculation, request)
    if isinstance(table, dict):
        return Plan(calculation, request, {name: named(own) for name, own in table.items()})
    reader = found.reader or as_resistances(found.request, name_of(table))
    return Plan(calculation, request, {"file": named(table)}, reader)


@overload
def calculate(
    calculation: Literal["factors/single"], request: Json, *, table: _Table = None
) -> Answer[SingleFactor]: ...
@overload
def calculate(
    calculation: Literal["factors/ranking"], request: Json, *, table: _Table = None
) -> Answer[RankedFactor]: ...
@overload
def calculate(
    calculation: Literal["factors/shaft-base"], request: Json, *, table: _Table = None
) -> Answer[ShaftBaseFactors]: ...
@overload
def calculate(
    calculation: Literal["factors/shaft-base/uniform"], request: Json, *, table: _Table = None
) -> Answer[UniformFactors]: ...
@overload
def calculate(
    calculation: Literal["factors/shaft-base/iteration"], request: Json, *, table: _Table = None
) -> Answer[Iteration]: ...
@overload
def calculate(
    calculation: Literal["factors/random-field"], request: Json, *, table: _Table = None
) -> Answer[RandomFieldFactor]: ...
@overload
def calculate(
    calculation: Literal["reliability/single", "reliability/shaft-base"],
    request: Json,
    *,
    table: _Table = None,
) -> Answer[Reliability]: ...
@overload
def calculate(
    calculation: Literal["reliability/random-field"], request: Json, *, table: _Table = None
) -> Answer[RandomFieldReliability]: ...
@overload
def calculate(
    calculation: Literal["fields"], request: Json, *, table: _Table = None
) -> Answer[RandomField]: ...
@overload
def calculate(
    calculation: Literal["soil/variability"], request: Json, *, table: _Table = None
) -> Answer[Variability]: ...
@overload
def calculate(
    calculation: Literal["designs/factored-resistance"], request: Json, *, table: _Table = None
) -> Answer[FactoredResistance]: ...
@overload
def calculate(
    calculation: Literal["factors/site"], request: Json, *, table: _Table = None
) -> Answer[SiteFactor]: ...
@overload
def calculate(
    calculation: Literal["reliability/site"], request: Json, *, table: _Table = None
) -> Answer[SiteReliability]: ...
@overload
def calculate(
    calculation: Literal["designs/proof-tests"], request: Json, *, table: _Table = None
) -> Answer[ProofOutcome]: ...
@overload
def calculate(
    calculation: Literal["designs/pile-length"], request: Json, *, table: _Table = None
) -> Answer[PileLength]: ...
@overload
def calculate(
    calculation: Literal["soil/resistance"], request: Json, *, table: _Table = None
) -> Answer[SoilResistance]: ...
@overload
def calculate(
    calculation: Literal["rock-sockets/resistance"], request: Json, *, table: _Table = None
) -> Answer[SocketResistance]: ...
@overload
def calculate(
    calculation: Literal["load-tests/capacity"], request: Json, *, table: _Table = None
) -> Answer[Capacity]: ...
@overload
def calculate(
    calculation: Literal["load-tests/load-transfer"], request: Json, *, table: _Table = None
) -> Answer[LoadTransfer]: ...
@overload
def calculate(
    calculation: Literal["load-tests/bidirectional"], request: Json, *, table: _Table = None
) -> Answer[Bidirectional]: ...
@overload
def calculate(calculation: str, request: Json, *, table: _Table = None) -> Answer[Any]: ...
def calculate(calculation: str, request: Json, *, table: _Table = None) -> Answer[Any]:
    """Run a calculation, named as its route is: `calculate("factors/single", {...})`.

    NumPy's numbers and arrays, series and data frames may stand for numbers and lists. `table`
    holds a load test's readings, or the load tests behind a factor: a path, bytes, an open file
    or a data frame. The calculations are:
    """
    return Answer.of(calculation, plan_of(calculation, request, table).answer())


calculate.__doc__ = (calculate.__doc__ or "") + "".join(f"\n    {line}" for line in listed())
