"""One run on one month: the order of its assets, its status and its failures."""
