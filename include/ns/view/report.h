/* One self-contained HTML page on a run. */
#ifndef NS_REPORT_H
#define NS_REPORT_H

#include "ns/base/options.h"

#include <stdio.h>

/* `overrides` are applied to each level's case, as for ns-info. */
ns_status ns_report(const char *folder, const ns_words *overrides, FILE *out);

#endif
