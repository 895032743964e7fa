"""Linear algebra, stacks, moments, coding, resampling and workers. Arrays only: no pandas."""
