# words.h, where each of these is described.

cdef extern from "words.h" nogil:
    double load "pdo_load"(int size, const void* words, size_t i)
    void prefetch "__builtin_prefetch"(const void* address)
    double to_digits "pdo_to_digits"(double value, int digits)
