#include "rt/step_stats.h"

#include "rt/clock.h"

void hs_step_run(struct hs_step_stats *stats, hs_step_function *step, void *context, int64_t now_ns)
{
    int64_t cpu_before_ns = hs_clock_thread_cpu_ns();
    step(context, now_ns);
    hs_histogram_record(&stats->cpu, hs_clock_thread_cpu_ns() - cpu_before_ns);
    hs_tally_add(&stats->steps, 1);
}

void hs_step_stats_copy(struct hs_step_stats *copy, const struct hs_step_stats *source)
{
    hs_tally_set(&copy->steps, hs_tally_read(&source->steps));
    hs_tally_set(&copy->deadline_misses, hs_tally_read(&source->deadline_misses));
    hs_histogram_copy(&copy->wake, &source->wake);
    hs_histogram_copy(&copy->cpu, &source->cpu);
    hs_histogram_copy(&copy->response, &source->response);
    for (int i = 0; i < HS_COUNTER_COUNT; i++) {
        hs_tally_set(&copy->counters.value_plus_one[i],
                     hs_tally_read(&source->counters.value_plus_one[i]));
    }
}
