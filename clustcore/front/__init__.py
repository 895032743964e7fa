"""What the commands and the transformers share."""
