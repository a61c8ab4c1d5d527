"""What a model's equations say about its behaviour: equilibria, growth, feedback loops and the time step."""
