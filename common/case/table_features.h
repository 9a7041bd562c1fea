/* Tells a table's sharp kinks from the slight ones that sampling and noise leave at every row. This only steers steps
 * and cuts: the estimate integrates over all rows, whatever is decided here. */
#ifndef NS_TABLE_FEATURES_H
#define NS_TABLE_FEATURES_H

#include "table.h"

/* Sets the corners, the noise and the grain. */
ns_status ns_table_find_features(ns_pool *pool, ns_data_table *table);

#endif
