/* Opens a user's geometry file in Gmsh, whatever its format. */
#include "gmsh_model.h"

#include "ns/base/temporary.h"
#include "ns/cad/geometry_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Starts Gmsh with a -setnumber for each of the case's [parameters]. */
static ns_status start_with_parameters(ns_pool *pool, const ns_case *c, const char *path)
{
    const ns_section *parameters = c->mesh.parameters;
    ns_words arguments = {0};
    NS_TRY(ns_words_add(pool, &arguments, "gmsh"));
    for (int i = 0; parameters && i < parameters->count; i++) {
        const ns_entry *entry = &parameters->entry[i];
        const char *text = NULL;
        double value = 0;
        NS_TRY(ns_number(entry, &c->constants, &value));
        NS_TRY(ns_at(ns_geometry_check_parameter(path, entry->key), entry->place));
        NS_TRY(ns_format(pool, &text, "%s", ns_exact(value).text));
        NS_TRY(ns_words_add(pool, &arguments, "-setnumber"));
        NS_TRY(ns_words_add(pool, &arguments, entry->key));
        NS_TRY(ns_words_add(pool, &arguments, text));
    }
    return ns_gmsh_start(pool, &arguments);
}

static bool only_line_ends_differ(const char *bytes, ptrdiff_t size, const char *text)
{
    for (ptrdiff_t i = 0; i < size; i++)
        if (!(bytes[i] == '\r' && bytes[i + 1] == '\n') && bytes[i] != *text++)
            return false;
    return true;
}

/* The file to give Gmsh: the user's, or a copy in plain UTF-8. Gmsh runs what it does not recognise as a script, so a
 * .msh must show that it is a mesh. */
static ns_status prepare_file(ns_pool *pool, ns_model *model, const char **path)
{
    NS_SCOPED ns_pool scratch = {0};
    char *bytes = NULL;
    ptrdiff_t size = 0;
    NS_TRY(ns_read_file(&scratch, *path, NS_MAX_GEOMETRY_BYTES, &bytes, &size));
    const char *text = bytes;
    static const char header[] = "$MeshFormat";
    const bool is_mesh = ns_ends_with(*path, ".msh");
    /* Gmsh's mesh reader loses its place in some files with CR LF. A mesh with zero bytes is binary. */
    const bool as_is =
        is_mesh && !strncmp(bytes, header, strlen(header)) && (!strchr(bytes, '\r') || (ptrdiff_t)strlen(bytes) < size);
    if (!as_is)
        NS_TRY(ns_at(ns_decode(&scratch, bytes, size, &text), *path));
    if (is_mesh) {
        const char *start = text + strspn(text, " \t\n"), *format = strstr(start, header);
        if (!format || (format != start && strncmp(start, "$Comments", strlen("$Comments")) != 0))
            return ns_fail("%s is not a Gmsh mesh of version 2.2 or 4.1; save it from Gmsh in one of those", *path);
        model->groups_are_entities = strtod(format + strlen(header), NULL) < 3; /* the version */
        model->lists_periodic = model->groups_are_entities && ns_msh_has_translation(bytes, size, &model->translations);
        text = format;
    }
    if (as_is || (!is_mesh && only_line_ends_differ(bytes, size, text)))
        return NS_OK;
    if (!is_mesh)
        NS_TRY(ns_geometry_relocate(&scratch, *path, text, &text));
    return ns_temporary_text(pool, is_mesh ? "mesh.msh" : "geometry.geo", text, path);
}

/* A script can silence the log, but not this. */
static ns_status check_last_error(void)
{
    char *message = NULL;
    NS_TRY(ns_gmsh_check(0));
    NS_GMSH(gmshLoggerGetLastError, &message);
    const ns_status status = message[0] ? ns_fail("Gmsh failed: %s", message) : NS_OK;
    gmshFree(message);
    return status;
}

/* Adds the cause and the remedy to those of Gmsh's messages that have neither. */
static ns_status explain(const char *path, ns_status failure)
{
    const char *message = failure->message, *advice = NULL;
    if ((strstr(message, "Unable to open file") || strstr(message, "output file format")) && ns_geometry_saves(path))
        advice =
            "if that comes from its Save line, remove the line, which ns-mesh does not need, or have it name a .msh "
            "in a folder that you can write";
    else if (strstr(message, "No elements in volume"))
        advice = NS_EMPTY_VOLUME_ADVICE;
    if (!advice)
        return failure;
    int length = (int)strlen(message);
    while (length && message[length - 1] == ' ')
        length--;
    const ns_status explained = ns_fail("%.*s; %s", length, message, advice);
    ns_status_free(failure);
    return explained;
}

/* `file` is `path`, or its copy. */
static ns_status open_file(ns_geometry_format format, const char *path, const char *file, ns_model *model)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *options = NULL;
    NS_TRY(ns_format(&scratch, &options, "%s.opt", path));
    /* In MSH 2 one entity may hold elements of different groups, and Gmsh would put it whole into each of them. */
    NS_GMSH(gmshOptionSetNumber, "Mesh.SwitchElementTags", model->groups_are_entities);
    NS_GMSH(gmshOptionSetNumber, "Mesh.PartitionConvertMsh2", 0); /* which would renumber those entities */
    if (format == NS_FORMAT_CAD)
        NS_TRY(ns_open_cad(file));
    else if (format == NS_FORMAT_STL)
        NS_TRY(ns_open_stl(file, model));
    else
        NS_GMSH(gmshOpen, file);
    if (file != path && !access(options, R_OK))
        NS_GMSH(gmshMerge, options);
    return check_last_error();
}

static ns_status find_dimension(ns_model *model)
{
    NS_SCOPED ns_pool scratch = {0};
    for (model->dim = 3; model->dim >= 2; model->dim--) {
        int count = 0, *tags = NULL;
        bool meshed = false;
        NS_TRY(ns_gmsh_entities(&scratch, model->dim, &count, &tags));
        NS_TRY(ns_gmsh_is_meshed(model->dim, -1, &meshed));
        if (model->has_geometry ? count > 0 : meshed)
            return NS_OK;
    }
    return ns_fail(model->has_geometry
                       ? "it defines no surface or volume; add a Plane Surface for the fluid"
                       : "it has no triangles or tetrahedra. Gmsh saves only what is in a physical group: add a "
                         "Physical Surface, or give us the .geo");
}

/* Restores the options that a script may have changed, and meshes the model unless it is a mesh already. */
static ns_status set_up(const ns_case *c, const ns_log *log, ns_model *model)
{
    NS_GMSH(gmshOptionSetNumber, "General.Terminal", 0);
    NS_GMSH(gmshOptionSetNumber, "General.Verbosity", 1);
    NS_GMSH(gmshOptionSetNumber, "General.AbortOnError", 1);
    NS_GMSH(gmshOptionGetNumber, "Mesh.ScalingFactor", &model->scale);
    model->scale *= c->mesh.scale;
    NS_TRY(find_dimension(model));
    if (model->has_geometry)
        return ns_model_generate(c, log, model);
    return c->mesh.size_factor == 1
               ? NS_OK
               : ns_fail(
                     "it is a finished mesh, so mesh.size_factor cannot apply to it; remove the key, or use its .geo");
}

ns_status ns_model_load(ns_pool *pool, const ns_case *c, const ns_log *log, const char *path, ns_model *model)
{
    const char *slash = strrchr(path, '/'), *file = path;
    const ns_geometry_format format = ns_geometry_format_of(path);
    *model = (ns_model){.name = slash ? slash + 1 : path,
                        .has_geometry = format != NS_FORMAT_MSH && format != NS_FORMAT_UNV};
    if (format == NS_FORMAT_OTHER)
        return ns_fail(
            "%s is not a .geo, .msh, .step, .iges, .brep, .stl or .unv; export it as one of those, or convert a "
            "mesh to .msh with a tool such as meshio",
            path);
    if (format != NS_FORMAT_SCRIPT && c->mesh.parameters && c->mesh.parameters->count)
        return ns_fail("%s is no script, so [parameters] cannot act on it; remove them, or use a .geo", path);
    if (access(path, R_OK))
        return ns_fail("%s: cannot open it: %s", path, strerror(errno));
    if (format == NS_FORMAT_SCRIPT || format == NS_FORMAT_MSH)
        NS_TRY(prepare_file(pool, model, &file));
    NS_TRY(start_with_parameters(pool, c, path));
    ns_status failure = open_file(format, path, file, model);
    failure = failure ? failure : set_up(c, log, model);
    return failure ? ns_at(explain(path, failure), path) : NS_OK;
}
