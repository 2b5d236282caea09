"""Run-off, new business, scenarios, and one policy's calculation."""
