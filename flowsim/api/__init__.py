"""The objects that users hold; each method hands over to one layer below."""
