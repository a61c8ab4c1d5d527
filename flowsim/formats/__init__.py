"""Files in and out: models, tables and results."""
