"""`cluster`: the groups of a raw table. ``docs/architecture.md`` follows a table through these modules."""
