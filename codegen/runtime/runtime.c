/* Fencepost's run-time library. `run` and built programs share it, so they behave alike.
 *
 * Generated code passes every integer as 64 bits. A `Text` is an offset into the program's
 * table of constant strings. Nothing here installs a signal handler. */

#define _GNU_SOURCE
#include <ctype.h>
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <search.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

typedef long long i64;
typedef unsigned long long u64;
typedef u64 Text;
typedef int Entry(char *stack_limit);

enum { USAGE = 2, BAD_INPUT = 65, STOPPED = 70, CANNOT_WRITE = 74, CLOSED_PIPE = 128 + SIGPIPE };

#define MAX_OBJECT_BYTES (1ull << 40) /* Module::MAX_OBJECT_BYTES */
#define RELEASED_BYTES (1ull << 16)   /* Module::RELEASED_BYTES */
#define MARGIN_BYTES 128              /* Module::MARGIN_BYTES */
#define POOL_BYTES (1ull << 20)
#define STACK_BYTES (256ull << 20)
/* Below the limit: room for two frames of the greatest size, and for the C library. */
#define STACK_RESERVE (9ull << 20)
/* For the local objects that are not on the stack, so that endless recursion does not fill memory. */
#define LOCAL_BYTES (4ull << 30)

static struct {
    ucontext_t caller;
    Entry *entry;
    char *stack;
    const char *texts;
    int status, argc;
    char **argv, **copies;
    bool seeded;
    u64 seed, memory_left, local_bytes;
    void *large_objects;
    char *pool, *pool_end;
    size_t input_at, input_end;
    bool input_ended;
} run;

/* ---- Ending ---- */

static _Noreturn void leave(int status) {
    run.status = status;
    setcontext(&run.caller);
    abort();
}

static void check_written(FILE *stream) {
    if (!ferror(stream)) return;
    if (errno == EPIPE) leave(CLOSED_PIPE);
    fprintf(stderr, "error: cannot write the program's output: %s\n", strerror(errno));
    leave(CANNOT_WRITE);
}

static _Noreturn void stop(int status, const char *format, ...) {
    va_list values;
    fflush(stdout);
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    leave(status);
}

_Noreturn void fencepost_exit(i64 status) {
    fflush(stdout);
    check_written(stdout);
    leave(status & 255);
}

_Noreturn void fencepost_fail(i64 status, Text format, i64 a, i64 b, i64 c) {
    stop(status, run.texts + format, a, b, c);
}

_Noreturn void fencepost_fail_float(Text format, double value) {
    stop(STOPPED, run.texts + format, isnan(value) ? NAN : value);
}

/* ---- Memory ---- */

/* The header of an object. `older` chains the objects that one frame got from one site. */
typedef struct Object {
    struct Object *older;
    u64 bytes : 61, is_local : 1, is_listed : 1, is_freed : 1;
    char margin[MARGIN_BYTES - 16];
} Object;

#define OVERHEAD (sizeof(Object) + MARGIN_BYTES)

static int compare_addresses(const void *a, const void *b) {
    return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

/* Multiplies the factors of a size, saturating. A zero factor counts as one. */
u64 fencepost_scale(u64 size, u64 factor) {
    return factor && __builtin_mul_overflow(size, factor, &size) ? UINT64_MAX : size;
}

static char *allocate_alone(Object **chain, u64 bytes, bool is_heap, Text at) {
    /* A local that outlives its frame says nothing of the depth of calls, so it is not counted as one. */
    bool is_local = chain && !is_heap, is_listed = is_heap && bytes >= RELEASED_BYTES;
    u64 size = bytes + OVERHEAD;
    bool has_room = size <= run.memory_left && (!is_local || size <= LOCAL_BYTES - run.local_bytes);
    Object *object = has_room ? calloc(1, size) : NULL;
    if (!object && is_local)
        stop(STOPPED, "%s: runtime error[stack]: out of stack for local arrays\n", run.texts + at);
    if (!object || (is_listed && !tsearch(object + 1, &run.large_objects, compare_addresses)))
        stop(STOPPED, "%s: runtime error[memory]: out of memory\n", run.texts + at);
    run.memory_left -= size;
    if (is_local) run.local_bytes += size;
    object->bytes = bytes;
    object->is_local = is_local;
    object->is_listed = is_listed;
    if (chain) {
        object->older = *chain;
        *chain = object;
    }
    return (char *)(object + 1);
}

/* A zeroed object. It joins `chain`, if there is one, and otherwise lives until the end. */
void *fencepost_allocate(Object **chain, u64 bytes, u64 nonzero_product, i64 is_heap, Text at) {
    if (nonzero_product > MAX_OBJECT_BYTES)
        stop(STOPPED, "%s: runtime error[memory]: out of memory: an object is over 2^40 bytes\n", run.texts + at);
    if (chain || bytes >= RELEASED_BYTES) return allocate_alone(chain, bytes, is_heap, at);
    /* What is small and never given back needs no header, and shares its margins. */
    ptrdiff_t size = bytes ? (bytes + 15) / 16 * 16 : 16;
    if (run.pool_end - run.pool < size) {
        run.pool = allocate_alone(NULL, POOL_BYTES, false, at);
        run.pool_end = run.pool + POOL_BYTES;
    }
    return (run.pool += size) - size;
}

/* The bytes of the whole pages inside an object, which start `*skipped` bytes into it. */
static u64 whole_pages(const Object *object, u64 *skipped) {
    u64 page = sysconf(_SC_PAGESIZE), bytes = object->bytes;
    *skipped = -(uintptr_t)(object + 1) % page;
    return bytes > *skipped ? (bytes - *skipped) / page * page : 0;
}

/* Gives back the objects of a chain that none of the pointers is into, or just past. */
void fencepost_sweep(Object **chain, const uintptr_t *pointers, u64 count) {
    for (Object *object; (object = *chain);) {
        bool is_held = false;
        for (u64 i = 0; i < count; i++) is_held |= pointers[i] - (uintptr_t)(object + 1) <= (u64)object->bytes;
        if (is_held) {
            chain = &object->older;
            continue;
        }
        *chain = object->older;
        if (object->is_listed) tdelete(object + 1, &run.large_objects, compare_addresses);
        u64 skipped, returned = object->is_freed ? whole_pages(object, &skipped) : 0;
        run.memory_left += OVERHEAD + object->bytes - returned;
        if (object->is_local) run.local_bytes -= OVERHEAD + object->bytes;
        free(object);
    }
}

/* Gives back all the objects of a frame's chains. */
void fencepost_release(Object **chains, u64 count) {
    for (u64 i = 0; i < count; i++) fencepost_sweep(chains + i, NULL, 0);
}

/* The object stays valid, so that no use after `free` can reach another; only its whole pages
 * go. The parts of pages at its ends stay in use, and stay counted. */
void fencepost_free(char *start) {
    if (!tfind(start, &run.large_objects, compare_addresses)) return;
    Object *object = (Object *)start - 1;
    u64 skipped, returned = whole_pages(object, &skipped);
    if (!returned || madvise(start + skipped, returned, MADV_DONTNEED) != 0) {
        memset(start, 0, object->bytes);
        return;
    }
    memset(start, 0, skipped);
    memset(start + skipped + returned, 0, object->bytes - skipped - returned);
    if (!object->is_freed) run.memory_left += returned;
    object->is_freed = true;
}

/* Most of the machine's memory, or the container's: past that the system would kill the program. */
static u64 memory_budget(void) {
    static const char *const limits[] = {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
    u64 bytes = (u64)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE), limit;
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        FILE *file = fopen(limits[i], "r");
        if (!file) continue;
        if (fscanf(file, "%llu", &limit) == 1 && limit < bytes) bytes = limit;
        fclose(file);
    }
    return bytes / 4 * 3;
}

u64 fencepost_find_byte(const char *start, u64 count, i64 byte) {
    const char *found = count ? memchr(start, byte, count) : NULL;
    return found ? (u64)(found - start) : count;
}

i64 fencepost_compare_bytes(const unsigned char *left, const unsigned char *right, u64 count) {
    u64 i = 0;
    while (i + 8 <= count && memcmp(left + i, right + i, 8) == 0) i += 8;
    for (; i < count; i++)
        if (left[i] != right[i]) return left[i] - right[i];
    return 0;
}

/* ---- Output ---- */

static FILE *output(i64 is_error) { return is_error ? stderr : stdout; }

static i64 written(FILE *stream, i64 count) {
    check_written(stream);
    return count;
}

void fencepost_flush(i64 is_error) { written(output(is_error), fflush(output(is_error))); }

i64 fencepost_print_bytes(i64 is_error, i64 width, const char *bytes, u64 count) {
    FILE *stream = output(is_error);
    i64 padding = llabs(width) > (i64)count ? llabs(width) - (i64)count : 0;
    for (i64 i = 0; width > 0 && i < padding; i++) putc_unlocked(' ', stream);
    if (count == 1) putc_unlocked(*bytes, stream);
    else if (count) fwrite(bytes, 1, count, stream);
    for (i64 i = 0; width < 0 && i < padding; i++) putc_unlocked(' ', stream);
    return written(stream, count + padding);
}

i64 fencepost_print_text(i64 is_error, Text text, u64 count) {
    return fencepost_print_bytes(is_error, 0, run.texts + text, count);
}

i64 fencepost_print_char(i64 is_error, i64 is_left_aligned, i64 width, i64 value) {
    char byte = value;
    return fencepost_print_bytes(is_error, is_left_aligned ? -llabs(width) : width, &byte, 1);
}

i64 fencepost_print_integer(i64 is_error, Text format, i64 width, i64 precision, i64 value) {
    return written(output(is_error), fprintf(output(is_error), run.texts + format, (int)width, (int)precision, value));
}

i64 fencepost_print_float(i64 is_error, Text format, i64 width, i64 precision, double value) {
    return written(output(is_error), fprintf(output(is_error), run.texts + format, (int)width, (int)precision, value));
}

/* ---- Input ---- */

static unsigned char input[1 << 16];

/* The byte this far ahead on standard input, or EOF. */
static int peek(size_t ahead) {
    while (run.input_at + ahead >= run.input_end) {
        if (run.input_ended || ahead >= sizeof input) return EOF;
        memmove(input, input + run.input_at, run.input_end - run.input_at);
        run.input_end -= run.input_at;
        run.input_at = 0;
        fencepost_flush(false); /* so that a prompt shows */
        ssize_t count = read(STDIN_FILENO, input + run.input_end, sizeof input - run.input_end);
        if (count > 0) run.input_end += count;
        else if (count == 0 || errno != EINTR) run.input_ended = true;
    }
    return input[run.input_at + ahead];
}

i64 fencepost_get_char(void) {
    int byte = peek(0);
    run.input_at += byte != EOF;
    return byte;
}

/* Skips white space and byte-order marks, and tells whether anything follows. */
static bool skip_to_number(void) {
    for (;;) {
        if (isspace(peek(0))) run.input_at++;
        else if (peek(0) == 0xEF && peek(1) == 0xBB && peek(2) == 0xBF) run.input_at += 3;
        else return peek(0) != EOF;
    }
}

/* The number that starts the input, of which `length` bytes are accepted and `width` may be. */
typedef struct { size_t length, width; } Field;

static int next_in(const Field *field) {
    return field->width && field->length >= field->width ? EOF : tolower(peek(field->length));
}

static bool accept_one(Field *field, const char *choices) {
    int byte = next_in(field);
    return byte > 0 && strchr(choices, byte) && ++field->length;
}

static bool accept_word(Field *field, const char *word) {
    Field longer = *field;
    for (; *word; word++, longer.length++)
        if (next_in(&longer) != *word) return false;
    *field = longer;
    return true;
}

static bool accept_digits(Field *field, int base) {
    const char *digits = base == 16 ? "0123456789abcdef" : base == 8 ? "01234567" : "0123456789";
    size_t start = field->length;
    while (accept_one(field, digits)) {}
    return field->length > start;
}

/* Consumes the field, and gives it as a string that lasts until the next call. */
static const char *take(const Field *field) {
    static char text[sizeof input + 1];
    memcpy(text, input + run.input_at, field->length);
    text[field->length] = 0;
    run.input_at += field->length;
    return text;
}

static _Noreturn void out_of_range(Text at, const char *number) {
    stop(BAD_INPUT, "%s: input error: %.40s is out of range\n", run.texts + at, number);
}

/* As `scanf` does, gives 1 for a match, 0 for none and -1 at the end. Base 0 is that of `%i`. */
i64 fencepost_scan_integer(i64 *value, i64 base, u64 width, i64 lo, u64 hi, Text at) {
    *value = 0;
    if (!skip_to_number()) return -1;
    Field field = {0, width};
    bool is_negative = accept_one(&field, "-");
    if (!is_negative) accept_one(&field, "+");
    size_t sign = field.length;
    bool has_prefix = (base == 0 || base == 16) && accept_word(&field, "0x");
    if (base == 0) base = has_prefix ? 16 : next_in(&field) == '0' ? 8 : 10;
    bool matched = accept_digits(&field, base) || has_prefix;
    const char *text = take(&field);
    if (!matched) return 0;
    errno = 0;
    __int128 number = strtoull(text + sign, NULL, base);
    if (is_negative) number = -number;
    if (errno || number < lo || number > hi) out_of_range(at, text);
    *value = number;
    return 1;
}

static bool accept_float(Field *field) {
    accept_one(field, "+-");
    if (accept_word(field, "infinity") || accept_word(field, "inf") || accept_word(field, "nan")) return true;
    int base = accept_word(field, "0x") ? 16 : 10;
    bool has_digits = accept_digits(field, base);
    if (accept_one(field, ".")) has_digits |= accept_digits(field, base);
    if (has_digits && accept_one(field, base == 16 ? "p" : "e")) {
        accept_one(field, "+-");
        accept_digits(field, 10);
    }
    return has_digits;
}

i64 fencepost_scan_float(double *value, i64 is_single, u64 width, Text at) {
    *value = 0;
    if (!skip_to_number()) return -1;
    Field field = {0, width};
    bool matched = accept_float(&field);
    const char *text = take(&field);
    if (!matched) return 0;
    errno = 0;
    *value = is_single ? strtof(text, NULL) : strtod(text, NULL);
    if (errno && isinf(*value)) out_of_range(at, text);
    return 1;
}

/* `set` has a byte for each of the 256, which is not zero for its members. */
i64 fencepost_scan_bytes(u64 *count, Text set, u64 width, char *to, u64 room) {
    for (*count = 0; (!width || *count < width) && peek(0) != EOF && run.texts[set + peek(0)]; ++*count) {
        char byte = fencepost_get_char();
        if (*count < room) to[*count] = byte;
    }
    return *count ? 1 : peek(0) == EOF ? -1 : 0;
}

i64 fencepost_scan_text(Text text, u64 count) {
    const unsigned char *wanted = (const unsigned char *)run.texts + text;
    for (u64 i = 0; i < count; i++) {
        if (isspace(wanted[i])) while (isspace(peek(0))) run.input_at++;
        else if (peek(0) == wanted[i]) run.input_at++;
        else return peek(0) == EOF ? -1 : 0;
    }
    return 1;
}

/* SplitMix64 (Steele, Lea and Flood, 2014). */
static u64 draw(void) {
    u64 bits = run.seed += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
}

/* Three draws in four are near zero, if the range allows, so that loops on inputs soon end. */
static i64 draw_between(__int128 lo, __int128 hi) {
    u64 kind = draw() % 4;
    int reach = kind == 0 ? 1 : kind == 1 ? 10 : 100;
    if (kind < 3 && lo < reach && hi > -reach) {
        if (lo < -reach) lo = -reach;
        if (hi > reach) hi = reach;
    }
    return lo + draw() % (hi - lo + 1);
}

static void require_number(i64 status, Text at) {
    if (status != 1)
        stop(BAD_INPUT, "%s: input error: %s\n", run.texts + at, status ? "the input ran out" : "a number was expected");
}

i64 fencepost_input_integer(i64 lo, u64 hi, Text at) {
    i64 value;
    if (run.seeded) return draw_between(lo, hi);
    require_number(fencepost_scan_integer(&value, 10, 0, lo, hi, at), at);
    return value;
}

i64 fencepost_input_between(i64 lo, i64 hi, Text at) {
    if (lo > hi) stop(BAD_INPUT, "%s: input error: no number is between %lld and %lld\n", run.texts + at, lo, hi);
    i64 value = run.seeded ? draw_between(lo, hi) : fencepost_input_integer(INT64_MIN, INT64_MAX, at);
    if (value < lo || value > hi)
        stop(BAD_INPUT, "%s: input error: %lld is not between %lld and %lld\n", run.texts + at, value, lo, hi);
    return value;
}

double fencepost_input_float(i64 is_single, Text at) {
    double value;
    if (run.seeded) return draw_between(INT32_MIN, INT32_MAX) / 4.0;
    require_number(fencepost_scan_float(&value, is_single, 0, at), at);
    return value;
}

/* ---- The environment ---- */

i64 fencepost_rand(void) { return rand(); }
void fencepost_seed_rand(u64 seed) { srand(seed); }
i64 fencepost_time(void) { return time(NULL); }
i64 fencepost_clock(void) { return clock(); }
i64 fencepost_argument_count(void) { return run.argc; }

/* The program gets copies, which have margins, and whose lengths outlast their final zeros. */
char *fencepost_argument(i64 *length, i64 index, Text at) {
    *length = 0;
    if (index < 0 || index >= run.argc) return NULL;
    *length = strlen(run.argv[index]) + 1;
    if (!run.copies) run.copies = (char **)allocate_alone(NULL, run.argc * sizeof(char *), false, at);
    if (!run.copies[index]) run.copies[index] = strcpy(allocate_alone(NULL, *length, false, at), run.argv[index]);
    return run.copies[index];
}

/* ---- Starting ---- */

/* The first thing that a program calls. */
void fencepost_begin(const char *texts) { run.texts = texts; }

static void enter(void) { fencepost_exit(run.entry(run.stack + STACK_RESERVE)); }

static void enter_on_stack(size_t bytes) {
    ucontext_t program;
    getcontext(&program);
    program.uc_stack = (stack_t){.ss_sp = run.stack, .ss_size = bytes - MARGIN_BYTES};
    program.uc_link = NULL;
    makecontext(&program, enter, 0);
    swapcontext(&run.caller, &program);
}

/* Runs a program on a stack of its own, and gives its status. `memory` is 0 for no limit. */
int fencepost_run(Entry *entry, int argc, char **argv, const u64 *seed, u64 memory) {
    char name[] = "program", *unnamed[] = {name};
    memset(&run, 0, sizeof run);
    run.entry = entry;
    run.argc = argc ? argc : 1;
    run.argv = argc ? argv : unnamed;
    run.seeded = seed;
    run.seed = seed ? *seed : 0;
    run.memory_left = memory ? memory : memory_budget();
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
#ifdef M_TRIM_THRESHOLD
    /* Clearing the local arrays of an earlier call is faster than getting new pages. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
    srand(1);
    clearerr(stdout);

    size_t room = run.memory_left / 4 < STACK_BYTES ? run.memory_left / 4 : STACK_BYTES;
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;
    while ((run.stack = mmap(NULL, room + STACK_RESERVE, PROT_READ | PROT_WRITE, flags, -1, 0)) == MAP_FAILED)
        if ((room /= 2) == 0) return fputs("runtime error[memory]: out of memory for a stack\n", stderr), STOPPED;
    enter_on_stack(room + STACK_RESERVE);
    munmap(run.stack, room + STACK_RESERVE);
    return run.status;
}

/* What a built program's `main` calls. */
i64 fencepost_main(i64 argc, char **argv, Entry *entry) {
    const char *text = getenv("FENCEPOST_SEED");
    if (!text || !*text) return fencepost_run(entry, argc, argv, NULL, 0);
    char *end;
    errno = 0;
    u64 seed = strtoull(text, &end, 10);
    if (errno || *end || !isdigit((unsigned char)*text))
        return fputs("error: FENCEPOST_SEED must be a whole number below 2^64\n", stderr), USAGE;
    return fencepost_run(entry, argc, argv, &seed, 0);
}
