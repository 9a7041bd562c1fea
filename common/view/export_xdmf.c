/* XDMF 3: an XML index, with the arrays in an HDF5 file beside it. */
#include "export_formats.h"

#include "ns/base/markup.h"
#include "ns/store/h5.h"
#include "ns/view/info.h"

#include <string.h>

/* A reference to one dataset of that file. */
static void write_item(const char *type, int rows, int columns, const char *file, const char *object, FILE *out)
{
    fprintf(out, "<DataItem Format=\"HDF\" DataType=\"%s\" Precision=\"%d\" Dimensions=\"%d", type,
            type[0] == 'I' ? 4 : 8, rows);
    if (columns > 1)
        fprintf(out, " %d", columns);
    fputs("\">", out);
    ns_print_escaped(file, out);
    fprintf(out, ":%s</DataItem>", object);
}

static ns_status write_grid(const ns_h5 *h5, const char *file, const ns_grid *g, int level, FILE *out)
{
    static const char *const topologies[] = {"", "Edge_3", "Triangle_6", "Tetrahedron_10"};
    const ns_snapshot *s = g->snapshot;
    NS_TRY(ns_grid_load(g, level));
    fputs("<Grid Name=\"flow\" GridType=\"Uniform\">\n", out);
    if (s->levels)
        fprintf(out, "<Time Value=\"%s\"/>\n", ns_exact(ns_snapshot_time(s, level)).text);
    fprintf(out, "<Topology TopologyType=\"%s\" NumberOfElements=\"%d\">", topologies[g->dim], g->cell_count);
    write_item("Int", g->cell_count, ns_grid_cell_size(g), file, "/cells", out);
    fputs("</Topology>\n<Geometry GeometryType=\"XYZ\">", out);
    write_item("Float", g->point_count, 3, file, "/nodes", out);
    fputs("</Geometry>\n", out);
    for (const ns_field *f = g->field; f < g->field + g->count; f++) {
        char object[64];
        snprintf(object, sizeof object, "/%s/%d", f->name, f->constant ? 0 : level);
        if (!f->constant || level == 0)
            NS_TRY(ns_h5_doubles(h5, object, ns_grid_rows(g, f), f->components > 1 ? f->components : 0,
                                 &(double *){f->value}));
        fprintf(out, "<Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"%s\">", f->name,
                f->components > 1 ? "Vector" : "Scalar", f->on_cells ? "Cell" : "Node");
        write_item("Float", ns_grid_rows(g, f), f->components, file, object, out);
        fputs("</Attribute>\n", out);
    }
    fputs("</Grid>\n", out);
    return NS_OK;
}

ns_status ns_write_xdmf(const ns_series_target *target, const ns_grid *g, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_snapshot *s = g->snapshot;
    const char *path = NULL;
    ns_output *output = NULL;
    ns_h5 *h5 = NULL;
    NS_TRY(ns_format(&scratch, &path, "%s.h5", target->path));
    const char *file = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    if (strchr(file, ':'))
        return ns_fail_usage("XDMF cannot refer to a file with a colon in its name; choose another name");
    NS_TRY(ns_output_open(&scratch, path, true, false, &output));
    NS_TRY(ns_h5_create(&scratch, output->working, path, &h5));
    NS_TRY(ns_h5_int(h5, "/format_version", 0, 0, &(int){NS_FORMAT_VERSION}));
    NS_TRY(ns_h5_ints(h5, "/cells", g->cell_count, ns_grid_cell_size(g), 0, g->point_count, &(int *){g->node}));
    if (g->shear->mean) {
        NS_TRY(ns_h5_double(h5, "/mean_from", &(double){g->shear->from}));
        NS_TRY(ns_h5_double(h5, "/mean_to", &(double){g->shear->to}));
    }
    NS_TRY(ns_h5_points(h5, "/nodes", g->point_count, 3, 0, &(double(*)[3]){g->x}));
    fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n", out);
    fputs(s->levels ? "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n" : "", out);
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(target->log);
    for (int level = 0; level < NS_MAX(s->levels, 1); level = ns_export_next(target, s, level)) {
        NS_TRY(write_grid(h5, file, g, level, out));
        ns_progress_update(&progress, (double)level / NS_MAX(s->levels, 1));
    }
    fputs(s->levels ? "</Grid>\n</Domain>\n</Xdmf>\n" : "</Domain>\n</Xdmf>\n", out);
    NS_TRY(ns_h5_close(h5));
    return ns_output_commit(output);
}
