/* The library's version, and the macro that marks what it exports. */
#ifndef DENSELP_VERSION_H
#define DENSELP_VERSION_H

/** @addtogroup version
 * @{ */

/** The version of these headers. */
#define DENSELP_VERSION "0.4.0"

/** The number in the C++ library's soname. It grows whenever the layout of a public C++ type changes. */
#define DENSELP_ABI_VERSION 3

/** Marks a function or a class that the shared library exports. */
#define DENSELP_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

/** Returns the version of the library that is running, which may be later than DENSELP_VERSION. */
DENSELP_API const char* denselp_version(void);

#ifdef __cplusplus
}
#endif

/** @} */

#endif
