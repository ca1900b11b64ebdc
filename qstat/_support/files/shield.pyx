"""A file for HDF5, which may crash the process once one of its writes has failed.

This is compiled so that an interrupt can land only inside the calls that are guarded.
"""


cdef class ShieldedFile:
    """It keeps the first error for `check`, and from then on only pretends to work."""

    cdef object file, failure

    def __init__(self, file):
        self.file = file

    def check(self):
        if self.failure is not None:
            raise self.failure

    cdef object attempt(self, str name, tuple arguments, pretence):
        if self.failure is None:
            try:
                return getattr(self.file, name)(*arguments)
            except BaseException as failure:
                self.failure = failure
        return pretence

    def read(self, size):
        return self.attempt("read", (size,), bytes(size))

    def write(self, data):
        return self.attempt("write", (data,), len(data))

    def seek(self, *place):
        return self.attempt("seek", place, 0)

    def tell(self):
        return self.attempt("tell", (), 0)

    def truncate(self, size):
        return self.attempt("truncate", (size,), size)

    def flush(self):
        return self.attempt("flush", (), None)
