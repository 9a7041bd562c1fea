/* VTK's XML formats: a .vtu for one time, and a .pvd that lists one of those for each time. */
#include "export_formats.h"

#include "ns/base/markup.h"
#include "ns/view/info.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

/* VTK's quadratic edge, triangle and tetrahedron, by their dimension. */
static const uint8_t cell_types[] = {0, 21, 22, 24};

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

static void write_fields(const ns_grid *g, bool on_cells, FILE *out)
{
    fputs(on_cells ? "<CellData>\n" : "<PointData>\n", out);
    for (const ns_field *f = g->field; f < g->field + g->count; f++)
        if (f->on_cells == on_cells)
            write_array("Float64", f->name, f->components, f->value,
                        (ptrdiff_t)sizeof(double) * ns_grid_rows(g, f) * f->components, out);
    fputs(on_cells ? "</CellData>\n" : "</PointData>\n", out);
}

static void write_number(const char *name, double value, FILE *out)
{
    fprintf(out, "<DataArray type=\"Float64\" Name=\"%s\" NumberOfTuples=\"1\" format=\"ascii\">%s</DataArray>", name,
            ns_exact(value).text);
}

ns_status ns_write_vtu(const ns_grid *g, double time, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    const ptrdiff_t cells = g->cell_count;
    int *offsets;
    uint8_t *types;
    NS_NEW(&scratch, offsets, cells);
    NS_NEW(&scratch, types, cells);
    for (int cell = 0; cell < cells; cell++) {
        offsets[cell] = (cell + 1) * ns_grid_cell_size(g);
        types[cell] = cell_types[g->dim];
    }
    fprintf(out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%sEndian\" "
            "header_type=\"UInt64\">\n<UnstructuredGrid>\n",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little");
    fputs("<FieldData>", out);
    write_number("TimeValue", time, out);
    if (g->shear->mean) {
        write_number("mean_from", g->shear->from, out);
        write_number("mean_to", g->shear->to, out);
    }
    fputs("</FieldData>\n", out);
    fprintf(out, "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%td\">\n<Points>\n", g->point_count, cells);
    write_array("Float64", "Points", 3, g->x, (ptrdiff_t)sizeof *g->x * g->point_count, out);
    fputs("</Points>\n<Cells>\n", out);
    write_array("Int32", "connectivity", 1, g->node, (ptrdiff_t)sizeof(int) * cells * ns_grid_cell_size(g), out);
    write_array("Int32", "offsets", 1, offsets, (ptrdiff_t)sizeof(int) * cells, out);
    write_array("UInt8", "types", 1, types, cells, out);
    fputs("</Cells>\n", out);
    write_fields(g, false, out);
    write_fields(g, true, out);
    fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", out);
    return NS_OK;
}

static ns_status write_piece(const char *folder, const ns_grid *g, int level, FILE *index)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_snapshot *s = g->snapshot;
    const char *path = NULL, *slash = strrchr(folder, '/');
    ns_output *output = NULL;
    FILE *out = NULL;
    NS_TRY(ns_grid_load(g, level));
    NS_TRY(ns_format(&scratch, &path, "%s/step-%06d.vtu", folder, level));
    NS_TRY(ns_output_open(&scratch, path, false, false, &output));
    NS_TRY(ns_output_stream(&scratch, output, &out));
    NS_TRY(ns_write_vtu(g, ns_snapshot_time(s, level), out));
    fprintf(index, "<DataSet timestep=\"%s\" file=\"", ns_exact(ns_snapshot_time(s, level)).text);
    ns_print_escaped(slash ? path + (slash + 1 - folder) : path, index);
    fputs("\"/>\n", index);
    return ns_output_commit_stream(output, out);
}

ns_status ns_write_pvd(const ns_series_target *target, const ns_grid *g, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_snapshot *s = g->snapshot;
    const char *folder = NULL;
    NS_TRY(ns_format(&scratch, &folder, "%.*s_files",
                     (int)strlen(target->path) - (ns_ends_with(target->path, ".pvd") ? 4 : 0), target->path));
    if (mkdir(folder, 0777) && errno != EEXIST)
        return ns_fail("%s: cannot make this folder: %s", folder, strerror(errno));
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n", out);
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(target->log);
    for (int level = 0; level < NS_MAX(s->levels, 1); level = ns_export_next(target, s, level)) {
        NS_TRY(write_piece(folder, g, level, out));
        ns_progress_update(&progress, (double)level / NS_MAX(s->levels, 1));
    }
    fputs("</Collection>\n</VTKFile>\n", out);
    return NS_OK;
}
