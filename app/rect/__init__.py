"""The body of `tandelta rect`."""
