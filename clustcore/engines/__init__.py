"""The agglomeration loop and the relocation loop, with their criteria and bounds. Arrays only: no pandas."""
