"""Work out engine cycles by hand, from the states of a gas and the strokes that join them."""
