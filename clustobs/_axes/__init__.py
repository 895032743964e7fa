"""Principal axes: princomp and correspondence analysis."""
