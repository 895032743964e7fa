"""The criteria of CLV, for the tree and for relocation. Arrays only: no pandas."""
