"""Every method behind one protocol: a batch of reactants in, a batch of products out."""
