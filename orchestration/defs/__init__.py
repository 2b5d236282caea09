"""Dagster's definitions: jobs, resources, the schedule and the sensors."""
