"""What people do with any clustering of variables, written once against its `View`."""
