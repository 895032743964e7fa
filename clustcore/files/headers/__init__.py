"""The one stage that guesses at titles, names, row names and notes."""
