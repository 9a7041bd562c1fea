#include "gmsh_model.h"

#include "ns/geometry_file.h"
#include "ns/info.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
        model->groups_are_entities = strtod(format + strlen(header), NULL) < 3;
        text = format;
    }
    if (as_is || (!is_mesh && only_line_ends_differ(bytes, size, text)))
        return NS_OK;
    if (model->is_script)
        NS_TRY(ns_geometry_relocate(&scratch, *path, text, &text));
    return ns_temporary_text(pool, is_mesh ? "mesh.msh" : "geometry.geo", text, path);
}

/* How many entities of this dimension have elements. */
static ns_status count_meshed(int dim, int *entities, int *meshed)
{
    NS_SCOPED ns_pool scratch = {0};
    int *tags = NULL;
    NS_TRY(ns_gmsh_entities(&scratch, dim, entities, &tags));
    *meshed = 0;
    for (int i = 0; i < *entities; i++) {
        int *types = NULL;
        size_t count = 0;
        NS_GMSH(gmshModelMeshGetElementTypes, &types, &count, dim, tags[i]);
        gmshFree(types);
        *meshed += count > 0;
    }
    return NS_OK;
}

/* A script that has made its whole mesh, perhaps to refine or optimise it, keeps that. */
static ns_status generate(const ns_case *c, ns_model *model)
{
    int entities = 0, meshed = 0;
    NS_TRY(count_meshed(model->dim, &entities, &meshed));
    if (meshed == entities && c->mesh.size_factor == 1)
        return NS_OK;
    double factor = 1;
    NS_GMSH(gmshOptionGetNumber, "Mesh.MeshSizeFactor", &factor);
    NS_GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFactor", factor * c->mesh.size_factor);
    if (c->mesh.size_factor != 1)
        NS_GMSH(gmshOptionSetNumber, "Mesh.FlexibleTransfinite", 1);
    NS_GMSH(gmshOptionSetNumber, "Mesh.ElementOrder", 1);
    NS_GMSH(gmshOptionSetNumber, "General.NumThreads", 1); /* so that the same file gives the same mesh */
    if (meshed && c->mesh.size_factor != 1)
        NS_GMSH(gmshModelMeshClear, NULL, 0);
    NS_GMSH(gmshModelMeshGenerate, model->dim);
    return ns_gmsh_check(0);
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

/* `file` is `path`, or its copy. */
static ns_status open_model(const ns_case *c, const char *path, const char *file, ns_model *model)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *options = NULL;
    NS_TRY(ns_format(&scratch, &options, "%s.opt", path));
    /* In MSH 2 one entity may hold elements of different groups, and Gmsh would put it whole into each of them. */
    NS_GMSH(gmshOptionSetNumber, "Mesh.SwitchElementTags", model->groups_are_entities);
    NS_GMSH(gmshOpen, file);
    if (file != path && !access(options, R_OK))
        NS_GMSH(gmshMerge, options);
    NS_TRY(check_last_error());
    NS_GMSH(gmshOptionSetNumber, "General.Terminal", 0);
    NS_GMSH(gmshOptionSetNumber, "General.Verbosity", 1);
    NS_GMSH(gmshOptionSetNumber, "General.AbortOnError", 1);
    NS_GMSH(gmshOptionGetNumber, "Mesh.ScalingFactor", &model->scale);
    model->scale *= c->mesh.scale;
    for (model->dim = 3; model->dim >= 2; model->dim--) {
        int entities = 0, meshed = 0;
        NS_TRY(count_meshed(model->dim, &entities, &meshed));
        if (model->is_script ? entities : meshed)
            return model->is_script ? generate(c, model) : NS_OK;
    }
    return ns_fail(model->is_script
                       ? "it defines no surface or volume; add a Plane Surface for the fluid"
                       : "it has no triangles or tetrahedra. Gmsh saves only what is in a physical group: add a "
                         "Physical Surface, or give us the .geo");
}

ns_status ns_model_load(ns_pool *pool, const ns_case *c, const char *path, ns_model *model)
{
    const char *slash = strrchr(path, '/');
    *model = (ns_model){.name = slash ? slash + 1 : path,
                        .is_script = ns_ends_with(path, ".geo") || ns_ends_with(path, ".geo_unrolled")};
    if (!model->is_script && !ns_ends_with(path, ".msh"))
        return ns_fail("%s is neither a .geo nor a .msh; for other formats, write a .geo that merges the file", path);
    if (!model->is_script && (c->mesh.size_factor != 1 || (c->mesh.parameters && c->mesh.parameters->count)))
        return ns_fail("%s is a finished mesh, so mesh.size_factor and [parameters] cannot act on it; use its .geo",
                       path);
    const char *file = path;
    NS_TRY(prepare_file(pool, model, &file));
    NS_TRY(start_with_parameters(pool, c, path));
    return ns_at(open_model(c, path, file, model), path);
}

/* Gmsh lists no group that is empty, but it remembers the name. */
static ns_status add_empty_groups(ns_pool *pool, int dim, int *count, ns_group **groups)
{
    enum { TAGS_TRIED = 1000 };
    const int listed = *count;
    for (int tag = 1, next = 0; tag <= TAGS_TRIED; tag++) {
        while (next < listed && (*groups)[next].tag < tag)
            next++;
        if (next < listed && (*groups)[next].tag == tag)
            continue;
        char *name = NULL;
        NS_GMSH(gmshModelGetPhysicalName, dim, tag, &name);
        if (!name[0]) {
            gmshFree(name);
            continue;
        }
        NS_TRY(ns_gmsh_own(pool, name));
        NS_GROW(pool, *groups, *count + 1);
        (*groups)[(*count)++] = (ns_group){.name = name, .tag = tag};
    }
    return NS_OK;
}

ns_status ns_model_groups(ns_pool *pool, const ns_model *model, int dim, int *count, ns_group **groups)
{
    int *tags = NULL;
    size_t length = 0;
    if (model->groups_are_entities)
        NS_GMSH(gmshModelGetEntities, &tags, &length, dim);
    else
        NS_GMSH(gmshModelGetPhysicalGroups, &tags, &length, dim);
    NS_TRY(ns_gmsh_own(pool, tags));
    NS_NEW(pool, *groups, (ptrdiff_t)length / 2);
    *count = 0;
    for (size_t i = 1; i < length; i += 2) {
        if (model->groups_are_entities && !tags[i])
            continue;
        ns_group *g = &(*groups)[(*count)++];
        char *name = NULL;
        size_t entities = 1;
        *g = (ns_group){.tag = tags[i], .root = &tags[i]};
        NS_GMSH(gmshModelGetPhysicalName, dim, g->tag, &name);
        NS_TRY(ns_gmsh_own(pool, name));
        NS_TRY(ns_trim(pool, name, (ptrdiff_t)strlen(name), &g->name));
        if (!model->groups_are_entities) {
            NS_GMSH(gmshModelGetEntitiesForPhysicalGroup, dim, g->tag, &g->root, &entities);
            NS_TRY(ns_gmsh_own(pool, g->root));
        }
        g->root_count = (int)entities;
    }
    return dim < model->dim ? add_empty_groups(pool, dim, count, groups) : NS_OK;
}
