#include "rough_nodes.h"

#include "ns/fem/quadrature.h"

struct ns_rough_nodes {
    const ns_boundary *boundary;
    const ns_pair *pair;
    ns_node_set dirichlet, pinned;
    ns_datum **velocity, **pressure; /* [conditions] the data */
    double (*integral)[6];           /* [facets] of each of their basis functions */
    double *support;     /* [Dirichlet nodes] the sum of those; 0 for a vertex, or where two sections meet */
    double (*change)[3]; /* [Dirichlet nodes] work */
    ns_rule rule;
    struct local_mean {
        double sum, weight;
        bool wanted;
    } * mean; /* [pinned nodes] work */
};

ns_status ns_rough_nodes_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair,
                                const ns_node_set *dirichlet, const ns_node_set *pinned, ns_rough_nodes **made)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_space *space = &pair->velocity;
    const ns_mesh *mesh = space->mesh;
    ns_rough_nodes *m;
    ns_rule rule;
    bool *shared;
    NS_TRY(ns_rule_create(pool, mesh->dim - 1, NS_FACET_DEGREE, &rule));
    NS_NEW(&scratch, shared, dirichlet->count);
    NS_NEW(pool, m, 1);
    *m = (ns_rough_nodes){boundary, pair, *dirichlet, *pinned, .rule = rule};
    NS_TRY(ns_boundary_data_create(pool, boundary, NS_BOUNDARY_VELOCITY, NS_ACCURACY_PLAIN, &m->velocity));
    NS_TRY(ns_boundary_data_create(pool, boundary, NS_BOUNDARY_PRESSURE, NS_ACCURACY_PLAIN, &m->pressure));
    NS_NEW(pool, m->mean, m->pinned.count);
    NS_NEW(pool, m->integral, mesh->facet_count);
    NS_NEW(pool, m->support, m->dirichlet.count);
    NS_NEW(pool, m->change, m->dirichlet.count);
    for (int f = 0; f < mesh->facet_count; f++) {
        int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
        const int count = ns_space_facet_nodes(space, f, nodes, local);
        const ns_expression *data = ns_boundary_at(m->boundary, f)->velocity;
        for (int q = 0; data && data->varies_in_space && q < rule.count; q++) {
            ns_point p;
            ns_basis basis;
            ns_side_point(mesh, mesh->facet_side[f], rule.lambda[q], &p);
            ns_element_reference(&space->element, p.lambda, &basis);
            for (int i = 0; i < count; i++)
                m->integral[f][i] += rule.weight[q] * p.weight * basis.value[local[i]];
        }
        for (int i = 0; data && i < count; i++) {
            const int at = m->dirichlet.index[nodes[i]];
            shared[at] |= nodes[i] < mesh->vertex_count || m->dirichlet.condition[at] != m->boundary->condition[f];
            m->support[at] = shared[at] ? 0 : m->support[at] + m->integral[f][i];
        }
    }
    ns_sharing_update(dirichlet->sharing, sizeof *m->support, m->support);
    *made = m;
    return NS_OK;
}

/* Shares out what a rough facet lacks among its own edges. In 3D each passes some of that to the facet beyond it. */
static ns_status add_shortfall(const ns_rough_nodes *m, int facet, const ns_datum *data, const double *velocity)
{
    const int dim = m->pair->mesh->dim;
    int nodes[NS_MAX_NODES], edges = 0;
    const int count = ns_space_facet_nodes(&m->pair->velocity, facet, nodes, NULL);
    double shortfall[3] = {0};
    for (int q = 0; q < m->rule.count; q++) {
        ns_point p;
        double value[3] = {0};
        ns_side_point(m->pair->mesh, m->pair->mesh->facet_side[facet], m->rule.lambda[q], &p);
        NS_TRY(ns_datum_value(data, facet, &p, value));
        for (int c = 0; c < dim; c++)
            shortfall[c] += m->rule.weight[q] * p.weight * value[c];
    }
    for (int i = 0; i < count; i++) {
        edges += m->support[m->dirichlet.index[nodes[i]]] > 0;
        for (int c = 0; c < dim; c++)
            shortfall[c] -= m->integral[facet][i] * velocity[nodes[i] * dim + c];
    }
    for (int i = 0; i < count; i++) {
        const int at = m->dirichlet.index[nodes[i]];
        for (int c = 0; m->support[at] > 0 && c < dim; c++)
            m->change[at][c] += shortfall[c] / (edges * m->support[at]);
    }
    return NS_OK;
}

static bool is_any_rough(const ns_rough_nodes *m, ns_datum *const *data)
{
    bool any = false;
    for (int i = 0; i < m->boundary->c->condition_count; i++)
        any |= ns_datum_has_rough_parts(data[i]);
    return any;
}

ns_status ns_rough_nodes_velocity(const ns_rough_nodes *m, double t, double *velocity)
{
    const ns_mesh *mesh = m->pair->mesh;
    NS_TRY(ns_boundary_data_update(m->boundary, m->velocity, t));
    if (!is_any_rough(m, m->velocity))
        return NS_OK;
    for (int f = 0; f < mesh->facet_count; f++)
        if (ns_datum_is_rough(m->velocity[m->boundary->condition[f]], f))
            NS_TRY(add_shortfall(m, f, m->velocity[m->boundary->condition[f]], velocity));
    ns_sharing_update(m->dirichlet.sharing, sizeof *m->change, m->change);
    for (int i = 0; i < m->dirichlet.count; i++)
        for (int c = 0; c < mesh->dim; c++) {
            velocity[m->dirichlet.node[i] * mesh->dim + c] += m->change[i][c];
            m->change[i][c] = 0;
        }
    return NS_OK;
}

static ns_status add_to_means(const ns_rough_nodes *m, int facet, const ns_datum *data)
{
    const ns_mesh *mesh = m->pair->mesh;
    int vertices[3] = {0};
    ns_side_vertices(mesh, mesh->facet_side[facet], vertices);
    for (int q = 0; q < m->rule.count; q++) {
        ns_point p;
        double value = 0;
        ns_side_point(mesh, mesh->facet_side[facet], m->rule.lambda[q], &p);
        NS_TRY(ns_datum_value(data, facet, &p, &value));
        for (int i = 0; i < mesh->dim; i++) {
            struct local_mean *mean = &m->mean[m->pinned.index[ns_original_vertex(mesh, vertices[i])]];
            const double weight = m->rule.weight[q] * p.weight * m->rule.lambda[q][i];
            mean->sum += weight * value;
            mean->weight += weight;
            mean->wanted |= ns_datum_is_rough(data, facet);
        }
    }
    return NS_OK;
}

ns_status ns_rough_nodes_pressure(const ns_rough_nodes *m, double t, double *pressure)
{
    NS_TRY(ns_boundary_data_update(m->boundary, m->pressure, t));
    if (!is_any_rough(m, m->pressure))
        return NS_OK;
    struct local_mean *mean = m->mean;
    for (int i = 0; i < m->pinned.count; i++)
        mean[i] = (struct local_mean){0};
    for (int f = 0; f < m->pair->mesh->facet_count; f++)
        if (m->pressure[m->boundary->condition[f]])
            NS_TRY(add_to_means(m, f, m->pressure[m->boundary->condition[f]]));
    ns_sharing_update(m->pinned.sharing, sizeof *mean, mean);
    for (int i = 0; i < m->pinned.count; i++)
        if (mean[i].wanted)
            pressure[m->pinned.node[i]] = mean[i].sum / mean[i].weight;
    return NS_OK;
}
