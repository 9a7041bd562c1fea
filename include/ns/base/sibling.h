/* Runs another of our tools. */
#ifndef NS_SIBLING_H
#define NS_SIBLING_H

#include "ns/base/status.h"

/* argv[0] is its name, which is sought beside the running program and then on the PATH; the list ends with NULL. The
 * tool's message, if it fails, becomes the error. */
ns_status ns_run_sibling(const char *const *argv);

#endif
