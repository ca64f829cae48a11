#include <math.h>

#include "cli/command.h"
#include "picture/canvas.h"
#include "picture/render.h"

static size_t nearest(const double *values, size_t count, double wanted)
{
    size_t best = 0;
    for (size_t k = 1; k < count; k++)
        best = fabs(values[k] - wanted) < fabs(values[best] - wanted) ? k : best;
    return best;
}

static mw_subject choose_subject(const mw_invocation *call, const char *path)
{
    const bool moving = mw_picture_moves(call->scope, path, true),
               phase = mw_option_text(call, "phase");
    const bool transform = phase || mw_option_text(call, "frequency"),
               probes = mw_option_text(call, "probes");
    if (phase && mw_option_decibels(call) > 0)
        mw_refuse(call->scope, MW_NOWHERE, "a phase has no decibels; leave out --db, or --phase");
    if (moving + transform + probes + !!mw_option_text(call, "time") +
                !!mw_option_text(call, "index") >
            1 ||
        (probes && mw_option_text(call, "slice")))
        mw_refuse(call->scope, MW_NOWHERE,
                  "choose one thing to draw: --time, --index, --probes, --frequency, or a .gif of "
                  "the whole run");
    return moving      ? MW_SHOW_RUN
           : probes    ? MW_SHOW_PROBES
           : phase     ? MW_SHOW_PHASE
           : transform ? MW_SHOW_AMPLITUDE
                       : MW_SHOW_FIELD;
}

static size_t choose_frequency(const mw_invocation *call, const mw_result *result)
{
    if (result->frequency_count == 0)
        mw_refuse(call->scope, MW_NOWHERE,
                  "'%s' holds no Fourier transform; set output.frequencies and run it again",
                  result->path);
    const double wanted = mw_option_number(call, "frequency", 0, INFINITY, result->frequencies[0]);
    const size_t index = nearest(result->frequencies, result->frequency_count, wanted);
    if (fabs(result->frequencies[index] - wanted) > 1e-2 * wanted)
        mw_refuse(call->scope, MW_NOWHERE,
                  "'%s' has no transform at frequency %g; the nearest is %.7g", result->path,
                  wanted, result->frequencies[index]);
    return index;
}

static size_t choose_snapshot(const mw_invocation *call, const mw_result *result)
{
    const int count = (int)fmin((double)result->snapshots, 1e9);
    if (count == 0)
        mw_refuse(call->scope, MW_NOWHERE, "'%s' has no complete snapshot yet", result->path);
    if (result->of_modes && mw_option_text(call, "time"))
        mw_refuse(call->scope, MW_NOWHERE,
                  "'%s' holds modes; choose one with --index or --frequency", result->path);
    if (mw_option_text(call, "frequency"))
        return nearest(result->times, result->snapshots,
                       mw_option_number(call, "frequency", 0, INFINITY, 0));
    if (!mw_option_text(call, "time"))
        return (
            size_t)((mw_option_whole(call, "index", -count, count - 1, result->of_modes ? 0 : -1) +
                     count) %
                    count);
    return nearest(result->times, result->snapshots,
                   mw_option_number(call, "time", 0, result->times[count - 1] + result->dt, 0));
}

static void render(mw_invocation *call)
{
    const char *path = mw_option_text(call, "output");
    path = path ? path : mw_path_with_ending(call->scope, mw_path_name(call->operands[0]), ".png");
    mw_picture picture = {choose_subject(call, path),
                          0,
                          mw_option_text(call, "slice"),
                          mw_option_number(call, "limit", 1e-290, 1e290, 0),
                          mw_option_whole(call, "size", 100, 4000, MW_USUAL_SIZE),
                          mw_option_decibels(call)};
    const mw_result *result = mw_result_open_any(call->scope, call->operands[0]);
    if (picture.subject == MW_SHOW_PROBES) {
        mw_result_require_probes(call->scope, result);
        mw_render_probes(call->scope, result, &picture, path);
        return;
    }
    if (result->of_modes && picture.subject == MW_SHOW_AMPLITUDE)
        picture.subject = MW_SHOW_FIELD;
    const bool transform = picture.subject >= MW_SHOW_AMPLITUDE;
    picture.index = (transform ? choose_frequency : choose_snapshot)(call, result);
    picture.arrows = !transform && result->dimension == 2 && result->layers[MW_OTHER_X] >= 0 &&
                     !mw_option_text(call, "scalar");
    mw_render_field(call->scope, result, &picture, path);
}

const mw_command mw_render_command = {
    "render",
    "OUT.h5",
    "Draw a snapshot, a mode, the probes' traces or a transform; or the run as GIF",
    "  moltwave render cavity.h5 -o cavity.png --time 0.25\n  moltwave render cavity.h5 -o "
    "cavity.gif\n"
    "  moltwave render drum.h5 -o traces.png --probes\n  moltwave render scattering.h5 -o "
    "phase.png --frequency 1 --phase\n",
    1,
    1,
    (const mw_option[]){
        {"output", "PIC", "a .png, .svg, .pdf or .gif (default: the result's name with .png)", 'o'},
        {"time", "T", "the snapshot nearest to T (default: the last)", 0},
        {"index", "K", "snapshot or mode K, from 0; -1 is the last", 0},
        {"probes", NULL, "draw the probes' traces", 0},
        {"frequency", "F", "draw the amplitude of the transform at F", 0},
        {"phase", NULL, "draw its phase instead", 0},
        {"slice", "AXIS=AT", "the plane to draw in 3D (default: three, through the middle)", 0},
        {"limit", "U", "the end of the colour scale (default: the largest value)", 0},
        MW_DECIBEL_OPTIONS,
        {"scalar", NULL, "draw u, where the other field's arrows would be drawn", 0},
        {"size", "PIXELS", "of the plot's longer side (default 640)", 0},
        {0}},
    render};
