"""HTTP: the SOAP endpoints, the control API and the console."""
