"""What the commands share: arguments, progress and printed summaries."""
