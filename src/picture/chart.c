#include "picture/chart.h"

#include <math.h>

#include "base/field.h"
#include "picture/draw.h"

enum { RINGS = 4, SPOKES = 12 };
static const double MARGIN = 0.05, ROUND_FRAME = 1.16;
static const mw_stroke FAINT = {0xD8DAE0, 1};

static double shown(const mw_chart *chart, double y)
{
    return chart->decibels > 0 ? chart->decibels * log10(fabs(y) + 1e-300) : y;
}

static mw_frame frame_for(mw_scope *scope, const mw_chart *chart, const mw_chart_line *lines,
                          size_t count)
{
    const bool close = chart->close || chart->decibels > 0;
    mw_frame frame = {{INFINITY, close ? INFINITY : 0},
                      {-INFINITY, close ? -INFINITY : 0},
                      {chart->labels[0],
                       mw_with_unit(scope, chart->labels[1], chart->decibels > 0 ? "dB" : NULL)}};
    for (const mw_chart_line *line = lines; line < lines + count; line++) {
        for (size_t k = 0; k < line->count; k++) {
            const double at[2] = {line->x[k], shown(chart, line->y[k])},
                         bar = line->errors && isfinite(line->errors[k]) ? line->errors[k] : 0;
            for (int a = 0; a < 2 && fabs(at[0]) + fabs(at[1]) < 1e300; a++) {
                frame.low[a] = fmin(frame.low[a], at[a] - a * bar);
                frame.high[a] = fmax(frame.high[a], at[a] + a * bar);
            }
        }
    }
    if (chart->limit > 0) {
        frame.high[1] = shown(chart, chart->limit);
        frame.low[1] = chart->decibels > 0 ? -INFINITY : -chart->limit;
    }
    if (chart->decibels > 0) {
        frame.high[1] = chart->polar ? 10 * ceil(frame.high[1] / 10) : frame.high[1];
        frame.low[1] = fmax(chart->polar ? -INFINITY : frame.low[1], frame.high[1] - chart->range);
    }
    if (chart->polar && !(chart->decibels > 0) &&
        isnormal(frame.high[1])) { /* rings at round values */
        const double half = pow(10, floor(log10(frame.high[1] / RINGS))) / 2;
        frame.high[1] = RINGS * half * ceil(frame.high[1] / RINGS / half);
    }
    for (int a = 0; a < 2; a++) {
        const double middle = isfinite(frame.low[a]) ? frame.low[a] : 0,
                     span = frame.high[a] - frame.low[a];
        const double margin = !(span > 1e-12 * fabs(middle) + 1e-290)
                                  ? fmax(1e-6 * fabs(middle), fabs(middle) < 1e-280)
                              : (a && !chart->polar) || chart->close ? MARGIN * span
                                                                     : 0;
        frame.high[a] = middle + fmax(span, 0) + margin;
        frame.low[a] = middle - (middle != 0 || close ? margin : 0);
    }
    return frame;
}

static void trace_round(const mw_panel *panel, double degrees, double radius)
{
    mw_panel_trace(panel, radius * cos(degrees * MW_PI / 180), radius * sin(degrees * MW_PI / 180));
}

static void draw_rings(const mw_panel *panel, const mw_frame *range)
{
    mw_scope *scope = panel->canvas->scope;
    for (int ring = 1; ring <= RINGS; ring++) {
        for (int degrees = 0; degrees <= 360; degrees += 2)
            trace_round(panel, degrees, (double)ring / RINGS);
        mw_panel_stroke(panel, FAINT);
    }
    for (int k = 0; k < SPOKES; k++) {
        const double way[2] = {cos(2 * MW_PI * k / SPOKES), sin(2 * MW_PI * k / SPOKES)};
        mw_panel_segment(panel, (double[2]){0}, way);
        mw_panel_stroke(panel, FAINT);
        mw_panel_text(panel, (double[]){1.08 * way[0], 1.07 * way[1]}, (double[]){0.5, 0.5},
                      mw_format(scope, "%d°", 360 * k / SPOKES));
    }
    for (int ring = 1; ring <= RINGS; ring++)
        mw_panel_text(panel, (double[]){0.26 * ring / RINGS, 0.966 * ring / RINGS},
                      (double[]){0, 0},
                      mw_format(scope, "%.3g",
                                range->low[1] + (range->high[1] - range->low[1]) * ring / RINGS));
}

static void draw_line(const mw_panel *panel, const mw_chart *chart, const mw_frame *range,
                      const mw_chart_line *line, uint32_t colour)
{
    for (size_t k = 0; k < line->count; k++) {
        const double y = shown(chart, line->y[k]);
        if (chart->polar)
            trace_round(panel, line->x[k],
                        fmax(0, (y - range->low[1]) / (range->high[1] - range->low[1])));
        else
            mw_panel_trace(panel, line->x[k], y);
    }
    for (size_t k = 0; k < line->count && line->errors; k++)
        mw_panel_segment(panel, (double[]){line->x[k], line->y[k] - line->errors[k]},
                         (double[]){line->x[k], line->y[k] + line->errors[k]});
    mw_panel_stroke(panel, (mw_stroke){colour, 1.8});
    for (size_t k = 0; k < line->count && line->errors; k++)
        mw_panel_segment(panel, (double[]){line->x[k], line->y[k]},
                         (double[]){line->x[k], line->y[k]});
    mw_panel_stroke(panel, (mw_stroke){colour, 7});
}

void mw_chart_draw(mw_scope *scope, const char *path, mw_chart chart, const mw_chart_line *lines,
                   size_t count)
{
    const mw_frame range = frame_for(scope, &chart, lines, count),
                   square = {{-ROUND_FRAME, -ROUND_FRAME}, {ROUND_FRAME, ROUND_FRAME}};
    mw_picture_moves(scope, path, false);
    mw_canvas *canvas =
        mw_canvas_new(scope, path,
                      (mw_look){chart.size ? chart.size : MW_USUAL_SIZE, chart.polar,
                                .legend = count && lines->label, .bare = chart.polar},
                      chart.polar ? &square : &range, 1);
    mw_canvas_begin(canvas, chart.title,
                    chart.polar     ? range.label[1]
                    : chart.caption ? chart.caption
                                    : "");
    if (chart.polar)
        draw_rings(canvas->panels, &range);
    for (size_t n = 0; n < count; n++) {
        draw_line(canvas->panels, &chart, &range, &lines[n], mw_line_colours[n % MW_LINE_COLOURS]);
        if (n < MW_LINE_COLOURS && lines[n].label)
            mw_canvas_legend(canvas, (mw_stroke){mw_line_colours[n], 3}, lines[n].label);
    }
    mw_canvas_save(canvas);
}
