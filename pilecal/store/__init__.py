"""SQL storage of datasets, soundings, calibrations and the state of jobs."""

from pilecal.store.calibrations import Calibrations
from pilecal.store.database import connect
from pilecal.store.datasets import Datasets
from pilecal.store.jobs import Jobs
from pilecal.store.soundings import Soundings
from pilecal.store.tallies import Tallies
from pilecal.version import __version__


class Store:
    def __init__(self, url: str, version: str = __version__) -> None:
        self.engine = connect(url)
        self.datasets = Datasets(self.engine)
        self.soundings = Soundings(self.engine)
        self.calibrations = Calibrations(self.engine, version)
        self.jobs = Jobs(self.engine, version)
        self.tallies = Tallies(self.engine, version)
