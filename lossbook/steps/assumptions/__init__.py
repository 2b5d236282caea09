"""The experience study, credibility, and the basis chosen for the projection."""
