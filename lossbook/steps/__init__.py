"""Glue between a close and the mathematics: a module per stage."""
