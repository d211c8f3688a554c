"""Finds an OpenCL device, and compiles the kernels for it."""

import os
import warnings
from functools import cache
from importlib.resources import files
from typing import Any

from sutura._errors import DeviceError, missing_extra

_DRIVER = "your GPU's OpenCL driver, or pocl-opencl-icd to run on the processor"

try:
    import pyopencl
except ImportError:
    raise missing_extra("gpu", f"OpenCL needs pyopencl and {_DRIVER}") from None

cl: Any = pyopencl
_GROUP_ITEMS = 64


class OpenDevice:
    """A queue on one device, and the kernels. Those keep their arguments, so searches must take turns."""

    def __init__(self) -> None:
        self.process = os.getpid()
        device = _choose()
        self.name: str = device.name.strip()
        # A search fills up to four buffers of this size, and the screen may need memory too.
        self.buffer_bytes: int = min(device.max_mem_alloc_size, device.global_mem_size // 6)
        self._context = cl.Context([device])
        self._queue = cl.CommandQueue(self._context)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cl.CompilerWarning)
            program = cl.Program(self._context, files(__package__).joinpath("kernels.cl").read_text()).build()
        self._kernels = {kernel.function_name: kernel for kernel in program.all_kernels()}
        most = cl.kernel_work_group_info.WORK_GROUP_SIZE
        self._group = min(
            _GROUP_ITEMS, *(k.get_work_group_info(most, device) for k in self._kernels.values())
        )

    def upload(self, array: Any) -> Any:
        return cl.Buffer(self._context, cl.mem_flags.READ_WRITE | cl.mem_flags.COPY_HOST_PTR, hostbuf=array)

    def zeros(self, size: int) -> Any:
        buffer = cl.Buffer(self._context, cl.mem_flags.READ_WRITE, size)
        cl.enqueue_fill_buffer(self._queue, buffer, bytes(4), 0, size)
        return buffer

    def download(self, buffer: Any, array: Any) -> None:
        cl.enqueue_copy(self._queue, array, buffer)

    def launch(self, kernel: str, items: int, rows: int, *arguments: object) -> None:
        """Run a kernel on at least `items` by exactly `rows` work items, and wait for it."""
        size = -(-items // self._group) * self._group, rows
        self._kernels[kernel](self._queue, size, (self._group, 1), *arguments).wait()


def open_device() -> OpenDevice:
    """This process's device, which is opened on first use."""
    opened = _open()
    if opened.process != os.getpid():
        # The driver's threads are gone, so a kernel would never finish.
        raise DeviceError("OpenCL does not survive a fork; start workers with the method `spawn`")
    return opened


@cache
def _open() -> OpenDevice:
    return OpenDevice()


def _choose() -> Any:
    """The device that pyopencl's own variable names, else a GPU, else any."""
    if choice := os.environ.get("PYOPENCL_CTX"):
        try:
            return cl.choose_devices(interactive=False)[0]
        except (cl.Error, RuntimeError):
            raise DeviceError(f"PYOPENCL_CTX={choice} names no OpenCL device; correct or unset it") from None
    devices = [device for platform in _or_none(cl.get_platforms) for device in _or_none(platform.get_devices)]
    usable = [device for device in devices if device.available and device.compiler_available]
    if not usable:
        raise DeviceError(f"there is no OpenCL device; install {_DRIVER}")
    return max(usable, key=lambda device: (bool(device.type & cl.device_type.GPU), device.max_compute_units))


def _or_none(listing: Any) -> list[Any]:
    """OpenCL reports an empty list as an error."""
    try:
        return list(listing())
    except cl.Error:
        return []
