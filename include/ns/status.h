/* Layer base. How functions fail: a status is NULL on success, and otherwise an error that holds its message. */
#ifndef NS_STATUS_H
#define NS_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NS_PRINTF(position) __attribute__((format(printf, position, (position) + 1)))
#define NS_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define NS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define NS_MAX(a, b) ((a) > (b) ? (a) : (b))

typedef struct ns_error {
    int exit_status; /* 1: failure or bad input; 2: wrong usage */
    const char *message;
} ns_error;

/* Whoever receives an error passes it up or calls ns_status_free. */
typedef const ns_error *ns_status;
#define NS_OK ((ns_status)NULL)

#define NS_TRY(call)                                                                                                   \
    do {                                                                                                               \
        const ns_status ns_try_status = (call);                                                                        \
        if (ns_try_status)                                                                                             \
            return ns_try_status;                                                                                      \
    } while (0)

/* A message says where, what, and what to do, on one line and without a full stop. */
ns_status ns_fail(const char *format, ...) NS_PRINTF(1) __attribute__((returns_nonnull));
ns_status ns_fail_usage(const char *format, ...) NS_PRINTF(1) __attribute__((returns_nonnull));
ns_status ns_out_of_memory(void) __attribute__((returns_nonnull));

/* Puts "PLACE: " before the message of `status`, which it consumes. Success passes through. */
ns_status ns_at(ns_status status, const char *place);

void ns_status_free(ns_status status);

#endif
