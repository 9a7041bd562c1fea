/* A case's boundary on a rank's part of its mesh. */
#include "ns/case/boundary.h"
#include "ns/fem/space.h"

ns_status ns_boundary_share(ns_pool *pool, const ns_team *team, const ns_boundary *whole, ns_boundary *part)
{
    ns_mesh *mesh;
    *part = *whole;
    if (!team)
        return NS_OK;
    NS_NEW(pool, mesh, 1);
    NS_TRY(ns_part_create(pool, team, whole->mesh, mesh));
    NS_TRY(ns_share_nodes(pool, mesh));
    part->mesh = mesh;
    part->whole = whole;
    NS_RESTRICT(pool, ns_facets_of(mesh), 1, part->condition);
    NS_RESTRICT(pool, ns_facets_of(mesh), 1, part->open);
    NS_RESTRICT(pool, ns_facets_of(mesh), 1, part->slip.rounded);
    return NS_OK;
}
