"""Finding the parameters that match observations, or that make an output largest or smallest."""
