#include "ns/fem/region.h"

#include "ns/base/threads.h"

static void reference_point(const ns_region *region, int side, int q, double lambda[4])
{
    for (int i = 0, next = 0; i < 4; i++)
        lambda[i] = i == side ? 0 : region->rule.lambda[q][next++];
}

void ns_region_point(const ns_region *region, const ns_batch *batch, int lane, int q, ns_point *point)
{
    const ns_mesh *mesh = region->mesh;
    if (batch->side < 0)
        ns_cell_point(mesh, batch->cell[lane], region->rule.lambda[q], point);
    else
        ns_side_point(mesh, batch->cell[lane] * (mesh->dim + 1) + batch->side, region->rule.lambda[q], point);
}

static int record_size(int dim, const ns_batch *batch)
{
    return dim * dim + 1 + (batch->side < 0 ? 0 : dim);
}

/* The record at a point: the gradients of lambda_1 to lambda_dim, the weight, and on a side the normal. */
static void measure_batch(const ns_region *region, ns_batch *batch)
{
    const int dim = region->mesh->dim;
    for (int q = 0; q < (batch->stride ? region->rule.count : 1); q++)
        for (int lane = 0; lane < NS_LANES; lane++) {
            ns_lanes *record = batch->geometry + q * batch->stride;
            ns_point p;
            ns_region_point(region, batch, lane, q, &p);
            for (int i = 0; i < dim * dim; i++)
                record[i][lane] = p.gradient[1 + i / dim][i % dim];
            record[dim * dim][lane] = lane < batch->count ? p.weight : 0;
            if (batch->inverse_radius)
                batch->inverse_radius[q][lane] = p.inverse_radius;
            for (int k = 0; batch->side >= 0 && k < dim; k++)
                record[dim * dim + 1 + k][lane] = p.normal[k];
        }
}

static ns_status measure(ns_pool *pool, ns_region *region)
{
    const int dim = region->mesh->dim;
    ptrdiff_t total = 0;
    for (ns_batch *b = region->batch; b < region->batch + region->batch_count; b++) {
        for (int lane = 0; lane < NS_LANES; lane++) {
            b->cell[lane] = b->cell[lane < b->count ? lane : 0];
            if (ns_cell_is_curved(region->mesh, b->cell[lane]) || region->mesh->axisymmetric)
                b->stride = record_size(dim, b);
        }
        total += b->stride ? b->stride * region->rule.count : record_size(dim, b);
    }
    ns_lanes *next, *radii = NULL;
    if (region->mesh->axisymmetric)
        NS_NEW(pool, radii, (ptrdiff_t)region->batch_count * region->rule.count);
    NS_NEW(pool, next, total);
    for (ns_batch *b = region->batch; b < region->batch + region->batch_count; b++) {
        b->geometry = next;
        b->inverse_radius = radii ? radii + (b - region->batch) * region->rule.count : NULL;
        next += b->stride ? b->stride * region->rule.count : record_size(dim, b);
        measure_batch(region, b);
    }
    return NS_OK;
}

/* Gives `colour` to the chunk that starts at batch `first`, unless one of its vertices has that colour already. */
static bool claim(const ns_region *region, int first, int colour, int *vertex_colour)
{
    const ns_batch *end = region->batch + NS_MIN(first + region->chunk_size, region->batch_count);
    for (int pass = 0; pass < 2; pass++)
        for (const ns_batch *b = region->batch + first; b < end; b++)
            for (int lane = 0; lane < b->count; lane++)
                for (int i = 0; i <= region->mesh->dim; i++) {
                    int *seen = &vertex_colour[ns_original_vertex(region->mesh,
                                                                  ns_cell_vertices(region->mesh, b->cell[lane])[i])];
                    if (pass)
                        *seen = colour + 1;
                    else if (*seen == colour + 1)
                        return false;
                }
    return true;
}

/* Greedy colouring of chunks of batches. A small region is one chunk, which no thread would speed up; a large one has
 * enough chunks to share out, and no more, since each has its overhead. */
static ns_status colour(ns_pool *pool, ns_region *region)
{
    enum { FEWEST_BATCHES = 16, MOST_CHUNKS = 160, THREADED_BATCHES = 100 };
    NS_SCOPED ns_pool scratch = {0};
    region->chunk_size = region->batch_count < THREADED_BATCHES ? THREADED_BATCHES : FEWEST_BATCHES;
    while (region->chunk_size * MOST_CHUNKS < region->batch_count)
        region->chunk_size *= 2;
    const int chunks = (region->batch_count + region->chunk_size - 1) / region->chunk_size;
    int *vertex_colour;
    bool *done;
    NS_NEW(&scratch, vertex_colour, region->mesh->vertex_count);
    NS_NEW(&scratch, done, chunks);
    NS_NEW(pool, region->chunk, chunks);
    NS_NEW(pool, region->colour_start, chunks + 1);
    for (int placed = 0; placed < chunks;) {
        for (int c = 0; c < chunks; c++)
            if (!done[c] && claim(region, c * region->chunk_size, region->colour_count, vertex_colour)) {
                done[c] = true;
                region->chunk[placed++] = c * region->chunk_size;
            }
        region->colour_start[++region->colour_count] = placed;
    }
    return NS_OK;
}

static void append(ns_region *region, int cell, int side, int group)
{
    ns_batch *last = region->batch + NS_MAX(region->batch_count - 1, 0);
    if (!region->batch_count || last->count == NS_LANES || last->side != side || last->group != group)
        last = &region->batch[region->batch_count++];
    last->side = side;
    last->group = group;
    last->cell[last->count++] = cell;
}

static ns_status begin(ns_pool *pool, const ns_mesh *mesh, int most, int groups, int dim, int degree, ns_region *region)
{
    *region = (ns_region){.mesh = mesh};
    NS_NEW(pool, region->batch, most / NS_LANES + groups * (mesh->dim + 1));
    return ns_rule_create(pool, dim, degree, &region->rule);
}

ns_status ns_region_of_cells(ns_pool *pool, const ns_mesh *mesh, int count, const int *cells, int side, int degree,
                             ns_region *region)
{
    NS_TRY(begin(pool, mesh, count, 1, mesh->dim - (side >= 0), degree, region));
    for (int i = 0; i < count; i++)
        append(region, cells ? cells[i] : i, side, 0);
    NS_TRY(measure(pool, region));
    return colour(pool, region);
}

ns_status ns_region_of_facets(ns_pool *pool, const ns_mesh *mesh, int groups, const int *group, int degree,
                              ns_region *region)
{
    NS_TRY(begin(pool, mesh, mesh->facet_count, groups, mesh->dim - 1, degree, region));
    for (int g = 0; g < groups; g++)
        for (int side = 0; side <= mesh->dim; side++)
            for (int f = 0; f < mesh->facet_count; f++)
                if (group[f] == g && mesh->facet_side[f] % (mesh->dim + 1) == side)
                    append(region, ns_facet_cell(mesh, f), side, g);
    NS_TRY(measure(pool, region));
    return colour(pool, region);
}

typedef struct job {
    const ns_region *region;
    void (*kernel)(const void *context, int first, int end);
    const void *context;
} job;

static void run_chunk(const void *context, int chunk)
{
    const job *j = context;
    const int first = j->region->chunk[chunk];
    j->kernel(j->context, first, NS_MIN(first + j->region->chunk_size, j->region->batch_count));
}

void ns_region_run(const ns_region *region, void (*kernel)(const void *context, int first, int end),
                   const void *context)
{
    ns_in_rounds(region->colour_count, region->colour_start, run_chunk, &(job){region, kernel, context});
}

ns_status ns_table_create(ns_pool *pool, const ns_region *region, int degree, ns_table *table)
{
    const int dim = region->mesh->dim;
    const bool on_sides = region->batch_count && region->batch[0].side >= 0;
    const ns_element element = ns_element_create(dim, degree);
    *table = (ns_table){.points = region->rule.count, .row = element.count * (dim + 1)};
    NS_NEW(pool, table->entry, (on_sides ? dim + 1 : 1) * table->points * table->row);
    double *entry = table->entry;
    for (int side = on_sides ? 0 : -1; side <= (on_sides ? dim : -1); side++)
        for (int q = 0; q < table->points; q++) {
            double lambda[4];
            ns_basis basis;
            reference_point(region, side, q, lambda);
            ns_element_reference(&element, lambda, &basis);
            for (int i = 0; i < element.count; i++)
                for (int k = 0; k <= dim; k++)
                    *entry++ = k ? basis.gradient[i][k - 1] : basis.value[i];
        }
    return NS_OK;
}
