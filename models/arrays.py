"""Array types used in annotations."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

# The names tell the reader the dtype. NumPy's stubs lose track of it in mixed arithmetic, so
# pinning it here would only buy a cast on every formula.
Floats: TypeAlias = NDArray[Any]
Complexes: TypeAlias = NDArray[Any]
