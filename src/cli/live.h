/*
 * Shows a flight on stderr as it happens: a map from above and a status line. A thread of its own
 * does the drawing, so a slow terminal loses samples and never delays the flight.
 */
#ifndef HS_CLI_LIVE_H
#define HS_CLI_LIVE_H

#include "sim/flight.h"

struct hs_live;

/*
 * Borrows the plan until the stop. NULL when stderr is no terminal, or without memory or a thread;
 * the other calls accept that. Draws nothing before the first sample.
 */
struct hs_live *hs_live_start(const struct hs_flight_plan *plan);

/* From one thread. Wait-free. */
void hs_live_show(struct hs_live *live, const struct hs_sample *sample);

/* Waits for the terminal. Leaves the last map on it, and frees `live`. */
void hs_live_stop(struct hs_live *live);

#endif
