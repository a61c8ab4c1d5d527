"""The XML files that Insight Maker saves."""
