"""Array types, checks of arguments, progress bars and R's random stream."""
