"""XML to the market's values and back. Client and server share it."""
