"""The methods that predict a driven pile's resistance, a module for each."""

from pilecal.soil.methods.api_alpha import ApiAlpha
from pilecal.soil.methods.burland import Burland
from pilecal.soil.methods.decourt import Decourt
from pilecal.soil.methods.dutch import Dutch
from pilecal.soil.methods.eslami import EslamiFellenius
from pilecal.soil.methods.lcpc import Lcpc
from pilecal.soil.methods.method import ConeMethod, LayerMethod
from pilecal.soil.methods.schmertmann import Schmertmann
from pilecal.soil.methods.unified import Unified

METHODS: dict[str, type[ConeMethod] | type[LayerMethod]] = {
    "cpt_unified": Unified,
    "cpt_lcpc": Lcpc,
    "cpt_dutch": Dutch,
    "cpt_schmertmann": Schmertmann,
    "cpt_eslami_fellenius": EslamiFellenius,
    "api_alpha": ApiAlpha,
    "burland_beta": Burland,
    "spt_decourt": Decourt,
}
