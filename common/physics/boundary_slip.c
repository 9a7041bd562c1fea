/* Free slip on a plane: u . n = 0 at the nodes. No tangential stress is the natural condition, so it has no terms. */
#include "ns/physics/boundary_kind.h"

/* The squared sine between a normal and those already at the node. Below the first they are the same plane's, and above
 * the second two planes meet at an edge. In between, the wall is curved. */
static const double same_plane = 1e-10, distinct_plane = 0.2;

/* Takes the direction `normal` out of a projector. False if it is nearly, but not quite, out already. */
static bool remove_direction(double projector[3][3], const double normal[3])
{
    const double left[3] = {ns_dot3(projector[0], normal), ns_dot3(projector[1], normal),
                            ns_dot3(projector[2], normal)};
    const double sine2 = ns_dot3(left, left);
    if (sine2 < distinct_plane)
        return sine2 < same_plane;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            projector[i][j] -= left[i] * left[j] / sine2;
    return true;
}

/* The normal is taken at every vertex of the facet, so that a curved one shows. */
static ns_status forbid_normal(const ns_boundary *boundary, int facet, double projector[3][3])
{
    const ns_mesh *mesh = boundary->mesh;
    ns_point p;
    bool flat = true;
    for (int corner = 0; corner < mesh->dim; corner++) {
        ns_side_point(mesh, mesh->facet_side[facet], (const double[]){corner == 0, corner == 1, corner == 2}, &p);
        flat &= remove_direction(projector, p.normal);
    }
    if (flat)
        return NS_OK;
    return ns_fail(
        "%s: slip needs straight lines or planes, and this boundary curves near %s; give it a velocity instead",
        ns_boundary_at(boundary, facet)->section->place, ns_place_text(mesh->dim, p.x).text);
}

const ns_boundary_kind ns_boundary_slip = {.forbid_directions = forbid_normal};
