#include "pieces.h"

#include "h5_shared.h"
#include "ns/base/text.h"

#include <math.h>

/* One pass through the arrays. After an error it goes on without the file, since the ranks exchange on the way. */
typedef struct pass {
    enum { MEASURING, WRITING, CHECKING, RESTORING } purpose;
    const ns_h5 *h5;
    const ns_team *team;
    const ns_pieces *pieces;
    hid_t dataset;
    hsize_t bytes; /* so far */
    uint64_t hash;
    ns_status status;
} pass;

static hid_t type_of(const ns_pieces *p)
{
    return p->in_bytes ? H5T_NATIVE_UCHAR : H5T_NATIVE_DOUBLE;
}

/* The rows in so many bytes, and the columns. */
static void find_shape(const ns_pieces *p, hsize_t bytes, hsize_t shape[2])
{
    shape[0] = p->in_bytes ? bytes : bytes / sizeof(double) / (hsize_t)NS_MAX(p->columns, 1);
    shape[1] = (hsize_t)p->columns;
}

static ns_status transfer(const pass *t, hsize_t offset, hsize_t bytes, void *data)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_pieces *p = t->pieces;
    hsize_t start[2], count[2];
    hid_t in_memory = -1, in_file = -1;
    find_shape(p, offset, start);
    find_shape(p, bytes, count);
    start[1] = 0;
    NS_TRY(ns_h5_keep(&scratch, t->h5, H5Screate_simple(p->columns ? 2 : 1, count, NULL), p->object, &in_memory));
    NS_TRY(ns_h5_keep(&scratch, t->h5, H5Dget_space(t->dataset), p->object, &in_file));
    NS_TRY(ns_h5_check(t->h5, H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, count, NULL), p->object));
    return ns_h5_check(t->h5,
                       t->purpose == WRITING ? H5Dwrite(t->dataset, type_of(p), in_memory, in_file, H5P_DEFAULT, data)
                                             : H5Dread(t->dataset, type_of(p), in_memory, in_file, H5P_DEFAULT, data),
                       p->object);
}

static void move(void *context, void *items, ptrdiff_t count, size_t size, const ns_sharing *sharing)
{
    NS_SCOPED ns_pool scratch = {0};
    pass *t = context;
    const hsize_t offset = t->bytes;
    const ptrdiff_t first = sharing ? sharing->slab_first : 0, length = sharing ? sharing->slab_count : count;
    const bool is_mine = sharing || ns_team_leads(t->team);
    t->bytes += (hsize_t)(sharing ? sharing->whole_count : count) * size;
    if (t->purpose == MEASURING)
        return;
    void *slab = sharing || t->purpose == CHECKING ? ns_pool_allocate(&scratch, length, size) : items;
    if (ns_team_any(t->team, !slab)) {
        t->status = t->status ? t->status : ns_out_of_memory();
        return;
    }
    if (sharing && t->purpose == WRITING)
        ns_sharing_to_slab(sharing, size, items, slab);
    if (!t->status && length && (is_mine || t->purpose == RESTORING))
        t->status = transfer(t, offset + (hsize_t)first * size, (hsize_t)length * size, slab);
    t->hash += is_mine ? ns_hash_items(offset, first, slab, length, size) : 0;
    if (sharing && t->purpose == RESTORING)
        ns_sharing_from_slab(sharing, size, slab, items);
}

static ns_status go_through(pass *t, uint64_t *hash)
{
    t->pieces->recall(t->pieces->context, &(ns_memento){move, t});
    *hash = ns_team_sum_hash(t->team, t->hash);
    return ns_team_agree(t->team, t->status);
}

double ns_pieces_bytes(const ns_pieces *pieces)
{
    pass t = {MEASURING, .pieces = pieces};
    pieces->recall(pieces->context, &(ns_memento){move, &t});
    return (double)t.bytes;
}

/* Its place in the file is fixed at once, so that ranks need only write there. */
static ns_status create_dataset(ns_h5 *h5, void *context)
{
    NS_SCOPED ns_pool scratch = {0};
    const pass *whole = context;
    const ns_pieces *p = whole->pieces;
    hsize_t shape[2];
    hid_t space = -1, creation = -1, dataset = -1;
    find_shape(p, whole->bytes, shape);
    NS_TRY(ns_h5_keep(&scratch, h5, H5Screate_simple(p->columns ? 2 : 1, shape, NULL), p->object, &space));
    NS_TRY(ns_h5_keep(&scratch, h5, H5Pcreate(H5P_DATASET_CREATE), p->object, &creation));
    NS_TRY(ns_h5_check(h5, H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), p->object));
    return ns_h5_keep(&scratch, h5, H5Dcreate2(h5->file, p->object, type_of(p), space, h5->links, creation, h5->access),
                      p->object, &dataset);
}

ns_status ns_pieces_write(ns_h5 *h5, const ns_pieces *pieces, uint64_t *hash)
{
    pass t = {WRITING, h5, h5->team, pieces, .bytes = (hsize_t)ns_pieces_bytes(pieces)};
    NS_TRY(ns_h5_on_leader(h5, create_dataset, &t));
    NS_TRY(ns_h5_share(h5));
    t.bytes = 0;
    t.dataset = H5Dopen2(h5->file, pieces->object, h5->access);
    NS_TRY(ns_h5_check(h5, t.dataset, pieces->object));
    const ns_status status = go_through(&t, hash);
    return ns_status_first(2, (const ns_status[]){status, ns_h5_check(h5, H5Dclose(t.dataset), pieces->object)});
}

ns_status ns_pieces_read(const ns_h5 *h5, const ns_team *team, const ns_pieces *pieces, bool restored, uint64_t *hash)
{
    NS_SCOPED ns_pool scratch = {0};
    pass t = {restored ? RESTORING : CHECKING, h5, team, .pieces = pieces};
    hsize_t shape[3] = {0}, wanted[2];
    find_shape(pieces, (hsize_t)ns_pieces_bytes(pieces), wanted);
    t.status = ns_h5_dataset(&scratch, h5, pieces->object, &t.dataset, shape);
    if (!t.status && (shape[0] != wanted[0] || shape[1] != wanted[1] || shape[2]))
        t.status = ns_h5_damaged(h5, pieces->object, "has the wrong shape");
    return go_through(&t, hash);
}

typedef struct vector {
    const ns_spread *spread;
    double *x;
} vector;

static void recall_vector(void *context, ns_memento *memento)
{
    const vector *v = context;
    ns_spread_recall(v->spread, v->x, memento);
}

ns_status ns_write_vector(ns_h5 *h5, const char *object, const ns_spread *spread, int columns, double *x)
{
    return ns_pieces_write(h5, &(ns_pieces){object, recall_vector, &(vector){spread, x}, .columns = columns},
                           &(uint64_t){0});
}

ns_status ns_read_vector(const ns_h5 *h5, const char *object, const ns_spread *spread, double *x)
{
    const ns_pieces pieces = {object, recall_vector, .context = &(vector){spread, x}};
    NS_TRY(ns_pieces_read(h5, ns_spread_team(spread), &pieces, true, &(uint64_t){0}));
    return isfinite(ns_spread_max(spread, x)) ? NS_OK : ns_h5_damaged(h5, object, "holds a number that is not finite");
}
