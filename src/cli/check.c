#include <math.h>

#include "cli/setup.h"
#include "geometry/model.h"
#include "geometry/volume.h"
#include "picture/preview.h"
#include "solver/advice.h"
#include "solver/measure.h"
#include "solver/tune.h"
#include "store/writer.h"

static void add_extent(mw_text *out, const mw_bounds *box, int dimension)
{
    for (int a = 0; a < dimension; a++)
        mw_text_print(out, "%s%s = [%.9g, %.9g]", a ? ", " : "", mw_axis_names[a], box->low[a],
                      box->high[a]);
}

static void report_geometry(mw_scope *scope, mw_report *report, const mw_problem *problem)
{
    const mw_region *region = &problem->region;
    const char **lines = NULL;
    size_t count = 0;
    mw_text box = {.scope = scope};
    const mw_bounds bounds = mw_region_box(region);
    add_extent(&box, &bounds, region->dimension);
    mw_report_text(report, "box", box.data);
    mw_report_number(report, "volume", mw_region_volume(scope, region, problem->axisymmetric));
    for (int k = 0; k < region->shape_count + problem->materials.shape_count; k++) {
        const mw_shape *shape = k < region->shape_count
                                    ? &region->shapes[k]
                                    : &problem->materials.shapes[k - region->shape_count];
        mw_text line = {.scope = scope};
        if (!shape->model || shape->part)
            continue;
        mw_text_print(&line, "%s: extent ", shape->name);
        add_extent(&line, &shape->model->bounds, region->dimension);
        mw_text_print(&line, "; %zu %s; bodies: %zu; file's units: %s", shape->model->piece_count,
                      shape->model->mesh ? "triangles" : "edges", shape->model->body_count,
                      shape->model->unit ? shape->model->unit : "not stated");
        *MW_APPEND(scope, lines, count) = line.data;
    }
    mw_report_texts(report, "files", lines, count);
}

static void check(mw_invocation *call)
{
    mw_scenario *scenario = mw_setup_scenario(call);
    const mw_problem *problem = &scenario->problem;
    const char *preview = mw_option_text(call, "preview");
    if (!preview && mw_option_text(call, "slice"))
        mw_refuse(call->scope, MW_NOWHERE,
                  "--slice chooses the plane of a picture; add --preview OUT.png");
    /* The picture comes first: it helps most when the scenario is about to be refused. */
    if (preview && call->team->rank == 0)
        mw_preview(call->scope, problem, mw_option_text(call, "slice"), preview);
    if (problem->accuracy > 0)
        scenario =
            mw_scenario_with(call->scope, scenario,
                             &mw_tuner_new(call->scope, problem, call->team)->chosen.settings);
    const mw_simulation *simulation = mw_setup_simulation(call, scenario, (mw_options){0});
    if (problem->has_exact)
        mw_measure_error(simulation, (double[2]){0});
    const double snapshots = mw_snapshot_count(simulation),
                 samples = problem->probe_count ? (double)simulation->plan->steps + 1 : 0;
    mw_show_warnings(call);
    mw_report report = mw_report_new(call);
    mw_setup_report(&report, simulation);
    report_geometry(call->scope, &report, problem);
    mw_report_number(&report, "snapshots", snapshots);
    mw_report_bytes(&report, "memory", simulation->plan->bytes);
    mw_report_bytes(&report, "output",
                    mw_snapshot_bytes(simulation) *
                            (snapshots + 0.125 + 2 * (double)problem->output.frequency_count) +
                        samples * ((double)problem->probe_count + 1) * sizeof(double));
    mw_report_number(&report, "seconds_predicted", mw_seconds_of(simulation->plan));
    const mw_candidate cure = mw_cure(simulation);
    size_t count = 0;
    const char **advice = isfinite(cure.error) ? mw_settings_text(call->scope, simulation->problem,
                                                                  &cure.settings, &count)
                                               : NULL;
    mw_report_texts(&report, "advice", advice, count);
    if (count)
        mw_report_number(&report, "advice_cost", cure.seconds / mw_seconds_of(simulation->plan));
    mw_report_text(&report, "exact", problem->has_exact ? "yes" : "no");
    if (report.json)
        mw_report_text(&report, "inputs_hash", mw_scenario_hash(scenario));
    mw_report_print(&report, call);
}

const mw_command mw_check_command = {
    "check",
    "FILE",
    "Validate a scenario, and show what running it would take",
    "  moltwave check cavity.cfg --preview walls.png\n  moltwave check cavity.cfg --refine 3 "
    "--json\n",
    1,
    1,
    (const mw_option[]){
        {"preview", "OUT.png", "draw the scenario, as .png, .svg or .pdf", 0},
        {"slice", "AXIS=AT", "the plane to draw in 3D (default: three, through the middle)", 0},
        MW_SETUP_OPTIONS,
        {0}},
    check,
    .collective = true};
