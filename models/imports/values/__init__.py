"""Numbers, times, dates and names, as people write them in cells."""
