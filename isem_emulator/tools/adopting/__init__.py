"""`isem adopt`: from the operator's toolkit to a dialect."""
