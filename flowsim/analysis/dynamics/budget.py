"""How long an analysis may take. Each part limits its own work by the model's size; this is the net beneath."""

from __future__ import annotations

from time import monotonic


class OutOfTime(Exception):
    """Not a FlowsimError, so that it is never mistaken for a fault in the model."""


class Budget:
    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds

    def share(self, fraction: float) -> Budget:
        """A budget that ends after this fraction of the time that is left."""
        return Budget((self._end - monotonic()) * fraction)

    def check(self, _progress: float = 0.0) -> None:
        """Also serves as a run's pulse."""
        if monotonic() > self._end:
            raise OutOfTime
