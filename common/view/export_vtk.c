/* VTK's XML formats: a .vtu for one time, and a .pvd that lists one of those for each time. */
#include "export_formats.h"

#include "ns/base/markup.h"
#include "ns/view/info.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { VTK_QUADRATIC_TRIANGLE = 22, VTK_QUADRATIC_TETRA = 24 };

/* Inline binary data: the size in bytes and then the bytes, in base 64. */
static void write_array(const char *type, const char *name, int components, const void *data, ptrdiff_t bytes,
                        FILE *out)
{
    const uint64_t size = (uint64_t)bytes;
    fprintf(out, "<DataArray type=\"%s\" Name=\"%s\" format=\"binary\"", type, name);
    fprintf(out, components > 1 ? " NumberOfComponents=\"3\">" : ">");
    ns_print_base64(&size, sizeof size, data, bytes, out);
    fputs("</DataArray>\n", out);
}

static void write_fields(const ns_snapshot *s, bool on_cells, FILE *out)
{
    fputs(on_cells ? "<CellData>\n" : "<PointData>\n", out);
    for (const ns_field *f = s->field; f < s->field + s->count; f++)
        if (f->on_cells == on_cells)
            write_array("Float64", f->name, f->components, f->value,
                        (ptrdiff_t)sizeof(double) * ns_field_rows(s, f) * f->components, out);
    fputs(on_cells ? "</CellData>\n" : "</PointData>\n", out);
}

ns_status ns_write_vtu(const ns_snapshot *s, double time, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_space *space = &s->pair.velocity;
    const ptrdiff_t cells = space->mesh->cell_count;
    int *offsets;
    uint8_t *types;
    NS_NEW(&scratch, offsets, cells);
    NS_NEW(&scratch, types, cells);
    for (int cell = 0; cell < cells; cell++) {
        offsets[cell] = (cell + 1) * space->element.count;
        types[cell] = space->mesh->dim == 2 ? VTK_QUADRATIC_TRIANGLE : VTK_QUADRATIC_TETRA;
    }
    fprintf(out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%sEndian\" "
            "header_type=\"UInt64\">\n<UnstructuredGrid>\n",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little");
    fprintf(out,
            "<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">%s"
            "</DataArray></FieldData>\n",
            ns_exact(time).text);
    fprintf(out, "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%td\">\n<Points>\n", space->count, cells);
    write_array("Float64", "Points", 3, s->x, (ptrdiff_t)sizeof *s->x * space->count, out);
    fputs("</Points>\n<Cells>\n", out);
    write_array("Int32", "connectivity", 1, space->node, (ptrdiff_t)sizeof(int) * cells * space->element.count, out);
    write_array("Int32", "offsets", 1, offsets, (ptrdiff_t)sizeof(int) * cells, out);
    write_array("UInt8", "types", 1, types, cells, out);
    fputs("</Cells>\n", out);
    write_fields(s, false, out);
    write_fields(s, true, out);
    fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", out);
    return NS_OK;
}

static ns_status write_piece(const char *folder, ns_snapshot *s, int level, FILE *index)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *path = NULL, *slash = strrchr(folder, '/');
    ns_output *output = NULL;
    FILE *out = NULL;
    NS_TRY(ns_snapshot_load(s, level));
    NS_TRY(ns_format(&scratch, &path, "%s/step-%06d.vtu", folder, level));
    NS_TRY(ns_output_open(&scratch, path, false, false, &output));
    NS_TRY(ns_output_stream(&scratch, output, &out));
    NS_TRY(ns_write_vtu(s, ns_snapshot_time(s, level), out));
    fprintf(index, "<DataSet timestep=\"%s\" file=\"", ns_exact(ns_snapshot_time(s, level)).text);
    ns_print_escaped(slash ? path + (slash + 1 - folder) : path, index);
    fputs("\"/>\n", index);
    return ns_output_commit_stream(output, out);
}

ns_status ns_write_pvd(const ns_series_target *target, ns_snapshot *s, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *folder = NULL;
    NS_TRY(ns_format(&scratch, &folder, "%.*s_files",
                     (int)strlen(target->path) - (ns_ends_with(target->path, ".pvd") ? 4 : 0), target->path));
    if (mkdir(folder, 0777) && errno != EEXIST)
        return ns_fail("%s: cannot make this folder: %s", folder, strerror(errno));
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n", out);
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(target->log);
    for (int level = 0; level < NS_MAX(s->levels, 1); level = ns_export_next(target, s, level)) {
        NS_TRY(write_piece(folder, s, level, out));
        ns_progress_update(&progress, (double)level / NS_MAX(s->levels, 1));
    }
    fputs("</Collection>\n</VTKFile>\n", out);
    return NS_OK;
}
