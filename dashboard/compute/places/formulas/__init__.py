"""The parts from which `equations` puts together the equations of a traced cell.

`notation` says what a symbol and an equation are. `ground_formulas` has those of the heat that the ground and the
canopy take up, and `ceiling_formulas` those of the ceiling on latent heat.
"""
