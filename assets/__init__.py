"""The stages of a close, as Dagster assets: one module per stage."""
