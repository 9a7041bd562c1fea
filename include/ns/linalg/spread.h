/* How a vector is spread over the ranks, and what takes all of them to compute of it. vector.h has the rest.
 *
 * Between two calls, a vector's ghosts have their owners' values. Arithmetic on entries keeps that so. A sum over cells
 * or facets is right only at the owned entries, so ns_spread_update follows it. */
#ifndef NS_SPREAD_H
#define NS_SPREAD_H

#include "ns/base/memento.h"
#include "ns/linalg/sharing.h"

/* `width` entries side by side for each thing. */
typedef struct ns_spread_field {
    const ns_sharing *sharing;
    int count, width;
} ns_spread_field;

/* One field, or two after each other. */
typedef struct ns_spread {
    int size; /* on this rank, with the ghosts */
    ns_spread_field field[2];
} ns_spread;

static inline ns_spread ns_spread_of(const ns_sharing *sharing, int count, int width)
{
    return (ns_spread){count * width, {{sharing, count, width}}};
}

/* Each of these has one field. */
static inline ns_spread ns_spread_join(ns_spread first, ns_spread second)
{
    return (ns_spread){first.size + second.size, {first.field[0], second.field[0]}};
}

/* With so many components for each entry. */
static inline ns_spread ns_spread_times(ns_spread spread, int components)
{
    spread.size *= components;
    spread.field[0].width *= components;
    spread.field[1].width *= components;
    return spread;
}

/* Where a field begins in the vector. */
static inline int ns_spread_start(const ns_spread *spread, int field)
{
    return field ? spread->field[0].count * spread->field[0].width : 0;
}

static inline const ns_team *ns_spread_team(const ns_spread *spread)
{
    return ns_sharing_team(spread->field[0].sharing);
}

int ns_spread_whole_size(const ns_spread *spread);
int ns_spread_owned_size(const ns_spread *spread);

void ns_spread_update(const ns_spread *spread, double *x);

/* From a vector to its owned entries, one after the other; and back, which also updates the ghosts. */
void ns_spread_pack(const ns_spread *spread, const double *x, double *owned);
void ns_spread_unpack(const ns_spread *spread, const double *owned, double *x);

/* As in vector.h, for the whole vector. */
double ns_spread_dot(const ns_spread *spread, const double *x, const double *y);
double ns_spread_inner(const ns_spread *spread, const double *w, const double *x, const double *y);
double ns_spread_sum(const ns_spread *spread, const double *x);
double ns_spread_sum_abs(const ns_spread *spread, const double *x);
double ns_spread_max(const ns_spread *spread, const double *x);

/* The whole vector's first entry, and the largest distance of another from it. */
double ns_spread_variation(const ns_spread *spread, const double *x, double *first);

void ns_spread_recall(const ns_spread *spread, double *x, ns_memento *memento);

#endif
