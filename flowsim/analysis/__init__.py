"""Questions asked of a model, its runs or a life table."""
