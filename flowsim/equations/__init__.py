"""Insight Maker's equation language."""
