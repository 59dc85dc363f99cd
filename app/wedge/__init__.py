"""The body of `tandelta wedge`."""
