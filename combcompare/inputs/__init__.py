"""Units, numbers and tables as people type and save them."""
