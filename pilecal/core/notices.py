"""Warnings: the one table of their codes, and the form in which an answer carries them."""

from collections.abc import Mapping
from enum import Enum, unique
from typing import Any, Literal

from pydantic import model_validator

from pilecal.core.schema import Model, field

Severity = Literal["note", "caution"]


class Notice(Model):
    """A reason to doubt a result, or a note of how it was made."""

    code: str = field("A stable name for this kind of warning.")
    message: str = field("What was found, and what to do about it.")
    severity: Severity = field(
        "A 'note' tells how the answer was made. A 'caution' is a reason to doubt it."
    )

    @model_validator(mode="before")
    @classmethod
    def _severity_of_its_code(cls, data: Any) -> Any:
        """Version 1.0 stored warnings without one."""
        if isinstance(data, dict) and "severity" not in data:
            known = Code.__members__.get(str(data.get("code")).upper())
            return data | {"severity": known.severity if known else "caution"}
        return data

    def is_a(self, code: "Code") -> bool:
        return self.code == code.name.lower()

    def about(self, subject: str) -> "Notice":
        return self.model_copy(update={"message": f"{subject}: {self.message}"})


def _caution(meaning: str) -> tuple[Severity, str]:
    return "caution", meaning


def _note(meaning: str) -> tuple[Severity, str]:
    return "note", meaning


@unique
class Code(Enum):
    """Programs act on these, so none is ever renamed. docs/warnings.md gives the thresholds."""

    # Factors and reliability
    BELOW_TARGET = _caution("The design falls short of the target")
    ABOVE_TARGET = _note("The design is safer than the target asks")
    APPROXIMATE_BETA = _caution("The method's β is far from the exact one")
    BETA_OUT_OF_RANGE = _caution("β is beyond what can be reported")
    NOISY_ESTIMATE = _caution("The simulation has too few samples")
    FACTOR_ABOVE_ONE = _caution("A factor is above 1")
    RESTS_ON_BOUND = _caution("The design rests on the lower bound")
    TEST_BELOW_BOUND = _caution("A test lies below the lower bound")
    MEAN_BOUND = _caution("The bound is a mean, and so no floor")
    MISSING_BOUNDS = _caution("Some tests have no bound of their own")
    NEGATIVE_CORRELATION = _caution("A negative correlation raises the factors")
    WRONG_COMPONENT = _caution("The statistics are named for another part of the pile")
    UNEVEN_RELIABILITY = _caution("The pair falls short for piles of other proportions")
    NOT_CONVERGED = _note("The iteration did not settle")
    OVERLOADED = _caution("The factored load is above the factored resistance")

    # The tests behind a resistance
    SMALL_SAMPLE = _caution("The tests are few")
    FITS_DISAGREE = _caution("The choice of fit matters")
    INFLUENTIAL_TEST = _caution("One test moves φ")
    LOGNORMAL_REJECTED = _caution("The tests are not lognormal")
    REPEATED_ROWS = _caution("A test may be entered twice")
    BIAS_TREND = _caution("The bias changes with the predicted resistance")
    FIT_CHANGED = _note("Stopped tests change the fit")
    TESTS_LEFT_OUT = _note("Tests were left out, each for a stated reason")
    TRIMMED = _note("Trimming dropped tests")
    CENSORED_TESTS = _note("Some tests stopped before failure")
    APPROXIMATE_INTERVAL = _note("The interval is approximate")
    PHI_OUTSIDE_INTERVAL = _note("The method puts φ outside the interval of its fit")
    UNCLUSTERED_TESTS = _caution("Tests share a pile or a site, and no cluster is named")
    FEW_CLUSTERS = _caution("The clusters are few")
    LIKELIER_DISTRIBUTION = _caution("Another distribution fits better, and gives a lower φ")
    EUROCODE_SHORTFALL = _caution("V is too high for the Eurocode's design value")
    NO_FACTOR = _caution("An equation or a group gives no φ")

    # Reading a table
    ASSUMED_ENCODING = _note("The text's encoding was assumed")
    ASSUMED_DECIMAL = _caution("The decimal mark was assumed")
    ASSUMED_UNIT = _caution("A unit was assumed")
    BLANK_CELLS = _note("Rows with blank cells were left out")
    SKIPPED_ROWS = _note("Rows that are plainly not data were left out")
    UNUSED_COLUMN = _caution("A column that may matter was not used")
    INFERRED_LAYOUT = _note("A column's role, unit or repeated value was inferred")
    ASSUMED_STEPS = _caution("A column was added up as steps")
    DOUBTFUL_ROWS = _caution("Rows that might be data were left out")
    HIDDEN_ROWS = _caution("Hidden or struck rows were left out")
    HIDDEN_COLUMNS = _note("A hidden column was used")
    ERROR_CELLS = _caution("Error cells or no-data codes were read as blank")
    UNSEEN_FORMATTING = _caution("The format hides what its owner sees")
    BLANK_LABELS = _caution("Tests with no label belong to no group")

    # Reading a sounding
    PREDRILLED = _note("The hole was pre-drilled")
    JOINED_PUSHES = _note("Several pushes were joined")
    SHORT_FILE = _caution("The file has fewer rows than its header says")
    FRICTION_RATIO = _caution("The sleeve friction does not suit the cone resistance")
    CONE_CORRECTION = _caution("The correction from q_c to q_t is approximate")

    # Load tests
    MISSING_INPUT = _note("Something is left out for want of an input")
    NO_CAPACITY = _note("A criterion is not reached")
    FAR_EXTRAPOLATION = _caution("A value lies far beyond the test")
    POOR_FIT = _caution("The hyperbola fits badly")
    NO_ZERO = _caution("The readings may lack their zero")
    FALLING_MOVEMENT = _caution("The movement falls under load")
    SMALL_MOVEMENT = _caution("The movement is too small for its unit")
    SOFTENING = _caution("The load fell after its peak")
    DOUBTFUL_STIFFNESS = _caution("The axial stiffness does not suit the pile")
    DOUBTFUL_GEOMETRY = _caution("The sizes are not those of a pile")
    DOUBTFUL_LOAD = _caution("A load or a weight does not suit the pile")
    DOUBTFUL_MOVEMENT = _caution("A movement does not suit the pile")
    STRAY_READING = _caution("One reading upsets the whole curve")
    GAUGE_ORDER = _caution("The force grows away from the load")
    MODULUS_BELOW_FRICTION = _caution("Friction before its gauge may have raised the modulus")
    ASSUMED_FREE_LENGTH = _note("The modulus takes the shaft before its gauge to be nearly free")
    DEAD_GAUGE = _caution("A gauge has gaps")
    GAUGES_DISAGREE = _caution("Gauges at one depth disagree")
    MODULUS_UNSETTLED = _caution("The tangent modulus does not settle")
    NEGATIVE_FRICTION = _caution("A segment's friction is negative")
    NO_BASE = _note("No gauge is near enough the toe")
    BASE_INFERRED = _note("The base's force is inferred")
    ASSUMED_LENGTH = _note("The pile's length was assumed")
    EXTENDED_BRANCH = _note("The shorter branch was extended")
    COMPRESSIBLE_PILE = _caution("The pile is too compressible for Kwon's curve")

    # Rock sockets
    OUTSIDE_DATA = _caution("An input is outside the tests behind the equations")
    ASSUMED_MI = _caution("Hoek–Brown m_i was assumed")
    ASSUMED_COMPONENT = _caution("Side or base was told from the size of the values")
    GAP_IN_LAYERS = _caution("Part of the socket has no layer")
    DOUBTFUL_ROCK = _caution("The joints or the GSI seem to be in another unit")
    DEEP_SOCKET = _caution("The depth factor is above 3")

    # A workbook of piles
    READ_FROM_CURVES = _note("Measured resistances were read from curves")
    ASSUMED_MODULUS = _note("A pile's modulus was assumed from its material")

    # A site and its groups
    SITE_ASSUMPTIONS = _note("The tests must stand for the site")
    UNUSUAL_SITE = _caution("The site's tests are unlike the database")
    SITE_SCATTER = _caution("The site's tests scatter more than was assumed")
    RESTS_ON_PROOF_TESTS = _caution("The gain rests on the assumed scatter")
    TEST_IN_DATABASE = _caution("A site's test is in the database too")
    INDEPENDENT_DYNAMIC_ERRORS = _caution("The errors of dynamic tests are taken to cancel")
    UNLIKELY_TO_PASS = _caution("Some proof test will probably fail")
    GROUP_ASSUMPTIONS = _note("A group's model leaves things out")
    WEAK_SINGLE_PILE = _caution("A single pile of the group has a low reliability")

    # Piles in soil
    LEFT_OUT = _note("A method or a depth could not be handled")
    UNCONFIRMED_METHOD = _note("Part of a method was not checked against its original")
    ASSUMED_CONE_INPUT = _note("The area ratio or the unit weight was assumed")
    DROPPED_READINGS = _note("Readings without cone resistance or friction were dropped")
    GAP_IN_SOUNDING = _caution("Part of the ground has no readings")
    NO_PORE_PRESSURE = _caution("A sounding in clay has no pore pressure")
    DOUBTFUL_SOUNDING = _caution("A sounding seems to be in other units")
    TOE_NEAR_CHANGE = _caution("The toe is near a change of soil")
    SHORT_PILE = _caution("The pile is under eight widths long")
    OPEN_PIPE = _caution("The method was not made for open pipes")
    SENSITIVE_CLAY = _caution("The shaft meets sensitive clay")
    ASSUMED_BEARING_FACTOR = _caution("The toe's bearing factor was assumed")
    CAPPED_BLOWS = _note("A blow count was capped")
    DEEPER_TOES_FAIL = _caution("Some longer piles do not carry the load")

    # Random fields
    FIRST_ORDER_THEORY = _note("The theory is first-order")
    THEORY_NEAR_SOUNDING = _caution("The sounding is too near for the method")
    THEORY_UNSAFE = _caution("The conditional theory gives a lower factor")
    SKEWED_MEANS = _caution("The clay is too variable for the conditional theory")
    WORST_CASE_AT_LIMIT = _caution("The worst case may lie beyond the search")
    LONG_PILE = _caution("The pile is over 100 m long")
    COARSE_CELLS = _caution("The cells are coarse for the pile")
    HEAVY_TAILS = _caution("Importance sampling may understate p_f")
    LAS_SHORT_CORRELATION = _caution("The cells are coarse for θ")
    LAS_ANISOTROPY = _caution("The anisotropy is too great for LAS")
    DISTANCE_ROUNDED = _note("The sounding was moved to a whole number of cells")

    # A layer's variability
    OPEN_INTERVAL = _caution("The readings do not bound θ")
    SHORT_RECORD = _caution("The record is short for its θ")
    SMOOTHED_READINGS = _caution("The instrument averages over more than the spacing")
    MOSTLY_NOISE = _caution("Most of the scatter was counted as error")
    UNUSUAL_SCATTER = _caution("V is not that of one natural layer")
    NO_NET_RESISTANCE = _caution("Readings with no net resistance were left out")
    ASSUMED_NET_RESISTANCE = _note("The net cone resistance rests on an assumed input")

    def __init__(self, severity: Severity, meaning: str) -> None:
        self.severity = severity
        self.meaning = meaning

    def notice(self, message: str) -> Notice:
        return Notice(code=self.name.lower(), message=message, severity=self.severity)


def notices_of(messages: Mapping[Code, str]) -> list[Notice]:
    return [code.notice(message) for code, message in messages.items()]
