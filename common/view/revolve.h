/* The body of revolution of a plane grid about the x axis. */
#ifndef NS_REVOLVE_H
#define NS_REVOLVE_H

#include "grid.h"

/* Turns triangles into tetrahedra, or edges into triangles. The grid must have no fields yet. */
ns_status ns_revolve(ns_pool *pool, int sectors, ns_grid *grid);

#endif
