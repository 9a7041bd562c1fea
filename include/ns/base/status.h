/* How functions fail: a status is NULL on success, and otherwise an error that holds its message. */
#ifndef NS_STATUS_H
#define NS_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NS_PRINTF(position) __attribute__((format(printf, position, (position) + 1)))
#define NS_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define NS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define NS_MAX(a, b) ((a) > (b) ? (a) : (b))

enum { NS_MESSAGE_SIZE = 2048 }; /* bytes at most */

typedef struct ns_error {
    int exit_status; /* 1: failure or bad input; 2: wrong usage */
    const char *message;
    int cause; /* errno when it was made, which tells a full disk */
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

extern const ns_error ns_no_memory;
ns_status ns_error_create(int exit_status, const char *format, ...) NS_PRINTF(2);

/* Lets the compiler and the analyser see that a failure is never a success. */
static inline ns_status ns_failed(ns_status status)
{
    return status ? status : &ns_no_memory;
}

/* A message says where, what, and what to do, on one line and without a full stop. */
#define ns_fail(...) ns_failed(ns_error_create(1, __VA_ARGS__))
#define ns_fail_usage(...) ns_failed(ns_error_create(2, __VA_ARGS__))
#define ns_out_of_memory() (&ns_no_memory)

/* Puts "PLACE: " before the message of `status`, which it consumes. Success passes through. */
ns_status ns_at(ns_status status, const char *place);

void ns_status_free(ns_status status);

/* The first error among them, or success. The other errors are freed. */
ns_status ns_status_first(int count, const ns_status *status);

#endif
