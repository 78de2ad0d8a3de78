"""Ends the process soon after a signal, even if Python cannot act on it.

Python runs a handler only between bytecodes, and one call into compiled code can last far longer than a user waits.
"""

from libc.signal cimport SIG_DFL, SIGALRM, raise_, sig_atomic_t, sighandler_t
from posix.time cimport ITIMER_REAL, itimerval, setitimer

cdef extern from "Python.h" nogil:
    sighandler_t PyOS_setsig(int number, sighandler_t handler)
    int PyErr_SetInterruptEx(int number)

cdef enum:
    GRACE_MICROSECONDS = 700_000

cdef sig_atomic_t received = 0


cdef void start_timer(int number) noexcept nogil:
    global received
    cdef itimerval timer = [[0, 0], [0, 0]]
    if not received:
        received, timer.it_value.tv_usec = number, GRACE_MICROSECONDS
        PyOS_setsig(SIGALRM, die)
        setitimer(ITIMER_REAL, &timer, NULL)
    PyErr_SetInterruptEx(number)


cdef void die(int alarm) noexcept nogil:
    PyOS_setsig(received, SIG_DFL)
    raise_(received)


def enforce(int number):
    PyOS_setsig(number, start_timer)
