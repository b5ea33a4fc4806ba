"""Define the quantities that a calculation passes through, any of which may be checked against ours."""
