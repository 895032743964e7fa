"""Data files of clustvar; see README.md beside them for sources and credits."""
