/* Reads the file that flow.initial_state names. */
#ifndef NS_STAGE_INITIAL_STATE_H
#define NS_STAGE_INITIAL_STATE_H

#include "ns/case/case.h"

/* Sets c->source.initial_state, if the case has that key. `case_path` is NULL for standard input. */
ns_status ns_load_initial_state(ns_pool *pool, const char *case_path, ns_case *c);

#endif
