#include "ns/mesh/axis.h"

#include "ns/mesh/geometry.h"

#include <math.h>

/* Of the largest radius. CAD kernels leave far less, and no mesh has a real hole this thin. */
static const double rounding = 1e-9;

ns_status ns_mesh_make_axisymmetric(ns_mesh *mesh)
{
    if (mesh->dim != 2)
        return ns_fail("an axisymmetric flow needs a plane mesh, and this one is solid; mesh the half of a section "
                       "through the x axis, or remove flow.axisymmetric");
    double radius = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        radius = fmax(radius, fabs(mesh->x[v][1]));
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (mesh->x[v][1] < -rounding * radius)
            return ns_fail("in an axisymmetric flow x is the axis and y the radius, and the mesh reaches %s; mesh only "
                           "the half with y >= 0",
                           ns_place_text(mesh->dim, mesh->x[v]).text);
        if (mesh->x[v][1] <= rounding * radius)
            mesh->x[v][1] = 0;
    }
    mesh->axisymmetric = true;
    return NS_OK;
}

bool ns_facet_is_on_axis(const ns_mesh *mesh, int facet)
{
    if (!mesh->axisymmetric)
        return false;
    ns_point centre;
    ns_side_centre(mesh, mesh->facet_side[facet], &centre);
    return centre.inverse_radius == 0;
}
