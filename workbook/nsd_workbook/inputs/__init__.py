"""What each input sheet means: a module for each, which declares its fields and reads them.

`parameters` gathers the costs, lanes and settings from whichever sheets give them, `job` hands each
to the part of the engine that it declares, and `reader` joins it all into products to plan.

A new figure needs only its `Field`, in the list of its sheet, and the engine's argument that `goes`
names. Reading, units, scenarios, `NSD Inputs`, the starter and the manual follow from that.
"""
