"""Life tables and projection matrices: reading them, their figures, and the models that match them."""
