#include "page.h"

#include "ns/base/markup.h"
#include "ns/base/temporary.h"
#include "ns/base/text.h"

#include <fcntl.h>
#include <omp.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct ns_drawing {
    const char *type, *script_path, *image_path;
    FILE *script; /* until it is complete */
    long place;   /* in the text */
    pid_t child;  /* until it has ended */
    bool is_drawn;
    struct ns_drawing *next;
} drawing;

static void close_text(void *object)
{
    ns_page *page = object;
    fclose(page->out);
    free(page->text);
}

ns_status ns_page_create(ns_pool *pool, ns_page **made)
{
    ns_page *page;
    NS_NEW(pool, page, 1);
    *made = page;
    page->pool = pool;
    page->out = open_memstream(&page->text, &page->size);
    return page->out ? ns_pool_defer(pool, close_text, page) : ns_out_of_memory();
}

static void await(void *object)
{
    drawing *d = object;
    int outcome = 0;
    if (d->script)
        fclose(d->script);
    if (d->child)
        d->is_drawn = waitpid(d->child, &outcome, 0) >= 0 && !outcome;
    d->script = NULL;
    d->child = 0;
}

static ns_status cannot_write(void)
{
    return ns_fail("cannot write a temporary file; make room in TMPDIR");
}

ns_status ns_page_begin_image(ns_page *page, const char *type, FILE **script)
{
    drawing *d;
    NS_NEW(page->pool, d, 1);
    *(page->last ? &page->last->next : &page->first) = d;
    page->last = d;
    *d = (drawing){.type = type, .place = ftell(page->out)};
    NS_TRY(ns_temporary_name(page->pool, "script", &d->script_path));
    NS_TRY(ns_temporary_name(page->pool, "image", &d->image_path));
    NS_TRY(ns_pool_defer(page->pool, await, d));
    *script = d->script = fopen(d->script_path, "wbe");
    return d->script ? NS_OK : cannot_write();
}

ns_status ns_page_draw_image(ns_page *page)
{
    drawing *d = page->last;
    const bool is_written = !fflush(d->script) && !ferror(d->script);
    fclose(d->script);
    d->script = NULL;
    if (!is_written)
        return cannot_write();
    if (!page->running++)
        page->oldest_running = d;
    if (page->running > omp_get_max_threads()) {
        await(page->oldest_running);
        page->oldest_running = page->oldest_running->next;
        page->running--;
    }
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, d->script_path, O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, d->image_path, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    const int error = posix_spawnp(&child, "gnuplot", &actions, NULL, (char *const[]){"gnuplot", "-d", NULL}, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return ns_fail("cannot run gnuplot, which draws the plots; install it (gnuplot-nox on Debian)");
    d->child = child;
    return NS_OK;
}

static ns_status print_image(drawing *d, FILE *out)
{
    enum { LARGEST_IMAGE = 1 << 28 };
    NS_SCOPED ns_pool scratch = {0};
    char *bytes = NULL;
    ptrdiff_t size = 0;
    await(d);
    if (!d->is_drawn)
        return ns_fail("gnuplot failed; it needs its svg and pngcairo terminals, and room in TMPDIR");
    NS_TRY(ns_read_file(&scratch, d->image_path, LARGEST_IMAGE, &bytes, &size));
    fprintf(out, "<img alt=\"\" src=\"data:image/%s;base64,", d->type);
    ns_print_base64(NULL, 0, bytes, size, out);
    fputs("\">", out);
    return NS_OK;
}

ns_status ns_page_print(ns_page *page, FILE *out)
{
    size_t printed = 0;
    if (fflush(page->out) || ferror(page->out))
        return ns_out_of_memory();
    for (drawing *d = page->first; d; d = d->next) {
        fwrite(page->text + printed, 1, (size_t)d->place - printed, out);
        printed = (size_t)d->place;
        NS_TRY(print_image(d, out));
    }
    fwrite(page->text + printed, 1, page->size - printed, out);
    return NS_OK;
}
