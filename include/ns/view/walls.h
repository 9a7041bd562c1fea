/* Which facets are walls, and which ones a user means by a list of names. */
#ifndef NS_WALLS_H
#define NS_WALLS_H

#include "ns/store/record.h"

/* wall[facets] */
ns_status ns_find_walls(ns_pool *pool, const ns_record *record, bool **wall);

/* named[facets]: `names` is a list as in a goal's key `boundary`, or "*" for all walls. Fails if that leaves none. */
ns_status ns_find_named_facets(ns_pool *pool, const ns_record *record, const char *names, bool **named);

/* name[facets]: that of each facet's group, or else the label of its [boundary] section, which may be empty. */
ns_status ns_name_facets(ns_pool *pool, const ns_record *record, const char ***name);

#endif
