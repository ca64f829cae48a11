#include "base/quadrature.h"

#include <math.h>
#include <string.h>

enum { JUMP_ROUNDS = 24 };
/* Samples stay this far within a box, so that a jump on its side belongs to neither neighbour. */
static const double INSET = 1e-9;

/* A line, with its parameter from 0 to 1. */
typedef struct {
    mw_integrand f;
    double from[MW_AXES], to[MW_AXES];
} segment;

typedef struct {
    double centre, sums[MW_MOMENTS_EACH];
    int count;
} line_moments;

static double value_on(const segment *line, double part)
{
    double point[MW_AXES];
    part = fmin(fmax(part, INSET), 1 - INSET);
    for (int a = 0; a < MW_AXES; a++)
        point[a] = line->from[a] + part * (line->to[a] - line->from[a]);
    return line->f.at(line->f.data, point);
}

static void sample(const segment *line, int pieces, double values[MW_PIECES + 1])
{
    for (int k = 0; k <= pieces; k++)
        values[k] = value_on(line, (double)k / pieces);
}

/* Narrows onto the steepest change for as long as most of the change is still there. If it always
 * is, there is a jump. */
static bool find_jump(const segment *line, double low, double high, const double ends[2],
                      double *place)
{
    double values[2] = {ends[0], ends[1]};
    int round = 0;
    for (; round < JUMP_ROUNDS && fabs(values[1] - values[0]) > 0.7 * fabs(ends[1] - ends[0]);
         round++) {
        const double middle = (low + high) / 2, value = value_on(line, middle);
        const bool left = fabs(value - values[0]) > fabs(values[1] - value);
        *(left ? &high : &low) = middle;
        values[left] = value;
    }
    *place = (low + high) / 2;
    return round == JUMP_ROUNDS;
}

static mw_roughness line_roughness(mw_integrand f, const double from[MW_AXES],
                                   const double to[MW_AXES], int pieces)
{
    const segment line = {f, {from[0], from[1], from[2]}, {to[0], to[1], to[2]}};
    double values[MW_PIECES + 1] = {0}, differences[5], least = INFINITY, most = -INFINITY,
                              residual = 0;
    sample(&line, pieces, values);
    for (int k = 0; k < 5; k++)
        differences[k] = values[k * pieces / 4];
    for (int order = 1; order < 5; order++)
        for (int k = 4; k >= order; k--)
            differences[k] = (differences[k] - differences[k - 1]) / order;
    for (int k = 0; k <= pieces; k++) {
        double quartic = 0;
        for (int n = 4; n >= 0; n--)
            quartic = quartic * (4.0 * k / pieces - n) + differences[n];
        residual = fmax(residual, fabs(values[k] - quartic));
        least = fmin(least, values[k]);
        most = fmax(most, values[k]);
    }
    mw_roughness found = {residual > 1e-12 * fmax(-least, most) ? residual : 0,
                          .spread = most - least};
    int steepest = 0;
    for (int k = 0; k < pieces && found.residual > 0; k++) {
        const double *v = values + k;
        steepest = fabs(v[1] - v[0]) > fabs(values[steepest + 1] - values[steepest]) ? k : steepest;
        found.kinked = found.kinked || (k + 4 <= pieces && fabs(v[0] - 4 * v[1] + 6 * v[2] -
                                                                4 * v[3] + v[4]) > 0.1 * residual);
    }
    double place;
    found.steepest = pieces * fabs(values[steepest + 1] - values[steepest]);
    found.kinked = found.kinked && !find_jump(&line, (double)steepest / pieces,
                                              (steepest + 1.0) / pieces, values + steepest, &place);
    return found;
}

mw_roughness mw_box_roughness(mw_integrand f, const mw_bounds *box, int pieces)
{
    mw_roughness worst = {0};
    unsigned free = 0;
    for (int a = 0; a < MW_AXES; a++)
        free |= box->low[a] < box->high[a] ? 1U << a : 0;
    for (unsigned corner = 0; corner < 1U << MW_AXES; corner++) {
        double from[MW_AXES], to[MW_AXES];
        if (corner & ~(free & (free - 1)))
            continue;
        for (int a = 0; a < MW_AXES; a++) {
            from[a] = (corner >> a & 1 ? box->high : box->low)[a];
            to[a] = (corner >> a & 1 ? box->low : box->high)[a];
        }
        const mw_roughness found = line_roughness(f, from, to, pieces);
        worst = found.residual >= worst.residual ? found : worst;
    }
    return worst;
}

static void add_sample(line_moments *moments, double part, double amount)
{
    for (int k = 0; k < moments->count; k++, amount *= part - moments->centre)
        moments->sums[k] += amount;
}

/* Each side of a jump is integrated by itself. */
static void add_piece(const segment *line, double from, double to, const double ends[2],
                      line_moments *moments)
{
    double split;
    find_jump(line, from, to, ends, &split);
    add_sample(moments, (from + split) / 2, (split - from) * value_on(line, (from + split) / 2));
    add_sample(moments, (split + to) / 2, (to - split) * value_on(line, (split + to) / 2));
}

static void integrate_line(const segment *line, int pieces, line_moments *moments)
{
    const double step = 1.0 / pieces;
    double values[MW_PIECES + 1] = {0};
    sample(line, pieces, values);
    for (int k = 0; k < pieces; k += 2) {
        const double *v = values + k;
        const bool smooth = fabs(v[0] - 2 * v[1] + v[2]) <= 0.5 * fabs(v[2] - v[0]);
        for (int n = 0; n < 3 && smooth; n++) /* Simpson's rule */
            add_sample(moments, (k + n) * step, (n == 1 ? 4 : 1) * v[n] * step / 3);
        for (int n = 0; n < 2 && !smooth; n++)
            add_piece(line, (k + n) * step, (k + n + 1) * step, v + n, moments);
    }
}

/* By the variation along the box's middle lines, or if those see nothing, along two of its edges.
 */
static int busiest_axis(mw_integrand f, const mw_bounds *box, int pieces)
{
    int best = 0;
    double most = 0;
    for (int round = 0; round < 3 * MW_AXES && (most == 0 || round % MW_AXES); round++) {
        const int axis = round % MW_AXES;
        const double across = round < MW_AXES ? 0.5 : round < 2 * MW_AXES ? 0.02 : 0.98;
        double values[MW_PIECES + 1] = {0}, variation = 0, steepest = 0;
        segment line = {f};
        if (box->low[axis] == box->high[axis])
            continue;
        for (int a = 0; a < MW_AXES; a++) {
            line.from[a] = box->low[a] + (a == axis ? 0 : across) * (box->high[a] - box->low[a]);
            line.to[a] = a == axis ? box->high[a] : line.from[a];
        }
        sample(&line, pieces, values);
        for (int k = 0; k < pieces; k++) {
            variation += fabs(values[k + 1] - values[k]);
            steepest = fmax(steepest, fabs(values[k + 1] - values[k]));
        }
        best = variation + steepest > most || box->low[best] == box->high[best] ? axis : best;
        most = fmax(most, variation + steepest);
    }
    return best;
}

void mw_box_integrate(mw_integrand f, const mw_bounds *box, const double centre[MW_AXES],
                      int pieces, int lines, int count, mw_box_moments moments)
{
    const int axis = busiest_axis(f, box, pieces);
    double middle[MW_AXES];
    int counts[MW_AXES], total = 1;
    for (int a = 0; a < MW_AXES; a++) {
        const double width = box->high[a] - box->low[a];
        middle[a] = width > 0 ? (centre[a] - box->low[a]) / width : 0.5;
        total *= counts[a] = a == axis || width == 0 ? 1 : lines;
    }
    memset(moments, 0, sizeof(mw_box_moments));
    for (int number = 0; number < total; number++) {
        segment line = {f};
        line_moments factors[MW_AXES];
        for (int a = 0, rest = number; a < MW_AXES; rest /= counts[a++]) {
            const double part = a == axis ? 0 : (rest % counts[a] + 0.5) / counts[a];
            line.from[a] = box->low[a] + part * (box->high[a] - box->low[a]);
            line.to[a] = a == axis ? box->high[a] : line.from[a];
            factors[a] = (line_moments){.centre = middle[a], .count = count};
            add_sample(&factors[a], part, a == axis ? 0 : 1.0 / counts[a]);
        }
        integrate_line(&line, pieces, &factors[axis]);
        for (int i = 0; i < count; i++)
            for (int j = 0; j < count; j++)
                for (int k = 0; k < count; k++)
                    moments[i][j][k] +=
                        factors[0].sums[i] * factors[1].sums[j] * factors[2].sums[k];
    }
}

/* Multiples of the golden ratio, √2 and √3, in fixed point. */
double mw_scatter(uint64_t number, int axis)
{
    static const uint64_t strides[MW_AXES] = {0x9E3779B97F4A7C15U, 0x6A09E667F3BCC909U,
                                              0xBB67AE8584CAA73BU};
    return (double)(number * strides[axis] >> 11) * 0x1p-53;
}

uint64_t mw_scatter_seed(const int index[MW_AXES])
{
    return 1 + 1021 * (uint64_t)index[0] + 1000003 * (uint64_t)index[1] +
           998244353 * (uint64_t)index[2];
}

void mw_direction(int dimension, int k, int count, double direction[MW_AXES])
{
    const double share = (k + 0.5) / count, height = dimension == 3 ? share : 0;
    const double angle =
        dimension == 1
            ? 0
            : MW_PI / 2 * (dimension == 2 ? share : fmod(0.2 + k * (sqrt(5) - 1) / 2, 1));
    direction[0] = sqrt(1 - height * height) * cos(angle);
    direction[1] = sqrt(1 - height * height) * sin(angle);
    direction[2] = height;
}
