/*
 * The driver for tests and campaigns: one thread runs every stage on a virtual clock, so that the
 * same inputs give the same commands bit for bit. It records steps and CPU time only.
 */
#ifndef HS_PIPELINE_LOCKSTEP_H
#define HS_PIPELINE_LOCKSTEP_H

#include "pipeline/pipeline.h"

struct hs_lockstep {
    struct hs_pipeline *pipeline;
    const struct hs_observer *observer;
    int64_t due_ns[HS_STAGE_COUNT];
    bool stalled[HS_STAGE_COUNT]; /* set one to see what happens when that stage hangs */
};

/* All calls are from one thread. `observer` may be NULL. */
void hs_lockstep_begin(struct hs_lockstep *lockstep, struct hs_pipeline *pipeline,
                       const struct hs_observer *observer);

/* Runs, in the order that data flows, each stage that is due or was woken; then housekeeping. */
void hs_lockstep_advance(struct hs_lockstep *lockstep, int64_t now_ns);

void hs_lockstep_end(struct hs_lockstep *lockstep);

#endif
