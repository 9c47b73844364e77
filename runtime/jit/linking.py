"""Has Numba make machine code once for each kernel, and not for each of its parts.

Left alone, it optimises and assembles every function together with all that it calls, at every level of the calls.
"""

from __future__ import annotations

from graphlib import TopologicalSorter
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _PartLibrary(JITCodeLibrary):
    """Holds one function's LLVM code, for kernels to link."""

    @property
    def codegen(self) -> Any:
        """With no machine code, there is no variable in which to set the function's environment."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_functions(self, module: Any) -> None:
        """That is left to the kernel."""
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _KernelLibrary(JITCodeLibrary):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        """Link every part that is reached, callers first: LLVM drops a function that nothing calls yet."""
        calls, waiting = {}, list(self._linking_libraries)
        while waiting:
            library = waiting.pop()
            if library not in calls:
                calls[library] = library._linking_libraries if isinstance(library, _PartLibrary) else []
                waiting += calls[library]
        self._linking_libraries = list(TopologicalSorter(calls).static_order())[::-1]
        super().finalize()


class PartCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class KernelCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
