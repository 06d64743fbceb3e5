"""The parts of the step `inventory`: what it reads, each facility's balance, and its warnings."""
