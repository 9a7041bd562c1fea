/* Reads Gmsh's nodes and elements. */
#include "gmsh_importer.h"

#include "ns/mesh/geometry.h"

#include <math.h>
#include <stdlib.h>

static int by_tag(const void *a, const void *b)
{
    return (((const ns_gmsh_node *)a)->tag > ((const ns_gmsh_node *)b)->tag) -
           (((const ns_gmsh_node *)a)->tag < ((const ns_gmsh_node *)b)->tag);
}

ns_status ns_read_nodes(ns_importer *im)
{
    NS_SCOPED ns_pool scratch = {0};
    size_t *tags = NULL, count = 0, coordinates = 0, unused = 0;
    double *x = NULL, *parameters = NULL;
    NS_GMSH(gmshModelMeshGetNodes, &tags, &count, &x, &coordinates, &parameters, &unused, -1, -1, 0, 0);
    gmshFree(parameters);
    NS_TRY(ns_gmsh_own(&scratch, tags));
    NS_TRY(ns_gmsh_own(&scratch, x));
    /* Four vertices for each cell. */
    if (count > (size_t)4 * NS_MAX_CELLS)
        return ns_fail("it has %zu nodes, beyond the limit of %d cells; use a coarser mesh", count, NS_MAX_CELLS);
    NS_NEW(im->pool, im->nodes, (ptrdiff_t)count);
    for (size_t i = 0; i < count; i++) {
        const double s = im->model->scale, scaled[3] = {s * x[3 * i], s * x[3 * i + 1], s * x[3 * i + 2]};
        if (!isfinite(ns_dot3(scaled, scaled)))
            return ns_fail("node %zu has a coordinate that is not finite", tags[i]);
        im->nodes[i].tag = tags[i];
        NS_TRY(ns_draft_add_vertex(&im->draft, scaled, &im->nodes[i].vertex));
    }
    im->node_count = count;
    qsort(im->nodes, count, sizeof *im->nodes, by_tag);
    return NS_OK;
}

/* basis[corners * corners * nodes] of an element type, half way between each two corners. */
static ns_status evaluate_basis(ns_pool *pool, int type, const double *reference, int corners, int nodes,
                                double **basis)
{
    double middle[NS_MOST_CORNERS * NS_MOST_CORNERS * 3];
    const int count = 3 * corners * corners;
    for (int i = 0; i < count; i++)
        middle[i] = (reference[i / 3 / corners * 3 + i % 3] + reference[i / 3 % corners * 3 + i % 3]) / 2;
    int components = 0, orientations = 0;
    size_t length = 0;
    NS_GMSH(gmshModelMeshGetBasisFunctions, type, middle, (size_t)count, "Lagrange", &components, basis, &length,
            &orientations, NULL, 0);
    NS_TRY(ns_gmsh_own(pool, *basis));
    return length == (size_t)count / 3 * (size_t)nodes
               ? NS_OK
               : ns_fail("Gmsh cannot evaluate its elements of type %d; save the mesh in first or second order", type);
}

/* A bend is what the higher order adds to the first, so a cell with straight edges gets straight tetrahedra. */
static ns_status tabulate_bends(ns_pool *pool, int type, const double *reference, ns_gmsh_element *e)
{
    enum { HEXAHEDRON = 5, PRISM = 6, PYRAMID = 7 }; /* Gmsh's types of first order */
    const int straight_type = e->corners == 5 ? PYRAMID : e->corners == 6 ? PRISM : HEXAHEDRON;
    double *curved = NULL, *straight = NULL;
    NS_TRY(evaluate_basis(pool, type, reference, e->corners, e->nodes, &curved));
    NS_TRY(evaluate_basis(pool, straight_type, reference, e->corners, e->corners, &straight));
    for (int i = 0; i < e->corners * e->corners * e->corners; i++)
        curved[i / e->corners * e->nodes + i % e->corners] -= straight[i];
    e->bend = curved;
    return NS_OK;
}

/* Visits an entity's elements of one type, with their node tags replaced by the draft's vertices. */
static ns_status visit_type(ns_importer *im, int type, int entity, ns_element_visitor visit, void *context)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_gmsh_element e = {0};
    char *name = NULL;
    double *reference = NULL;
    size_t *tags = NULL, *nodes = NULL, count = 0, unused = 0;
    int dim = 0, per_element = 0;
    NS_GMSH(gmshModelMeshGetElementProperties, type, &name, &dim, &e.order, &per_element, &reference, &unused,
            &e.corners);
    gmshFree(name);
    NS_TRY(ns_gmsh_own(&scratch, reference));
    e.nodes = per_element;
    if (dim == 3 && e.corners > 4 && e.order > 1)
        NS_TRY(tabulate_bends(&scratch, type, reference, &e));
    NS_GMSH(gmshModelMeshGetElementsByType, type, &tags, &count, &nodes, &unused, entity, 0, 1);
    gmshFree(tags);
    NS_TRY(ns_gmsh_own(&scratch, nodes));
    NS_NEW(&scratch, e.vertex, NS_MAX(per_element, 4));
    for (size_t i = 0; i < count; i++) {
        for (int j = 0; j < per_element; j++) {
            const ns_gmsh_node key = {.tag = nodes[i * (size_t)per_element + (size_t)j]};
            const ns_gmsh_node *found = bsearch(&key, im->nodes, im->node_count, sizeof key, by_tag);
            if (!found)
                return ns_fail("an element has node %zu, which the file does not define", key.tag);
            e.vertex[j] = found->vertex;
        }
        NS_TRY(visit(im, &e, context));
    }
    return NS_OK;
}

ns_status ns_visit_elements(ns_importer *im, int dim, int entity, ns_element_visitor visit, void *context)
{
    NS_SCOPED ns_pool scratch = {0};
    int *types = NULL;
    size_t count = 0;
    NS_GMSH(gmshModelMeshGetElementTypes, &types, &count, dim, entity);
    NS_TRY(ns_gmsh_own(&scratch, types));
    for (size_t i = 0; i < count; i++)
        NS_TRY(visit_type(im, types[i], entity, visit, context));
    return NS_OK;
}
