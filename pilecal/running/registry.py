"""The table of calculations. A row here gets a route, storage and jobs."""

from pilecal.core.calculation import Calculation
from pilecal.core.errors import InputError
from pilecal.core.schema import suggestion
from pilecal.factors import design, iteration, pair, single, uniform
from pilecal.load_tests import bidirectional, capacity, transfer
from pilecal.random_field import calibration as clay
from pilecal.random_field import fields
from pilecal.rock import socket

CALCULATIONS = {
    calculation.name: calculation
    for calculation in (
        single.FACTOR,
        pair.FACTORS,
        uniform.FACTORS,
        iteration.FACTORS,
        clay.FACTOR,
        single.RELIABILITY,
        pair.RELIABILITY,
        clay.RELIABILITY,
        fields.FIELD,
        design.FACTORED_RESISTANCE,
        socket.RESISTANCE,
        capacity.CAPACITY,
        transfer.TRANSFER,
        bidirectional.BIDIRECTIONAL,
    )
}


def find_calculation(name: str, pointer: str = "") -> Calculation:
    if name not in CALCULATIONS:
        raise InputError(f"Unknown calculation. {suggestion(name, list(CALCULATIONS))}", pointer)
    return CALCULATIONS[name]
