"""From grids of plain values to the inputs of a study."""
