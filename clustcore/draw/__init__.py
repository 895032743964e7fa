"""Drawing. These modules import matplotlib only when they draw, and compute no statistics."""
