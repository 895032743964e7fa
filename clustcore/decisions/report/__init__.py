"""The interactive report: its contents, and the page that shows them."""
