"""SAS's PROC VARCLUS. `space`, `reassign` and `divide` work on arrays alone; the other files check and label."""
