"""Burland's effective-stress method (1973). It has no base, so the base is our choice."""

import math

from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.view import Paragraph
from pilecal.soil.methods.method import LayerMethod

BEARING_FACTORS = {"clay": 3, "clayey_silt": 20, "sandy_silt": 20, "sand": 30, "gravel": 60}
"""The low ends of the ranges in FHWA's GEC 12, table 7-9."""


class Burland(LayerMethod):
    title = "Burland's β"
    account = Paragraph(
        "Burland: f = β σ′, with the layer's own β or else (1 − sin φ′) tan φ′ √OCR. q_b = N_t σ′ "
        "if N_t is given, else 9 s_u if s_u is, else N_t σ′ with the lowest N_t of GEC 12.",
        ("burland", "gec-12"),
    )

    def unit_friction(self, at: int, stress: Array) -> Array:
        layer = self.strata.layers[at]
        if layer.beta:
            return layer.beta * stress
        if layer.friction_angle_deg is None:
            raise self.strata.lacking(at, "friction_angle_deg or beta")
        angle = math.radians(layer.friction_angle_deg)
        return (1 - math.sin(angle)) * math.tan(angle) * math.sqrt(layer.ocr or 1) * stress

    def bearing(self, toe: float) -> float:
        layer = self.strata.layers[self.strata.under(toe)]
        if layer.su_kpa and not layer.nt:
            return 9 * layer.su_kpa
        return (layer.nt or BEARING_FACTORS[layer.soil]) * self.stress_at(toe)

    def doubts(self, toes: Array) -> list[Notice]:
        layers, notices = self.strata.layers, []
        passed = layers[: self.strata.under(toes.max()) + 1]
        if any(layer.ocr and layer.ocr > 1 and not layer.beta for layer in passed):
            message = "√OCR is a later addition to the method, and rests on one secondary source."
            notices.append(Code.UNCONFIRMED_METHOD.notice(message))
        under = (layers[self.strata.under(toe)] for toe in toes)
        if soils := dict.fromkeys(x.soil for x in under if not (x.nt or x.su_kpa)):
            taken = ", ".join(f"{BEARING_FACTORS[soil]} in {soil}" for soil in soils)
            message = (
                f"N_t is taken as {taken}, the least in one published table. The true value may "
                "be several times that. Give the layer's nt."
            )
            notices.append(Code.ASSUMED_BEARING_FACTOR.notice(message))
        return notices
