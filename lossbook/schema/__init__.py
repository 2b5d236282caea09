"""What each extract holds: its columns, their types and their codes."""
