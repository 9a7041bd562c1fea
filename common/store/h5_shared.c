#include "h5_shared.h"

#include "ns/store/h5.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { METADATA_BYTES = 1 << 16 }; /* that HDF5 may add at once */

static herr_t use_mpi(hid_t settings, const ns_team *team)
{
#ifdef H5_HAVE_PARALLEL
    return H5Pset_fapl_mpio(settings, *(const MPI_Comm *)team->communicator, MPI_INFO_NULL);
#else
    (void)settings; /* such a build has no teams */
    (void)team;
    return -1;
#endif
}

static ns_status open_on_all(ns_h5 *h5, int descriptor)
{
    NS_SCOPED ns_pool scratch = {0};
    char alias[32];
    hid_t settings = -1;
    snprintf(alias, sizeof alias, "/proc/self/fd/%d", descriptor);
    NS_TRY(ns_h5_keep(&scratch, h5, H5Pcopy(h5->settings), "settings", &settings));
    NS_TRY(ns_h5_check(h5, use_mpi(settings, h5->team), "settings"));
    /* MPI takes what stands before a colon for the type of the file system. */
    h5->file = H5Fopen(strchr(h5->output->working, ':') ? alias : h5->output->working, H5F_ACC_RDWR, settings);
    h5->shared = true;
    return ns_h5_check(h5, h5->file, "it");
}

ns_status ns_h5_share(ns_h5 *h5)
{
    if (!h5->team || h5->shared)
        return NS_OK;
    NS_TRY(ns_team_agree(h5->team, ns_team_leads(h5->team) ? ns_h5_close(h5) : NS_OK));
    const int descriptor = open(h5->output->working, O_RDWR | O_CLOEXEC);
    ns_status status = descriptor >= 0
                           ? NS_OK
                           : ns_fail("%s: rank %d cannot open it: %s; write to a folder that all machines share",
                                     h5->name, h5->team->rank, strerror(errno));
    h5->reserved = descriptor >= 0 ? (double)lseek(descriptor, 0, SEEK_END) : 0;
    status = ns_team_agree(h5->team, status);
    if (!status)
        status = open_on_all(h5, descriptor);
    if (descriptor >= 0)
        close(descriptor);
    return status;
}

ns_status ns_h5_unshare(ns_h5 *h5)
{
    if (!h5->shared)
        return NS_OK;
    NS_TRY(ns_h5_close(h5)); /* a rank that fails here must not wait for the others, which may be within HDF5 */
    NS_TRY(ns_team_agree(h5->team, NS_OK));
    h5->shared = false;
    if (ns_team_leads(h5->team))
        h5->file = H5Fopen(h5->output->working, H5F_ACC_RDWR, h5->settings);
    return ns_team_agree(h5->team, ns_team_leads(h5->team) ? ns_h5_check(h5, h5->file, "it") : NS_OK);
}

ns_status ns_h5_on_leader(ns_h5 *h5, ns_status (*write)(ns_h5 *h5, void *context), void *context)
{
    NS_TRY(ns_h5_unshare(h5));
    return ns_team_agree(h5->team, ns_team_leads(h5->team) ? write(h5, context) : NS_OK);
}

ns_status ns_h5_flush(const ns_h5 *h5)
{
    NS_TRY(h5->file < 0 ? NS_OK : ns_h5_check(h5, H5Fflush(h5->file, H5F_SCOPE_LOCAL), "it"));
    return ns_team_agree(h5->team, NS_OK); /* so that the leader goes on only once all have flushed */
}

/* Closing the file cuts off what was not used. A file system that cannot reserve fails the write instead. */
ns_status ns_h5_reserve(ns_h5 *h5, double bytes)
{
    if (!h5->team)
        return NS_OK;
    const bool failed = ns_team_leads(h5->team) &&
                        fallocate(h5->output->descriptor, 0, (off_t)h5->reserved, (off_t)bytes + METADATA_BYTES) &&
                        (errno == ENOSPC || errno == EDQUOT || errno == EFBIG);
    h5->reserved += bytes;
    return ns_team_agree(h5->team, ns_h5_check(h5, failed ? -1 : 0, "its history"));
}
