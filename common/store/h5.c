#include "ns/store/h5.h"

#include "h5_handles.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TEXT = 1 << 28 }; /* bytes in one string */

/* HDF5 asks this before it follows a link to another file. */
static herr_t refuse_link(const char *file, const char *group, const char *child_file, const char *child,
                          unsigned *flags, hid_t access, void *data)
{
    (void)file;
    (void)group;
    (void)child_file;
    (void)child;
    (void)flags;
    (void)access;
    (void)data;
    return -1;
}

/* A file whose closing failed must not be touched again: HDF5 1.10 crashes if it is, at exit too. And one
 * that ranks share cannot be closed by one of them. */
static void close_file(void *object)
{
    ns_h5 *h5 = object;
    if (h5->file >= 0 && !h5->shared)
        H5Fclose(h5->file);
    h5->file = -1;
}

/* Sets up the library and a handle without a file. */
static ns_status begin(ns_pool *pool, const char *name, bool writing, ns_h5 **result)
{
    unsetenv("HDF5_USE_FILE_LOCKING"); /* it would override the setting below, and collide with our own lock */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    H5PLset_loading_state(0); /* a file must not be able to load code */
    errno = 0;
    ns_h5 *h5;
    NS_NEW(pool, h5, 1);
    *result = h5;
    *h5 = (ns_h5){.pool = pool, .name = name, .file = -1, .writing = writing};
    NS_TRY(ns_h5_keep(pool, h5, H5Pcreate(H5P_FILE_ACCESS), "settings", &h5->settings));
    NS_TRY(ns_h5_keep(pool, h5, H5Pcreate(H5P_DATASET_ACCESS), "settings", &h5->access));
    NS_TRY(ns_h5_keep(pool, h5, H5Pcreate(H5P_LINK_CREATE), "settings", &h5->links));
    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    NS_TRY(ns_h5_check(h5, H5Pget_mdc_config(h5->settings, &cache), "settings"));
    cache.set_initial_size = true; /* a small cache of fixed size: memory must not grow with the steps */
    cache.initial_size = cache.min_size = cache.max_size = 1 << 16;
    /* The 1.8 format has checksums on its metadata. A row is a chunk, so a chunk cache would only copy it. Finished
     * files are replaced and never changed, so they need no locks, and a viewer's lock does no harm. */
    const bool set =
        H5Pset_mdc_config(h5->settings, &cache) >= 0 && H5Pset_file_locking(h5->settings, false, true) >= 0 &&
        H5Pset_libver_bounds(h5->settings, H5F_LIBVER_V18, writing ? H5F_LIBVER_V18 : H5F_LIBVER_LATEST) >= 0 &&
        H5Pset_chunk_cache(h5->access, 0, 0, 1) >= 0 && H5Pset_elink_cb(h5->access, refuse_link, NULL) >= 0 &&
        H5Pset_create_intermediate_group(h5->links, 1) >= 0;
    NS_TRY(ns_h5_check(h5, set ? 0 : -1, "settings"));
    return ns_pool_defer(pool, close_file, h5);
}

static ns_status create_file(ns_h5 *h5, const char *path)
{
    h5->file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, h5->settings);
    return ns_h5_check(h5, h5->file, "it");
}

ns_status ns_h5_create(ns_pool *pool, const char *path, const char *name, ns_h5 **h5)
{
    NS_TRY(begin(pool, name, true, h5));
    return create_file(*h5, path);
}

ns_status ns_h5_create_output(ns_pool *pool, const ns_output *output, ns_h5 **h5)
{
    NS_TRY(begin(pool, output->name, true, h5));
    (*h5)->team = output->team;
    (*h5)->output = output;
    return ns_team_agree(output->team, ns_team_leads(output->team) ? create_file(*h5, output->working) : NS_OK);
}

ns_status ns_h5_open(ns_pool *pool, const char *path, const char *name, ns_h5 **h5)
{
    NS_TRY(begin(pool, name, false, h5));
    char head[8] = {0};
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return ns_fail("%s: cannot open it: %s", name, strerror(errno));
    const size_t length = fread(head, 1, sizeof head, stream);
    fclose(stream);
    if (!length)
        return ns_fail("%s is empty; the tool that should have written it probably failed", name);
    if (memcmp(head, "\211HDF\r\n\032\n", length) != 0)
        return ns_fail("%s is not an HDF5 file; only ns-mesh reads a case, and the other tools read what it leads to",
                       name);
    (*h5)->file = H5Fopen(path, H5F_ACC_RDONLY, (*h5)->settings);
    return (*h5)->file < 0 ? ns_fail("%s is truncated or damaged; run the tool that made it again", name) : NS_OK;
}

ns_status ns_h5_close(ns_h5 *h5)
{
    NS_TRY(ns_h5_check(h5, H5Fflush(h5->file, H5F_SCOPE_LOCAL), "it"));
    const hid_t file = h5->file;
    h5->file = -1;
    return ns_h5_check(h5, H5Fclose(file), "it");
}

bool ns_h5_has(const ns_h5 *h5, const char *object, bool present)
{
    return h5->writing ? present : H5Lexists(h5->file, object, h5->access) > 0;
}

ns_status ns_h5_rows(const ns_h5 *h5, const char *object, int least, int most, int *rows)
{
    NS_SCOPED ns_pool scratch = {0};
    hid_t dataset;
    hsize_t shape[3] = {0};
    if (h5->writing)
        return NS_OK;
    NS_TRY(ns_h5_dataset(&scratch, h5, object, &dataset, shape));
    if (shape[0] < (hsize_t)least || shape[0] > (hsize_t)most)
        return ns_h5_damaged(h5, object, "has a size outside the limits");
    *rows = (int)shape[0];
    return NS_OK;
}

/* Writes or reads one dataset. `rows` is negative for a scalar. When reading an array, *data is allocated. */
static ns_status transfer(const ns_h5 *h5, const char *object, hid_t type, int rows, int columns, void **data)
{
    NS_SCOPED ns_pool scratch = {0};
    const hsize_t wanted[3] = {rows < 0 ? 1 : (hsize_t)rows, (hsize_t)columns, 0};
    hid_t dataset = -1, space = -1;
    if (h5->writing) {
        NS_TRY(ns_h5_keep(&scratch, h5,
                          rows < 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(columns ? 2 : 1, wanted, NULL), object,
                          &space));
        NS_TRY(ns_h5_keep(&scratch, h5, H5Dcreate2(h5->file, object, type, space, h5->links, H5P_DEFAULT, h5->access),
                          object, &dataset));
        return rows ? ns_h5_check(h5, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, *data), object) : NS_OK;
    }
    hsize_t shape[3] = {0};
    NS_TRY(ns_h5_dataset(&scratch, h5, object, &dataset, shape));
    if (memcmp(shape, wanted, sizeof shape) != 0)
        return ns_h5_damaged(h5, object, "has the wrong shape");
    if (rows >= 0) {
        *data = ns_pool_allocate(h5->pool, (ptrdiff_t)rows * NS_MAX(columns, 1), H5Tget_size(type));
        if (!*data)
            return ns_out_of_memory();
    }
    return rows ? ns_h5_check(h5, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, *data), object) : NS_OK;
}

static ptrdiff_t entries_read(const ns_h5 *h5, int rows, int columns, const void *data)
{
    return h5->writing || !data ? 0 : rows < 0 ? 1 : (ptrdiff_t)rows * NS_MAX(columns, 1);
}

ns_status ns_h5_doubles(const ns_h5 *h5, const char *object, int rows, int columns, double **data)
{
    void *untyped = *data;
    NS_TRY(transfer(h5, object, H5T_NATIVE_DOUBLE, rows, columns, &untyped));
    *data = untyped;
    for (ptrdiff_t i = 0; i < entries_read(h5, rows, columns, *data); i++)
        if (!isfinite((*data)[i]))
            return ns_h5_damaged(h5, object, "holds a number that is not finite");
    return NS_OK;
}

ns_status ns_h5_ints(const ns_h5 *h5, const char *object, int rows, int columns, int least, int end, int **data)
{
    void *untyped = *data;
    NS_TRY(transfer(h5, object, H5T_NATIVE_INT, rows, columns, &untyped));
    *data = untyped;
    for (ptrdiff_t i = 0; i < entries_read(h5, rows, columns, *data); i++)
        if ((*data)[i] < least || (*data)[i] >= end)
            return ns_h5_damaged(h5, object, "holds an index or a count out of range");
    return NS_OK;
}

ns_status ns_h5_points(const ns_h5 *h5, const char *object, int rows, int dim, double z, double (**points)[3])
{
    NS_SCOPED ns_pool scratch = {0};
    ns_h5 brief = *h5; /* the same file, but what it reads goes to the scratch pool */
    double *packed = NULL;
    brief.pool = &scratch;
    if (rows < 0)
        return ns_h5_damaged(h5, object, "has the wrong shape");
    if (brief.writing) {
        NS_NEW(&scratch, packed, (ptrdiff_t)rows * dim);
        for (ptrdiff_t i = 0; i < (ptrdiff_t)rows * dim; i++)
            packed[i] = (*points)[i / dim][i % dim];
        return ns_h5_doubles(&brief, object, rows, dim, &packed);
    }
    NS_TRY(ns_h5_doubles(&brief, object, rows, dim, &packed));
    NS_NEW(h5->pool, *points, rows);
    for (ptrdiff_t i = 0; packed && i < (ptrdiff_t)rows * 3; i++)
        (*points)[i / 3][i % 3] = i % 3 < dim ? packed[i / 3 * dim + i % 3] : z;
    return NS_OK;
}

ns_status ns_h5_double(const ns_h5 *h5, const char *object, double *value)
{
    return ns_h5_doubles(h5, object, -1, 0, &value);
}

ns_status ns_h5_int(const ns_h5 *h5, const char *object, int least, int end, int *value)
{
    return ns_h5_ints(h5, object, -1, 0, least, end, &value);
}

ns_status ns_h5_hash(const ns_h5 *h5, const char *object, uint64_t *value)
{
    void *untyped = value;
    return transfer(h5, object, H5T_NATIVE_UINT64, -1, 0, &untyped);
}

ns_status ns_h5_text(const ns_h5 *h5, const char *object, const char **text)
{
    NS_SCOPED ns_pool scratch = {0};
    hid_t type = -1, dataset = -1;
    if (h5->writing) {
        void *untyped = (void *)*text;
        NS_TRY(ns_h5_keep(&scratch, h5, H5Tcopy(H5T_C_S1), object, &type));
        NS_TRY(ns_h5_check(h5, H5Tset_size(type, strlen(*text) + 1), object));
        NS_TRY(ns_h5_check(h5, H5Tset_cset(type, H5T_CSET_UTF8), object));
        return transfer(h5, object, type, -1, 0, &untyped);
    }
    hsize_t shape[3] = {0};
    NS_TRY(ns_h5_any_dataset(&scratch, h5, object, &dataset, &type, shape));
    if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0 || H5Tget_size(type) > MAX_TEXT ||
        shape[0] != 1 || shape[1])
        return ns_h5_damaged(h5, object, "is not one string of fixed length");
    char *buffer;
    NS_NEW(h5->pool, buffer, (ptrdiff_t)H5Tget_size(type) + 1);
    *text = buffer;
    return ns_h5_check(h5, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer), object);
}

const char *ns_h5_name(const ns_h5 *h5)
{
    return h5->name;
}
