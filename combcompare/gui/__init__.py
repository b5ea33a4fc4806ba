"""The browser front end: a thin layer over the library."""
