"""Publishing a close to marts.duckdb and Parquet, signing it off, and reading it back."""
