"""Plots of a run."""

from flowsim.views.plots.choice import KINDS
from flowsim.views.plots.page import plot_run

__all__ = ["KINDS", "plot_run"]
