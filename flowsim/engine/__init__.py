"""The two back ends, ensembles and results."""
