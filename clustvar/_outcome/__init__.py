"""Groups of variables against an outcome: `relate` tests their scores, and `importance` asks a fitted model."""
