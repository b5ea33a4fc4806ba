"""Work out a fuel's heating values, air and flue gas."""
