"""Put every method behind one protocol, which takes a batch of reactants and returns their products."""
