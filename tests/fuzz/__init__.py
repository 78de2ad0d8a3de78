"""Seeded damage to oracles and text. The tests run a sample; `make fuzz` runs much more, under AddressSanitizer."""
