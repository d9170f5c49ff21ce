"""What the compiled loops share: the compiler's settings, and a few constants."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload, register_jitable

from epilab.compiling import compiled
from epilab.models import STATES

#: A loop that Python calls with a random generator. It lets other threads run.
entry = compiled(nogil=True, error_model="numpy")
#: Any other loop that Python calls. It allocates nothing, and counts no references to its arrays.
#: numba has only the private ``_nrt`` for that, and the simulator is a fifth slower without it.
#: Such a loop never lets go of a generator that Python hands it, so it cannot be an `entry`.
kernel = compiled(nogil=True, error_model="numpy", forceinline=True, _nrt=False)
#: A part of those loops, which is compiled into each that calls it. To Python it stays a plain
#: function, which spares the compiler the long work of unpacking its arguments.
inner = register_jitable(error_model="numpy", forceinline=True, _nrt=False, no_cfunc_wrapper=True)

#: A loop returns to Python after about this many steps, so that Ctrl-C is noticed.
SLICE = 1_000_000

#: The most steps that are drawn at once.
BATCH = 128

#: The codes of these states in the five standard models.
S, I, R = map(STATES.index, "SIR")
NOBODY = -1


def prefetch(array: np.ndarray, index: int) -> None:
    """Ask the processor to start loading ``array[index]``. Only the speed depends on this."""


@intrinsic
def _prefetch_instruction(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to read, to keep, data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, *flags])

    return types.void(array, types.intp), generate


@overload(prefetch)
def _compiled_prefetch(array: Any, index: Any) -> Callable[..., None]:
    def hint(array: Any, index: Any) -> None:
        _prefetch_instruction(array, index)  # type: ignore[call-arg]

    return hint
