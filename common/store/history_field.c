/* Parallel HDF5 gives every row of a dataset that it creates its room at once, but a thinned history has room for only
 * a few. So the leader creates the dataset, empty, and a row gets its room when it is first written. For the ranks to
 * agree where that is, each must write a part of every row. */
#include "history_field.h"

#include "h5_shared.h"
#include "ns/base/text.h"
#include "ns/linalg/vector.h"

#include <math.h>

typedef ns_history_field field;

enum { INDEX_BYTES = 256 }; /* that HDF5 adds for a row, at most */

ns_status ns_field_describe(ns_pool *pool, ns_pool *handles, ns_h5 *h5, const char *object, ns_spread_field nodes,
                            bool is_vector, field *f)
{
    *f = (field){handles, h5, object, nodes, is_vector ? 3 : 2, .dataset = -1};
    f->shape[1] = (hsize_t)ns_whole_count(nodes.sharing, nodes.count);
    f->shape[2] = is_vector ? (hsize_t)nodes.width : 0;
    if (nodes.sharing)
        NS_NEW(pool, f->slab, (ptrdiff_t)nodes.sharing->slab_count * nodes.width);
    return NS_OK;
}

static size_t node_bytes(const field *f)
{
    return (size_t)f->nodes.width * sizeof(double);
}

/* Some slabs of such a row are empty, so every rank writes all of it. */
static bool is_tiny(const field *f)
{
    return f->h5->team && f->shape[1] < (hsize_t)f->h5->team->size;
}

/* The nodes that this rank moves. */
static hsize_t slab_count(const field *f)
{
    return f->slab && !is_tiny(f) ? (hsize_t)f->nodes.sharing->slab_count : f->shape[1];
}

/* HDF5's dataspaces for a slab in memory, and for the whole field in the file. */
static ns_status make_spaces(field *f)
{
    const hsize_t slab[3] = {1, slab_count(f), f->shape[2]}, most[3] = {H5S_UNLIMITED, f->shape[1], f->shape[2]};
    NS_TRY(ns_h5_keep(f->handles, f->h5, H5Screate_simple(f->rank, slab, NULL), f->object, &f->row_space));
    return ns_h5_keep(f->handles, f->h5, H5Screate_simple(f->rank, f->shape, most), f->object, &f->space);
}

static ns_status select_slab(const field *f, int level)
{
    const hsize_t first = f->slab && !is_tiny(f) ? (hsize_t)f->nodes.sharing->slab_first : 0;
    const hsize_t start[3] = {(hsize_t)level, first}, count[3] = {1, slab_count(f), f->shape[2]};
    return ns_h5_check(f->h5, H5Sselect_hyperslab(f->space, H5S_SELECT_SET, start, NULL, count, NULL), f->object);
}

static ns_status resize(field *f, hsize_t rows)
{
    const hsize_t most[3] = {H5S_UNLIMITED, f->shape[1], f->shape[2]};
    f->shape[0] = rows;
    NS_TRY(ns_h5_check(f->h5, H5Dset_extent(f->dataset, f->shape), f->object));
    return ns_h5_check(f->h5, H5Sset_extent_simple(f->space, f->rank, f->shape, most), f->object);
}

typedef struct creation {
    const field *field;
    bool missed;
} creation;

static ns_status create_empty(ns_h5 *h5, void *context)
{
    NS_SCOPED ns_pool scratch = {0};
    const creation *c = context;
    const field *f = c->field;
    const hsize_t chunk[3] = {1, f->shape[1], f->shape[2]};
    hid_t properties = -1, dataset = -1;
    NS_TRY(ns_h5_keep(&scratch, h5, H5Pcreate(H5P_DATASET_CREATE), f->object, &properties));
    NS_TRY(ns_h5_check(h5, H5Pset_chunk(properties, f->rank, chunk), f->object));
    if (c->missed)
        NS_TRY(ns_h5_check(h5, H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &(const double){NAN}), f->object));
    return ns_h5_keep(&scratch, h5,
                      H5Dcreate2(h5->file, f->object, H5T_NATIVE_DOUBLE, f->space, h5->links, properties, h5->access),
                      f->object, &dataset);
}

ns_status ns_field_create(field *f, int rows, bool missed)
{
    if ((double)f->shape[1] * (double)node_bytes(f) > UINT32_MAX)
        return ns_fail("%s: a row of %s would pass HDF5's limit of 4 GB; use a coarser mesh", f->h5->name, f->object);
    NS_TRY(make_spaces(f));
    NS_TRY(ns_h5_on_leader(f->h5, create_empty, &(creation){f, missed}));
    f->shape[0] = (hsize_t)rows;
    return NS_OK;
}

/* A shared dataset is in no pool, since a rank that fails must not close it alone. */
ns_status ns_field_begin(field *f)
{
    if (f->dataset >= 0)
        return NS_OK;
    NS_TRY(ns_h5_share(f->h5));
    f->dataset = H5Dopen2(f->h5->file, f->object, f->h5->access);
    NS_TRY(f->h5->team ? ns_h5_check(f->h5, f->dataset, f->object)
                       : ns_h5_keep(f->handles, f->h5, f->dataset, f->object, &f->dataset));
    return resize(f, f->shape[0]);
}

static uint64_t hash_slab(const field *f, int level, const double *slab)
{
    const ns_sharing *s = f->nodes.sharing;
    const uint64_t seed = 4 * (uint64_t)level + (uint64_t)f->rank; /* another for each row of each field */
    return ns_hash_items(seed, s ? s->slab_first : 0, slab, s ? s->slab_count : f->nodes.count, node_bytes(f));
}

static ns_status write_slab(const field *f, int level, const double *row)
{
    NS_SCOPED ns_pool scratch = {0};
    const double *slab =
        is_tiny(f) ? ns_sharing_collect(&scratch, f->nodes.sharing, node_bytes(f), (void *)row) : f->slab;
    if (!slab)
        return ns_out_of_memory();
    NS_TRY(ns_h5_reserve(f->h5, (double)f->shape[1] * (double)node_bytes(f) + INDEX_BYTES));
    NS_TRY(select_slab(f, level));
    return ns_h5_check(f->h5, H5Dwrite(f->dataset, H5T_NATIVE_DOUBLE, f->row_space, f->space, H5P_DEFAULT, slab),
                       f->object);
}

ns_status ns_field_write(field *f, int level, const double *row, uint64_t *hash)
{
    if ((hsize_t)level >= f->shape[0])
        NS_TRY(resize(f, (hsize_t)level + 1));
    if (f->slab)
        ns_sharing_to_slab(f->nodes.sharing, node_bytes(f), row, f->slab);
    *hash += hash_slab(f, level, f->slab ? f->slab : row);
    if (f->slab)
        return write_slab(f, level, row);
    /* A row is a whole chunk. This spares it HDF5's cache, which copies it, and loses memory if the disk is full. */
    const hsize_t start[3] = {(hsize_t)level};
    return ns_h5_check(f->h5, H5Dwrite_chunk(f->dataset, H5P_DEFAULT, 0, start, f->shape[1] * node_bytes(f), row),
                       f->object);
}

ns_status ns_field_finish(field *f)
{
    return f->h5->team ? ns_h5_check(f->h5, H5Dclose(f->dataset), f->object) : NS_OK;
}

ns_status ns_field_open(field *f, int rows, bool exactly)
{
    hsize_t shape[3] = {0};
    NS_TRY(ns_h5_sparse_dataset(f->handles, f->h5, f->object, &f->dataset, shape));
    if (shape[0] < (hsize_t)rows || (exactly && shape[0] > (hsize_t)rows) || shape[1] != f->shape[1] ||
        shape[2] != f->shape[2])
        return ns_h5_damaged(f->h5, f->object, "has the wrong shape");
    f->shape[0] = shape[0];
    return make_spaces(f);
}

static ns_status read_slab(const field *f, int level, double *slab)
{
    if (!slab_count(f))
        return NS_OK;
    NS_TRY(select_slab(f, level));
    NS_TRY(ns_h5_check(f->h5, H5Dread(f->dataset, H5T_NATIVE_DOUBLE, f->row_space, f->space, H5P_DEFAULT, slab),
                       f->object));
    return isfinite(ns_vector_max((int)slab_count(f) * f->nodes.width, slab))
               ? NS_OK
               : ns_h5_damaged(f->h5, f->object, "holds a number that is not finite");
}

/* The ranks agree on an error, since a damaged checkpoint is passed over. */
ns_status ns_field_read(const field *f, int level, double *row, uint64_t *hash)
{
    double *slab = f->slab ? f->slab : row;
    NS_TRY(ns_team_agree(ns_sharing_team(f->nodes.sharing), read_slab(f, level, slab)));
    if (hash)
        *hash += hash_slab(f, level, slab);
    if (f->slab)
        ns_sharing_from_slab(f->nodes.sharing, node_bytes(f), slab, row);
    return NS_OK;
}

ns_status ns_field_has_row(const field *f, int level, bool *has)
{
    NS_SCOPED ns_pool scratch = {0};
    const hsize_t start[3] = {(hsize_t)level}, one[3] = {1, 1, 1};
    hid_t number = -1;
    double first = 0;
    NS_TRY(ns_h5_keep(&scratch, f->h5, H5Screate_simple(1, one, NULL), f->object, &number));
    NS_TRY(ns_h5_check(f->h5, H5Sselect_hyperslab(f->space, H5S_SELECT_SET, start, NULL, one, NULL), f->object));
    NS_TRY(
        ns_h5_check(f->h5, H5Dread(f->dataset, H5T_NATIVE_DOUBLE, number, f->space, H5P_DEFAULT, &first), f->object));
    *has = !isnan(first);
    return NS_OK;
}
