/* setup.py puts this before every module of a wheel that is linked against glibc.
 *
 * The linker binds each function to its newest version, and that of exp is from glibc 2.29. Every
 * glibc still has the first version, which differs only in how it reports errors.
 * `make wheel-check` fails if a wheel needs a glibc after 2.28. Name the function at fault here. */
#if defined(__x86_64__) && defined(__LP64__)
__asm__(".symver exp, exp@GLIBC_2.2.5");
#elif defined(__aarch64__)
__asm__(".symver exp, exp@GLIBC_2.17");
#endif
