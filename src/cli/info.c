#include <math.h>

#include "cli/report.h"
#include "eigen/figures.h"
#include "store/result.h"

static void report_snapshots(mw_report *report, const mw_result *result)
{
    const size_t last = result->snapshots - 1;
    mw_report_number(report, "time", result->times[last]);
    mw_report_number(report, "first_energy", result->energy[0]);
    mw_report_number(report, "energy", result->energy[last]);
    for (int norm = 0; norm < 2 && result->error[norm]; norm++) {
        double worst = 0;
        for (size_t k = 0; k <= last; k++)
            worst = fmax(worst, result->error[norm][k]);
        mw_report_number(report, norm ? "error_max" : "error_l2", worst);
    }
}

static void report_modes(mw_scope *scope, mw_report *report, const mw_result *result)
{
    const char *columns[MW_FIGURES + 1] = {0};
    const double *figures[MW_FIGURES];
    size_t count = 0;
    for (int k = 0; k < MW_FIGURES; k++)
        if ((figures[count] = mw_result_figure(result, mw_figure_names[k])))
            columns[count++] = mw_figure_names[k];
    double *values = MW_NEW(scope, double, count * result->snapshots);
    for (size_t k = 0; k < count * result->snapshots; k++)
        values[k] = figures[k % count][k / count];
    mw_report_table(report, "modes", columns, values, result->snapshots);
}

static void info(mw_invocation *call)
{
    const mw_result *result = mw_result_open_any(call->scope, call->operands[0]);
    mw_report report = mw_report_new(call);
    mw_report_text(&report, "file", result->path);
    mw_report_text(&report, "title", result->title);
    mw_report_text(&report, "status", result->status);
    mw_report_text(&report, "moltwave_version", result->version);
    mw_report_sizes(&report, "grid", result->count, result->dimension);
    mw_report_number(&report, "active_nodes", (double)result->active_nodes);
    mw_report_number(&report, "spacing", mw_result_spacing(result));
    if (result->of_modes) {
        report_modes(call->scope, &report, result);
        mw_report_print(&report, call);
        return;
    }
    mw_report_number(&report, "steps", (double)result->steps);
    mw_report_number(&report, "dt", result->dt);
    mw_report_number(&report, "snapshots", (double)result->snapshots);
    if (result->snapshots)
        report_snapshots(&report, result);
    if (!isnan(result->predicted)) {
        mw_report_number(&report, "error_predicted", result->predicted);
        mw_report_number(&report, "frequency_error_predicted", result->frequency_predicted);
    }
    if (!isnan(result->estimate))
        mw_report_number(&report, "error_estimate", result->estimate);
    mw_report_texts(&report, "probes", result->probe_names, result->probes);
    mw_report_text(&report, "kernel", result->kernel);
    mw_report_number(&report, "step_seconds", result->step_seconds);
    if (report.json)
        mw_report_text(&report, "inputs_hash", result->inputs);
    if (result->frequency_count)
        mw_report_table(&report, "transform", (const char *[]){"frequency", NULL},
                        result->frequencies, result->frequency_count);
    mw_report_print(&report, call);
}

const mw_command mw_info_command = {"info",
                                    "OUT.h5",
                                    "Summarise a result",
                                    "  moltwave info cavity.h5\n  moltwave info cavity.h5 --json\n",
                                    1,
                                    1,
                                    (const mw_option[]){MW_JSON_OPTION, {0}},
                                    info};
