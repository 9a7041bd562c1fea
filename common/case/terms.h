/* Reads the [goal] and [monitor] sections. */
#ifndef NS_TERMS_H
#define NS_TERMS_H

#include "ns/case/case.h"

/* Sets the terms and the quantities of a case that has its other keys. */
ns_status ns_terms_read(ns_pool *pool, ns_case *c);

#endif
