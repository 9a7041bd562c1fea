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

static ns_status write_grid(const ns_h5 *h5, const char *file, ns_snapshot *s, int level, FILE *out)
{
    const ns_space *space = &s->pair.velocity;
    NS_TRY(ns_snapshot_load(s, level));
    fputs("<Grid Name=\"flow\" GridType=\"Uniform\">\n", out);
    if (s->levels)
        fprintf(out, "<Time Value=\"%s\"/>\n", ns_exact(ns_snapshot_time(s, level)).text);
    fprintf(out, "<Topology TopologyType=\"%s\" NumberOfElements=\"%d\">",
            space->mesh->dim == 2 ? "Triangle_6" : "Tetrahedron_10", space->mesh->cell_count);
    write_item("Int", space->mesh->cell_count, space->element.count, file, "/cells", out);
    fputs("</Topology>\n<Geometry GeometryType=\"XYZ\">", out);
    write_item("Float", space->count, 3, file, "/nodes", out);
    fputs("</Geometry>\n", out);
    for (ns_field *f = s->field; f < s->field + s->count; f++) {
        char object[64];
        snprintf(object, sizeof object, "/%s/%d", f->name, level);
        NS_TRY(ns_h5_doubles(h5, object, ns_field_rows(s, f), f->components > 1 ? f->components : 0, &f->value));
        fprintf(out, "<Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"%s\">", f->name,
                f->components > 1 ? "Vector" : "Scalar", f->on_cells ? "Cell" : "Node");
        write_item("Float", ns_field_rows(s, f), f->components, file, object, out);
        fputs("</Attribute>\n", out);
    }
    fputs("</Grid>\n", out);
    return NS_OK;
}

ns_status ns_write_xdmf(const ns_series_target *target, ns_snapshot *s, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_space *space = &s->pair.velocity;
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
    NS_TRY(ns_h5_ints(h5, "/cells", space->mesh->cell_count, space->element.count, 0, space->count, &space->node));
    NS_TRY(ns_h5_points(h5, "/nodes", space->count, 3, 0, &s->x));
    fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n", out);
    fputs(s->levels ? "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n" : "", out);
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(target->log);
    for (int level = 0; level < NS_MAX(s->levels, 1); level = ns_export_next(target, s, level)) {
        NS_TRY(write_grid(h5, file, s, level, out));
        ns_progress_update(&progress, (double)level / NS_MAX(s->levels, 1));
    }
    fputs(s->levels ? "</Grid>\n</Domain>\n</Xdmf>\n" : "</Domain>\n</Xdmf>\n", out);
    NS_TRY(ns_h5_close(h5));
    return ns_output_commit(output);
}
