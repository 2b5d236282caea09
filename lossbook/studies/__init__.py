"""The mathematics of the yearly studies: reinsurance need and embedded value."""
