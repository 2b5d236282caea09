"""What every other package uses: arrays, dates, codes, errors and compilation."""
