"""How a density was measured: the instrument and the laboratory's air."""
