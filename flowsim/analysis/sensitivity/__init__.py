"""What drives a model's outputs. Fitting builds on the experiments that are defined here."""
