/* Each inclusion follows NDEBUG anew. Without it, `assert` is a function of the library. */
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#endif
#define static_assert _Static_assert
