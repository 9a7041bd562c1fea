/* A case file as a tool's input, with the overrides of --set-all and --set. Nothing here needs Gmsh. */
#ifndef NS_CASE_INPUT_H
#define NS_CASE_INPUT_H

#include "ns/base/options.h"
#include "ns/case/case.h"

/* `geometry_path` receives the file that the case names. */
ns_status ns_case_input(ns_pool *pool, const ns_arguments *arguments, ns_case *c, const char **geometry_path);

/* Prints a hash of the case and its geometry, max_levels and max_dofs. */
ns_status ns_print_fingerprint(ns_pool *pool, const ns_arguments *arguments);

#endif
