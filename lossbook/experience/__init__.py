"""Tables from a book's own experience: survival, smoothing, continuance and mortality."""
