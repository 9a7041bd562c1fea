/* The part of the boundary that a `where` formula picks. */
#ifndef NS_WHERE_H
#define NS_WHERE_H

#include "ns/case/boundary.h"

typedef struct ns_selection {
    bool *touched; /* [facets] some of the facet is picked */
    bool *whole;   /* [facets] all of it is */
    int cut; /* a facet of the whole mesh on which the formula is not what it is at the centre of the facet's root; or
                -1 */
} ns_selection;

/* Where a force or flux term is taken. */
ns_status ns_select_term(ns_pool *pool, const ns_boundary *boundary, const ns_term *term, ns_selection *selection);

/* A [boundary] section takes whole facets of the first mesh. This finds one whose `where` cuts a facet, and that facet;
 * `section` is NULL if there is none. */
ns_status ns_find_cut_section(const ns_boundary *boundary, const ns_condition **section, int *facet);

#endif
