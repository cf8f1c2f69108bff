"""A Numba type for a named tuple that is passed by its address.

Numba would pass each field of each array in it on its own. For a network, that is some 130
arguments at every call, which all vanish when the call is inlined, but take long to compile.
"""

from typing import Any

from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates


class Borrowed(types.Type):  # type: ignore[misc]
    def __init__(self, owner: Any) -> None:
        self.owner = owner
        super().__init__(f"Borrowed({owner})")


@extending.register_model(Borrowed)
class _Address(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, borrowed: Borrowed) -> None:
        address = manager.lookup(borrowed.owner).get_value_type().as_pointer()
        super().__init__(manager, borrowed, address)


def _lend(_context: Any, builder: Any, _owner: Any, _borrowed: Borrowed, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = Borrowed

    def generic_resolve(self, borrowed: Borrowed, name: str) -> Any:
        return dict(zip(borrowed.owner.fields, borrowed.owner, strict=True)).get(name)


def _field(_context: Any, builder: Any, borrowed: Borrowed, address: Any, name: str) -> Any:
    place = borrowed.owner.fields.index(name)
    return builder.load(cgutils.gep_inbounds(builder, address, 0, place))


extending.lower_cast(types.NamedTuple, Borrowed)(_lend)
extending.lower_getattr_generic(Borrowed)(_field)
