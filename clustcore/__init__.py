"""Private machinery shared by clustofvar, clustvarlv and clustobs. Nothing here is a public interface."""
