"""Simulating a book life by life, on the contracts and assumptions of its projection."""
