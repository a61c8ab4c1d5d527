"""Where a model's elements go in its diagram."""

from flowsim.model.layout.placement import place_elements

__all__ = ["place_elements"]
