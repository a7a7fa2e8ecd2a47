/* Clean Path: removes the points of a grid path that line of sight makes needless. */
#ifndef HS_PLAN_CLEAN_PATH_H
#define HS_PLAN_CLEAN_PATH_H

#include "plan/window.h"

/*
 * A point goes when the line past it is clear and costs no more, so the clearance that the search
 * paid for is kept. The ends stay. Returns the cost, in metres. Tries a bounded number of lines
 * for each point; no allocation.
 */
double hs_clean_path(const struct hs_window *window, struct hs_path *path);

#endif
