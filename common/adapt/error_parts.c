#include "ns/adapt/error_parts.h"

#define NAME(name) #name,
const char *const ns_total_names[NS_TOTAL_COUNT] = {NS_TOTALS(NAME)};
const char *const ns_step_names[NS_STEP_COLUMNS] = {"space", "time", "momentum", "continuity", "data", "steering"};
const char *const ns_evidence_names[NS_EVIDENCE_COUNT] = {NS_EVIDENCE(NAME)};
