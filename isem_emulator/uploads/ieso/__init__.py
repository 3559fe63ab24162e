"""Ontario (IESO): three-part offers, daily generator data and the EDAC timeline."""
