#include "ns/base/status.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

const ns_error ns_no_memory = {1, "out of memory; use a coarser mesh, a lower adapt.max_dofs or a larger machine",
                               ENOMEM};

ns_status ns_error_create(int exit_status, const char *format, ...)
{
    const int cause = errno;
    ns_error *error = malloc(sizeof *error + NS_MESSAGE_SIZE);
    if (!error)
        return &ns_no_memory;
    char *message = (char *)(error + 1);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, NS_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    /* Messages quote users' text, which must neither break the line nor steer the terminal. */
    for (char *c = message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\177')
            *c = ' ';
    *error = (ns_error){exit_status, message, cause};
    return error;
}

ns_status ns_at(ns_status status, const char *place)
{
    if (!status || status == &ns_no_memory)
        return status;
    errno = status->cause;
    const ns_status placed = ns_error_create(status->exit_status, "%s: %s", place, status->message);
    ns_status_free(status);
    return placed;
}

void ns_status_free(ns_status status)
{
    if (status != &ns_no_memory)
        free((void *)status);
}

ns_status ns_status_first(int count, const ns_status *status)
{
    ns_status first = NS_OK;
    for (int i = 0; i < count; i++)
        if (first)
            ns_status_free(status[i]);
        else
            first = status[i];
    return first;
}
