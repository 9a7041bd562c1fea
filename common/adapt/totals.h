/* From the sums over all steps to the error bar E and the indicators. */
#ifndef NS_TOTALS_H
#define NS_TOTALS_H

#include "estimator.h"

/* Fills in the totals and the indicators of the work's estimate. */
ns_status ns_estimate_total(ns_pool *pool, const ns_estimator *estimator, ns_estimation *work);

#endif
