"""The yearly studies of a finished close: reinsurance need and embedded value."""
