"""Pure numerics on arrays: no files, no clock, no printing."""
