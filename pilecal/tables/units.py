"""Units as they are written in headings. Base units: kN, kPa, m, kN/m³ and plain strain."""

import re
import unicodedata
from typing import NamedTuple

GRAVITY = 9.80665
KIP_KN = 4.4482216152605
FOOT_M = 0.3048
INCH_M = 0.0254
TON_KN = {"metric": GRAVITY, "short": 2 * KIP_KN, "long": 2.24 * KIP_KN}


class Unit(NamedTuple):
    symbol: str
    dimension: str
    """force, stress, length, strain, unit weight, percent, or other."""
    size: float
    """In base units; per kN of ton where the symbol holds the ambiguous 'ton'."""
    scale: float = 1.0
    """The 0.01 of `0.01 mm`. It is part of the size."""

    @property
    def is_ton(self) -> bool:
        return self.symbol.split()[-1].split("/")[0] == "ton"

    def scaled(self, scale: float) -> "Unit":
        return Unit(f"{scale:g} {self.symbol}", self.dimension, scale * self.size, scale)


_FORCES = {
    "N newton newtons н 牛 牛顿": 1e-3,
    "daN": 1e-2,
    "kN kilonewton kilonewtons кн 千牛 千牛顿": 1.0,
    "MN meganewton meganewtons мн 兆牛": 1e3,
    "lbf lb lbs pound pounds": KIP_KN / 1000,
    "kip kips klbf klb": KIP_KN,
    "kgf kg кгс кг 公斤 千克": GRAVITY / 1000,
    "tf t tonne tonnes tonneforce tonnef tonnesforce metricton metrictons metrictonne metrictonnes "
    "mt tonelada toneladas tonnen тс т тонн тонны 吨 噸 公噸 톤 トン": GRAVITY,
    "shortton shorttons uston ustons tonus tonsus": TON_KN["short"],
    "longton longtons": TON_KN["long"],
    "ton tons tonf tonforce": 1.0,
}
_LENGTHS = {
    "m metre metres meter meters м 米": 1.0,
    "cm centimetre centimetres centimeter centimeters см 厘米 公分": 0.01,
    "mm millimetre millimetres millimeter millimeters мм 毫米 公釐": 0.001,
    "μm um micron microns micrometre micrometres micrometer micrometers мкм 微米": 1e-6,
    "ft foot feet": FOOT_M,
    "in inch inches": INCH_M,
    "mil mils thou": INCH_M / 1000,
}
_STRESSES = {
    "Pa па 帕": 1e-3,
    "kPa кпа 千帕": 1.0,
    "MPa мпа 兆帕": 1e3,
    "GPa гпа": 1e6,
    "bar bars бар": 100.0,
    "psi": KIP_KN / 1000 / INCH_M**2,
    "ksi": KIP_KN / INCH_M**2,
    "psf": KIP_KN / 1000 / FOOT_M**2,
    "ksf": KIP_KN / FOOT_M**2,
    "tsf": TON_KN["short"] / FOOT_M**2,
}
_STRAINS = {
    "microstrain microstrains με μe μstrain ue ustrain μmm umm μinin uinin 微应变 微應變": 1e-6,
    "millistrain mmm": 1e-3,
    "mm/mm mmmm inin": 1.0,
}
_UNIT_WEIGHTS = {
    "kN/m³ knm3 knperm3 кнм3": 1.0,
    "pcf lbft3 lbfft3": KIP_KN / 1000 / FOOT_M**3,
    "kcf kipft3 kipsft3": KIP_KN / FOOT_M**3,
    "t/m³ tm3 tfm3 mgm3 gcm3": GRAVITY,
    "kg/m³ kgm3 kgfm3": GRAVITY / 1000,
}
_OTHERS = (
    "c f k degc degf deg celsius hz khz digits v mv mvv ohm s sec min mins minutes h hr hrs hours "
    "day days hhmm hhmmss мин ч сут 分 分钟 小时"
)
"""Known only so that a column in one of them is never taken for a reading."""
ONLY_STATED = {
    "mt",
    "um",
    "mil",
    "mils",
    "thou",
    "mmm",
    "mmmm",
    "inin",
    "umm",
    "bars",
    "klb",
    *_OTHERS.split(),
}
"""At the end of a heading with no brackets, these are more likely to be something else."""


def _table() -> dict[str, Unit]:
    kinds = {"force": _FORCES, "length": _LENGTHS, "stress": _STRESSES, "strain": _STRAINS}
    kinds["unit weight"] = _UNIT_WEIGHTS
    units = {name: Unit(name, "other", 1.0) for name in _OTHERS.split()}
    for dimension, sizes in kinds.items():
        for spellings, size in sizes.items():
            names = spellings.split()
            units |= {name.lower(): Unit(names[0], dimension, size) for name in names}
    for spelling, force in [item for item in units.items() if item[1].dimension == "force"]:
        for name in ("m", "cm", "mm", "ft", "in", "м", "см", "мм"):
            side = units[name]
            stress = Unit(f"{force.symbol}/{side.symbol}²", "stress", force.size / side.size**2)
            for area in (f"{name}2", f"per{name}2", f"sq{name}"):
                units.setdefault(spelling + area, stress)
    return units


_UNITS = _table()
_SIGNS = {
    "%": Unit("%", "percent", 0.01),
    '"': _UNITS["in"],
    "″": _UNITS["in"],
    "°c": Unit("°C", "other", 1.0),
    "°с": Unit("°C", "other", 1.0),
    "°f": Unit("°F", "other", 1.0),
}
_SCALE_WORDS = {
    r"tenths?": 0.1,
    r"hundredths?|centi[eè]mes?|hundertstel|cent[eé]simas?": 0.01,
    r"thousandths?": 0.001,
    r"['’]?000s?|thousands?|тыс\.?": 1e3,
    r"millions?": 1e6,
}
_FILLER = re.compile(r"^(in|div(ision)?s?\.?( of)?|units? of|[x×*х])\s*(?=[\d'’]|[a-z]{3})|\bof\b")
_READING = re.compile(r"-?[0-9]+(\.(?!000001)[0-9]+)?")  # a millionth alone is a microstrain
_AMOUNT = r"1/10+|10\s?\^?\s?[-−]\d|10\^\d|1e[-+]?\d+|0?[.,]0*(?:1|2|25|5)|1(?:,000)+|10+"


def find_unit(text: str) -> Unit | None:
    """The unit in `kN/m²`, `(KPA)`, `kn_m2` or `tonne-force`."""
    plain = unicodedata.normalize("NFKC", text.replace("″", '"')).lower()
    return _SIGNS.get(plain.strip("()[] ")) or _UNITS.get(re.sub(r"[\W_]", "", plain))


def scaled_unit(text: str) -> Unit | None:
    """A unit that is the whole text, with any scale: `×0.01 mm`, `'000 kN`, `mm/100`."""
    if _READING.fullmatch(text):
        return None
    if unit := find_unit(text):
        return unit
    text = re.sub(r"(?<=10)(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text)
    text = unicodedata.normalize("NFKC", text).lower().strip("()[] ")
    text = _FILLER.sub("", _FILLER.sub("", text)).strip()
    if _amount(text) == 1e-6:
        return _UNITS["microstrain"]
    for pattern, scale in _SCALE_WORDS.items():
        if match := re.fullmatch(rf"(?:{pattern})\s+(?:an? |de |d')?(.+)", text):
            return _scaled(match[1], scale)
    if match := re.fullmatch(rf"({_AMOUNT})\s*[x×*]?\s*([^\d.,].*)", text):
        return _scaled(match[2], _amount(match[1]))
    if match := re.fullmatch(r"(\D+?)\s*/\s*(10+)", text):
        return _scaled(match[1], 1 / float(match[2]))
    # `mm × 100` may mean a hundred times the reading or a hundredth, but `mm × 0.01` cannot.
    if (match := re.fullmatch(rf"(\D+?)\s*[x×*]\s*({_AMOUNT})", text)) and _amount(match[2]) < 1:
        return _scaled(match[1], _amount(match[2]))
    return None


def _amount(text: str) -> float:
    text = text.replace("−", "-").replace(" ", "")
    if not re.fullmatch(_AMOUNT, text):
        return 1.0
    if text.startswith("1/"):
        return 1 / float(text[2:])
    if power := re.fullmatch(r"10(?:\^|(?=-))(-?\d)", text):
        return float(f"1e{power[1]}")
    return float(text.replace(",", "" if text.startswith("1") else "."))


def _scaled(name: str, scale: float) -> Unit | None:
    """`10 m` and `100 mm` are a depth and a gauge's range, not units."""
    unit = find_unit(name)
    if unit is None or unit.dimension in ("other", "percent") or not 1e-9 <= scale <= 1e9:
        return None
    if unit.dimension == "length" and (scale >= 1 or unit.symbol in ("m", "ft")):
        return None
    return unit.scaled(scale)
