"""The body of `tandelta fiber`."""
