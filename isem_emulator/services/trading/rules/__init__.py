"""The I-SEM rules: small checks over the market's values, each with a code and a source."""
