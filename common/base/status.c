#include "ns/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MESSAGE_SIZE = 2048 };

static const ns_error no_memory = {1, "out of memory; use a coarser mesh, a lower adapt.max_dofs or a larger machine"};

static ns_status create(int exit_status, const char *format, va_list arguments)
{
    ns_error *error = malloc(sizeof *error + MESSAGE_SIZE);
    if (!error)
        return &no_memory;
    char *message = (char *)(error + 1);
    vsnprintf(message, MESSAGE_SIZE, format, arguments);
    /* Messages quote users' text, which must neither break the line nor steer the terminal. */
    for (char *c = message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\177')
            *c = ' ';
    *error = (ns_error){exit_status, message};
    return error;
}

ns_status ns_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const ns_status status = create(1, format, arguments);
    va_end(arguments);
    return status;
}

ns_status ns_fail_usage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const ns_status status = create(2, format, arguments);
    va_end(arguments);
    return status;
}

ns_status ns_out_of_memory(void)
{
    return &no_memory;
}

ns_status ns_at(ns_status status, const char *place)
{
    if (!status || status == &no_memory)
        return status;
    const ns_status placed = (status->exit_status == 2 ? ns_fail_usage : ns_fail)("%s: %s", place, status->message);
    ns_status_free(status);
    return placed;
}

void ns_status_free(ns_status status)
{
    if (status != &no_memory)
        free((void *)status);
}
