"""SQL storage of datasets, soundings, calibrations and the state of jobs."""

from pilecal.store.calibrations import Calibrations
from pilecal.store.database import connect
from pilecal.store.datasets import Datasets
from pilecal.store.jobs import Jobs
from pilecal.store.soundings import Soundings


class Store:
    def __init__(self, url: str) -> None:
        self.engine = connect(url)
        self.datasets = Datasets(self.engine)
        self.soundings = Soundings(self.engine)
        self.calibrations = Calibrations(self.engine)
        self.jobs = Jobs(self.engine)
