"""Study files, sweeps, the runner and stored results."""
