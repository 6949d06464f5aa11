// Rust's standard library and Bun import ProcessPrng from this DLL, which Wine 8 lacks.

#include <windows.h>

#include <ntsecapi.h>

BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T length) { return SystemFunction036(bytes, length); }
