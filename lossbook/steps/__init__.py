"""The steps of a close, a package per stage: they read its tables, calculate and write results."""
