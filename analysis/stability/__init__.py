"""How much fill the ground can carry, and the signs that it is failing."""
