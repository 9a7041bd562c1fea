#include "h5_handles.h"

#include <errno.h>
#include <string.h>

/* Deflate shrinks data by a factor of at most about 1030, so a compressed dataset that claims more is damaged. */
enum { MAX_COMPRESSION = 1100 };

ns_status ns_h5_damaged(const ns_h5 *h5, const char *object, const char *fault)
{
    return ns_fail("%s is damaged: %s %s; run the tool that made it again", h5->name, object, fault);
}

ns_status ns_h5_check(const ns_h5 *h5, int64_t result, const char *object)
{
    if (result >= 0)
        return NS_OK;
    if (errno == ENOMEM)
        return ns_out_of_memory();
    if (!h5->writing)
        return ns_h5_damaged(h5, object, "is missing or cannot be read");
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    return ns_fail("%s: cannot write %s: %s%s", h5->name, object, strerror(errno ? errno : EIO),
                   full ? "; make room on the disk" : "");
}

static void release(void *id)
{
    if (H5Iis_valid(*(hid_t *)id) > 0)
        H5Idec_ref(*(hid_t *)id);
}

ns_status ns_h5_keep(ns_pool *pool, const ns_h5 *h5, hid_t id, const char *object, hid_t *kept)
{
    NS_TRY(ns_h5_check(h5, id, object));
    hid_t *copy;
    NS_NEW(pool, copy, 1);
    *copy = *kept = id;
    return ns_pool_defer(pool, release, copy);
}

static ns_status open_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, bool sparse, hid_t *dataset,
                              hid_t *type, hsize_t shape[3])
{
    hid_t space = -1, creation = -1;
    NS_TRY(ns_h5_keep(pool, h5, H5Dopen2(h5->file, object, h5->access), object, dataset));
    NS_TRY(ns_h5_keep(pool, h5, H5Dget_create_plist(*dataset), object, &creation));
    if (H5Pget_external_count(creation) != 0 || H5Pget_layout(creation) == H5D_VIRTUAL)
        return ns_h5_damaged(h5, object, "is stored outside the file");
    NS_TRY(ns_h5_keep(pool, h5, H5Dget_space(*dataset), object, &space));
    NS_TRY(ns_h5_keep(pool, h5, H5Dget_type(*dataset), object, type));
    shape[0] = shape[1] = shape[2] = 0;
    const int rank = H5Sget_simple_extent_ndims(space);
    if (rank < 0 || rank > 3 || H5Sget_simple_extent_dims(space, shape, NULL) < 0 ||
        H5Sget_simple_extent_type(space) == H5S_NULL)
        return ns_h5_damaged(h5, object, "has the wrong shape");
    hsize_t file_size = 0;
    double bytes = (double)H5Tget_size(*type);
    for (int i = 0; !sparse && i < rank; i++)
        bytes *= (double)shape[i];
    if ((rank > 1 && !shape[rank - 1]) || H5Fget_filesize(h5->file, &file_size) < 0 ||
        bytes > (double)file_size * (H5Pget_nfilters(creation) > 0 ? MAX_COMPRESSION : 1))
        return ns_h5_damaged(h5, object, "is larger than the file");
    if (!rank)
        shape[0] = 1;
    return NS_OK;
}

ns_status ns_h5_any_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, hid_t *dataset, hid_t *type,
                            hsize_t shape[3])
{
    return open_dataset(pool, h5, object, false, dataset, type, shape);
}

static ns_status check_numbers(const ns_h5 *h5, const char *object, hid_t type)
{
    const bool is_number =
        (H5Tget_class(type) == H5T_INTEGER || H5Tget_class(type) == H5T_FLOAT) && H5Tget_size(type) <= 8;
    return is_number ? NS_OK : ns_h5_damaged(h5, object, "does not hold numbers");
}

ns_status ns_h5_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, hid_t *dataset, hsize_t shape[3])
{
    hid_t type = -1;
    NS_TRY(open_dataset(pool, h5, object, false, dataset, &type, shape));
    return check_numbers(h5, object, type);
}

ns_status ns_h5_sparse_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, hid_t *dataset, hsize_t shape[3])
{
    hid_t type = -1;
    NS_TRY(open_dataset(pool, h5, object, true, dataset, &type, shape));
    return check_numbers(h5, object, type);
}
