"""Compile the kernel for 64-bit Windows with Zig's Clang, on any system.

Microsoft's compiler lacks the vector extensions that the kernel is written in. So this puts
``_native.pyd`` among the sources, and a wheel that is built next takes it as data.

Run ``python .ci/windows_kernel.py [folder of a Windows Python]``. It needs the ziglang package.
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def compile_kernel(python: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    [extension] = project["tool"]["setuptools"]["ext-modules"]
    with tempfile.TemporaryDirectory() as folder:  # the linker writes other files too
        library = Path(folder, "_native.pyd")
        command = [sys.executable, "-m", "ziglang", "c++", "-target", "x86_64-windows-gnu"]
        command += [*extension["extra-compile-args"], f"-I{python / 'include'}"]
        command += ["-Wno-bitwise-conditional-parentheses"]  # vector masks are joined by & and |
        command += [*extension["sources"], str(python / "libs" / "python3.lib")]
        subprocess.run([*command, "-shared", "-s", "-o", str(library)], cwd=ROOT, check=True)
        shutil.copy(library, ROOT / "thiele_interp" / "_kernels")


if __name__ == "__main__":
    compile_kernel(Path(sys.argv[1] if sys.argv[1:] else sys.base_prefix).resolve())
