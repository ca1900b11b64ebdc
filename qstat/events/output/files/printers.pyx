"""The lines of events in each text format, printed without the GIL."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, strlen

from qstat._support.text.printing cimport (
    LONGEST_DOUBLE, LONGEST_INTEGER, SPOILED, print_columns, print_doubles, print_integer,
)

cdef enum:
    MM_SHIFT = -12
    # Bounds for any format, with the blanks and the words between the numbers.
    LONGEST_HADRON = 14 * LONGEST_DOUBLE + 7 * LONGEST_INTEGER + 64
    LONGEST_FRAME = 3 * LONGEST_INTEGER + 64  # an event's header and footer, without `constant`

#: 1 fm = 10**FM_IN_MM mm. Lengths are converted by moving the decimal point, to keep their digits.
FM_IN_MM = MM_SHIFT


cdef inline char* word(char* out, const char* text) noexcept nogil:
    memcpy(out, text, strlen(text))
    return out + strlen(text)


cdef inline char* integer(char* out, int64_t value, const char* then) noexcept nogil:
    return word(print_integer(out, value), then)


cdef inline char* in_ten_columns(char* out, int64_t value) noexcept nogil:
    """Print an integer in the Fortran format (i10,2x)."""
    cdef char text[10 + LONGEST_INTEGER + SPOILED]
    memcpy(text, <const char*>"          ", 10)
    memcpy(out, print_integer(text + 10, value) - 10, 10)
    return word(out + 10, "  ")


cdef class Printer:
    """A printer of events, one buffer at a time. Further fields of the hadrons are ignored."""

    cdef const int64_t[:] pdg
    cdef const double[:] t, x, y, z, E, px, py, pz, mass
    cdef const int32_t[:] charge
    cdef const int64_t[::1] starts
    cdef bytes owner
    cdef const char* constant  # the text that every event's header or footer repeats
    cdef Py_ssize_t constant_size, event, row
    cdef int64_t first
    cdef bint is_open
    cdef readonly Py_ssize_t longest  # a buffer of this size takes the whole text

    def __init__(
        self, hadrons, const int64_t[::1] starts, int64_t first, bytes constant not None,
        codes=None,
    ):
        """If `codes` is given, print it in place of the hadrons' PDG codes."""
        self.pdg = hadrons["pdg"] if codes is None else codes
        self.charge, self.mass = hadrons["charge"], hadrons["mass"]
        self.t, self.x, self.y, self.z = hadrons["t"], hadrons["x"], hadrons["y"], hadrons["z"]
        self.E, self.px, self.py, self.pz = [hadrons[name] for name in ("E", "px", "py", "pz")]
        cdef Py_ssize_t events = starts.shape[0] - 1
        if events < 0 or starts[0] or starts[events] != len(hadrons) or any(
            [starts[event] > starts[event + 1] for event in range(events)]
        ):
            raise ValueError("the events do not cover the hadrons")
        if self.pdg.shape[0] != len(hadrons):
            raise ValueError("each hadron needs a code")
        self.starts, self.first = starts, first
        self.owner, self.constant, self.constant_size = constant, constant, len(constant)
        self.longest = (
            (len(hadrons) + 1) * LONGEST_HADRON + (events + 1) * (LONGEST_FRAME + len(constant))
            + SPOILED
        )

    @property
    def is_done(self):
        return self.event == self.starts.shape[0] - 1

    @cython.wraparound(False)
    def fill(self, unsigned char[::1] out not None):
        """Print as many further lines as fit into `out`, and return the number of bytes."""
        cdef Py_ssize_t step = LONGEST_HADRON + LONGEST_FRAME + self.constant_size + SPOILED
        if out.shape[0] < step:
            raise ValueError("there is no room for a line")
        cdef char* at = <char*>&out[0]
        cdef char* last = at + out.shape[0] - step
        cdef int64_t start, stop
        with nogil:
            while self.event < self.starts.shape[0] - 1 and at <= last:
                start, stop = self.starts[self.event], self.starts[self.event + 1]
                if not self.is_open:
                    at = self.open_event(at, self.first + self.event, stop - start)
                    self.is_open = True
                elif self.row < stop:
                    at = self.hadron(at, self.row, self.row - start)
                    self.row += 1
                else:
                    at = self.close_event(at, self.first + self.event)
                    self.is_open = False
                    self.event += 1
        return at - <char*>&out[0]

    cdef char* open_event(self, char* out, int64_t number, int64_t size) noexcept nogil:
        return out

    cdef char* hadron(self, char* out, Py_ssize_t row, int64_t index) noexcept nogil:
        return out

    cdef char* close_event(self, char* out, int64_t number) noexcept nogil:
        return out

    @cython.final
    cdef inline char* constant_part(self, char* out) noexcept nogil:
        memcpy(out, self.constant, self.constant_size)
        return out + self.constant_size


@cython.final
cdef class OscarPrinter(Printer):
    """A printer of OSCAR2013. `constant` ends each event's last line."""

    cdef char* open_event(self, char* out, int64_t number, int64_t size) noexcept nogil:
        return integer(integer(word(out, "# event "), number, " out "), size, "\n")

    @cython.wraparound(False)
    cdef char* hadron(self, char* out, Py_ssize_t row, int64_t index) noexcept nogil:
        cdef double[9] values = [
            self.t[row], self.x[row], self.y[row], self.z[row], self.mass[row],
            self.E[row], self.px[row], self.py[row], self.pz[row],
        ]
        out = print_doubles(out, values, 9, c" ", 0)
        out = integer(integer(out, self.pdg[row], " "), index, " ")
        return integer(out, self.charge[row], "\n")

    cdef char* close_event(self, char* out, int64_t number) noexcept nogil:
        return self.constant_part(integer(word(out, "# event "), number, ""))


@cython.final
cdef class DukePrinter(Printer):
    """A printer of Duke's format for UrQMD. It ignores `constant`, and leaves out empty events."""

    cdef char* open_event(self, char* out, int64_t number, int64_t size) noexcept nogil:
        return integer(word(out, "# "), size, "\n") if size else out

    @cython.wraparound(False)
    cdef char* hadron(self, char* out, Py_ssize_t row, int64_t index) noexcept nogil:
        cdef double[8] values = [
            self.t[row], self.x[row], self.y[row], self.z[row],
            self.E[row], self.px[row], self.py[row], self.pz[row],
        ]
        out = print_doubles(integer(out, self.pdg[row], " "), values, 8, c" ", 0)
        return word(out - 1, "\n")


@cython.final
cdef class Oscar1997Printer(Printer):
    """A printer of OSCAR1997A. `constant` ends an event's first line; empty events are omitted."""

    cdef char* open_event(self, char* out, int64_t number, int64_t size) noexcept nogil:
        if not size:
            return out
        return self.constant_part(in_ten_columns(in_ten_columns(out, number), size))

    @cython.wraparound(False)
    cdef char* hadron(self, char* out, Py_ssize_t row, int64_t index) noexcept nogil:
        cdef double[9] values = [
            self.px[row], self.py[row], self.pz[row], self.E[row], self.mass[row],
            self.x[row], self.y[row], self.z[row], self.t[row],
        ]
        out = in_ten_columns(in_ten_columns(out, index + 1), self.pdg[row])
        return word(print_columns(out, values, 9) - 2, "\n")


@cython.final
cdef class HepmcPrinter(Printer):
    """A printer of HepMC3. `constant` follows each event's first line, and ends with the beams.

    A position belongs to a vertex, and a vertex needs an incoming particle. So the beams meet in
    vertex -1, from which a cluster (code 91, status 11) leads to the vertex of each hadron.
    """

    cdef char* open_event(self, char* out, int64_t number, int64_t size) noexcept nogil:
        out = integer(integer(word(out, "E "), number, " "), size + (size > 0), " ")
        out = self.constant_part(integer(out, 2 * size + 2, "\n"))
        return word(out, "V -1 0 [1,2]\n") if size else out

    @cython.wraparound(False)
    cdef char* hadron(self, char* out, Py_ssize_t row, int64_t index) noexcept nogil:
        cdef double[5] p = [self.px[row], self.py[row], self.pz[row], self.E[row], self.mass[row]]
        cdef double[4] position = [self.x[row], self.y[row], self.z[row], self.t[row]]
        cdef int64_t cluster = 2 * index + 3, vertex = -2 - index
        cdef char* momentum = integer(word(out, "P "), cluster, " -1 91 ")
        out = print_doubles(momentum, p, 5, c" ", 0)
        cdef Py_ssize_t size = out - momentum
        out = integer(integer(word(out, "11\nV "), vertex, " 0 ["), cluster, "] @ ")
        out = print_doubles(out, position, 4, c" ", MM_SHIFT)
        out = integer(integer(word(out - 1, "\nP "), cluster + 1, " "), vertex, " ")
        out = integer(out, self.pdg[row], " ")
        memcpy(out, momentum, size)
        return word(out + size, "1\n")
