/* Marks the public API, which is all that the shared library exports. */
#pragma once

#if defined(__GNUC__)
#define LIPSCAT_API __attribute__((visibility("default")))
#else
#define LIPSCAT_API
#endif
