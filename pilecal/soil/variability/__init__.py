"""How a layer varies with depth, estimated from soundings."""
