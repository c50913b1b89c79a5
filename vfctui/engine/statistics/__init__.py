"""Statistics over subjects. A missing value, and a result that cannot be had, are NaN."""
