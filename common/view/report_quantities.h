/* The report's part on the numbers: each with its bar, how it has converged, its sensitivities, and its course in time.
 */
#ifndef NS_REPORT_QUANTITIES_H
#define NS_REPORT_QUANTITIES_H

#include "page.h"

#include "ns/store/record.h"

enum { NS_REPORT_LEVELS = 100, NS_COURSE_COLUMNS = NS_TOTAL_COUNT + 6 };

/* A quantity from level to level. */
typedef struct ns_course {
    int levels;
    double column[NS_COURSE_COLUMNS][NS_REPORT_LEVELS];
} ns_course;

void ns_course_add(ns_course *course, const ns_record *level, int quantity);

/* course[quantities] ends with the record `last`. */
ns_status ns_report_quantities(const ns_record *last, const ns_course *course, ns_page *page);

#endif
