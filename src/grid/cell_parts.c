/* The parts into which thin walls divide a cell. Chords on a lattice of parallel lines are joined
 * to their neighbours wherever a line across finds the way clear. */
#include <math.h>
#include <string.h>

#include "grid/cell.h"

enum { MOST_STATIONS = 64 };

/* Where the lines are, on one axis across them. One that only holds a given point has no weight. */
typedef struct {
    int axis, count;
    double at[MOST_STATIONS], weight[MOST_STATIONS];
} stations;

typedef struct {
    mw_chords chords;
    int root[MW_MOST_CHORDS]; /* chords are numbered by line, then place on the line */
    double point[MW_AXES], weight;
} line;

typedef struct {
    mw_cell *cell;
    int axis;
    stations across[2];
    line *lines;
} lattice;

static int station_at(const stations *list, double at)
{
    int place = 0;
    while (place < list->count && list->at[place] < at)
        place++;
    return place;
}

static void add_station(stations *list, double at, double weight)
{
    const int place = station_at(list, at);
    if (list->count == MOST_STATIONS || (place < list->count && list->at[place] == at))
        return;
    const size_t bytes = (size_t)(list->count++ - place) * sizeof(double);
    memmove(list->at + place + 1, list->at + place, bytes);
    memmove(list->weight + place + 1, list->weight + place, bytes);
    list->at[place] = at;
    list->weight[place] = weight;
}

static stations stations_on(mw_cell *cell, int level, int count, double (*points)[MW_AXES])
{
    if (level >= cell->count - 1)
        return (stations){MW_SOLID, 1, {0}, {1}};
    stations list = {cell->axes[level]};
    double breaks[MW_MOST_BREAKS];
    const int break_count = mw_cell_breaks(cell, level, 0, cell->box.low, breaks);
    for (int k = 1; k < break_count; k++)
        add_station(&list, (breaks[k - 1] + breaks[k]) / 2, breaks[k] - breaks[k - 1]);
    for (int k = 0; k < count; k++)
        add_station(&list, points[k][list.axis], 0);
    return list;
}

static int *parent_of(const lattice *net, int chord)
{
    return &net->lines[chord / MW_MOST_CHORDS].root[chord % MW_MOST_CHORDS];
}

static int root_of(const lattice *net, int chord)
{
    while (*parent_of(net, chord) != chord)
        chord = *parent_of(net, chord) = *parent_of(net, *parent_of(net, chord));
    return chord;
}

static bool is_clear(const lattice *net, const line *one, const line *next, int across,
                     double height)
{
    double point[MW_AXES] = {one->point[0], one->point[1], one->point[2]};
    mw_chords chords;
    point[net->axis] = height;
    mw_cell_chords(net->cell, across, point, &chords);
    for (int k = 0; k < chords.count; k++)
        if (chords.items[k].at[0] <= one->point[across] &&
            chords.items[k].at[1] >= next->point[across])
            return true;
    return false;
}

/* Chords of a thin, tilted slit do not overlap. They are alike, and close together. */
static bool share_slit(const mw_chord *a, const mw_chord *b, double apart)
{
    const double length = a->wall[1].at - a->wall[0].at, other = b->wall[1].at - b->wall[0].at;
    for (int side = 0; side < 2; side++)
        if (a->wall[side].shape != b->wall[side].shape ||
            a->wall[side].piece != b->wall[side].piece)
            return false;
    return isfinite(length + other) && length < 2 * other && other < 2 * length &&
           fabs(a->wall[0].at - b->wall[0].at) < 2 * apart;
}

static void join_lines(const lattice *net, const line *one, const line *next, int across)
{
    static const double HEIGHTS[] = {0.5, 0.02, 0.98};
    for (int k = 0; k < one->chords.count * next->chords.count; k++) {
        const int i = k / next->chords.count, j = k % next->chords.count;
        const mw_chord *a = &one->chords.items[i], *b = &next->chords.items[j];
        const int root = root_of(net, one->root[i]), other = root_of(net, next->root[j]);
        const double low = fmax(a->at[0], b->at[0]), high = fmin(a->at[1], b->at[1]);
        bool joined =
            root == other || (low >= high && one->chords.count == 1 && next->chords.count == 1 &&
                              share_slit(a, b, next->point[across] - one->point[across]));
        for (size_t n = 0; n < MW_LENGTH(HEIGHTS) && low < high && !joined; n++)
            joined = is_clear(net, one, next, across, low + HEIGHTS[n] * (high - low));
        if (joined)
            *parent_of(net, other) = root;
    }
}

static void cast_lines(lattice *net, int count)
{
    const int width = net->across[0].count;
    for (int n = 0; n < count; n++) {
        line *made = &net->lines[n];
        memcpy(made->point, net->cell->box.low, sizeof made->point);
        made->weight = 1;
        for (int k = 0; k < 2 && net->across[k].axis != MW_SOLID; k++) {
            made->point[net->across[k].axis] = net->across[k].at[k ? n / width : n % width];
            made->weight *= net->across[k].weight[k ? n / width : n % width];
        }
        mw_cell_chords(net->cell, net->axis, made->point, &made->chords);
        for (int k = 0; k < MW_MOST_CHORDS; k++)
            made->root[k] = n * MW_MOST_CHORDS + k;
        if (n % width > 0)
            join_lines(net, made - 1, made, net->across[0].axis);
        if (n >= width)
            join_lines(net, made - width, made, net->across[1].axis);
    }
}

static int place_in(const int *roots, int count, int root)
{
    while (count-- > 0 && roots[count] != root)
        continue;
    return count;
}

/* The lattice only shares out the size, which the cell has measured better. */
static int gather_parts(const lattice *net, int line_count, mw_part *parts, int *roots)
{
    double best[MW_MOST_PARTS] = {0}, total = 0;
    int count = 0;
    for (const line *at = net->lines; at < net->lines + line_count; at++) {
        for (int k = 0; k < at->chords.count; k++) {
            const double *ends = at->chords.items[k].at, size = at->weight * (ends[1] - ends[0]);
            const int root = root_of(net, at->root[k]);
            if (place_in(roots, count, root) < 0 && count < MW_MOST_PARTS) {
                parts[count].size = 0;
                roots[count++] = root;
            }
            const int place = place_in(roots, count, root);
            if (place < 0)
                continue;
            parts[place].size += size;
            total += size;
            if (size < best[place] * (1 + 1e-6))
                continue;
            best[place] = size;
            memcpy(parts[place].point, at->point, sizeof at->point);
            parts[place].point[net->axis] = (ends[0] + ends[1]) / 2;
        }
    }
    for (int k = 0; k < count; k++) {
        parts[k].size = net->cell->whole.size * (total > 0 ? parts[k].size / total : 1.0 / count);
        parts[k].moment = count == 1 ? net->cell->whole.moment : parts[k].size * parts[k].point[1];
    }
    return count;
}

/* The chord that holds a point, or -1. */
static int chord_at(const lattice *net, const double point[MW_AXES])
{
    int place[2] = {0, 0};
    for (int k = 0; k < 2 && net->across[k].axis != MW_SOLID; k++) {
        const stations *list = &net->across[k];
        place[k] = station_at(list, point[list->axis]);
        if (place[k] == list->count || list->at[place[k]] != point[list->axis])
            return -1;
    }
    const line *at = &net->lines[place[0] + net->across[0].count * place[1]];
    for (int k = 0; k < at->chords.count; k++)
        if (at->chords.items[k].at[0] <= point[net->axis] &&
            point[net->axis] <= at->chords.items[k].at[1])
            return at->root[k];
    return -1;
}

int mw_cell_split(mw_cell *cell, mw_part parts[MW_MOST_PARTS], int count, double (*points)[MW_AXES],
                  int *labels)
{
    for (int k = 0; k < count; k++)
        labels[k] = cell->whole.size > 0 ? 0 : -1;
    parts[0] = cell->whole;
    if (cell->plain)
        return cell->whole.size > 0;
    lattice net = {cell,
                   cell->axes[cell->count - 1],
                   {stations_on(cell, 0, count, points), stations_on(cell, 1, count, points)}};
    const int line_count = net.across[0].count * net.across[1].count;
    int roots[MW_MOST_PARTS];
    net.lines = MW_NEW(cell->grid->scope, line, (size_t)line_count);
    cast_lines(&net, line_count);
    const int part_count = gather_parts(&net, line_count, parts, roots);
    for (int k = 0; k < count; k++) {
        const int chord = chord_at(&net, points[k]);
        labels[k] = chord < 0 ? -1 : place_in(roots, part_count, root_of(&net, chord));
    }
    mw_release(net.lines);
    return part_count;
}
