/* A study's table, and its plot. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "picture/chart.h"
#include "store/files.h"
#include "study/study.h"

typedef struct {
    const mw_study *study;
    const char **cells; /* row by row, the headings first */
    size_t count, width, file_column;
} table;

static void put(table *self, const char *text)
{
    *MW_APPEND(self->study->scope, self->cells, self->count) = text;
}

static void put_number(table *self, char style, int digits, double value)
{
    put(self, isfinite(value) ? mw_format(self->study->scope,
                                          style == 'e'   ? "%.*e"
                                          : style == 'f' ? "%.*f"
                                                         : "%.*g",
                                          digits, value)
                              : "");
}

static void put_headings(table *self)
{
    static const char *const FIXED[] = {"level", "spacing", "step",   "error",
                                        "order", "seconds", "status", "file"},
                             *const ENDINGS[] = {"", "_error", "_order", "_extrapolated"};
    const mw_study *study = self->study;
    for (size_t k = 0; k < study->key_count + MW_LENGTH(FIXED); k++)
        put(self, k < study->key_count ? study->keys[k] : FIXED[k - study->key_count]);
    self->file_column = self->count - 1;
    for (size_t k = 0; k < study->measure_count; k++)
        for (int n = 0; n < (study->levels > 1 ? 4 : 2); n++)
            put(self, mw_format(study->scope, "%s%s", study->measures[k].name, ENDINGS[n]));
    self->width = self->count;
}

static void put_row(table *self, const mw_study_case *one, int level)
{
    const mw_study *study = self->study;
    const mw_study_row *row = &one->rows[level];
    for (size_t k = 0; k < study->key_count; k++)
        put(self, mw_study_value(study, one, k));
    put_number(self, 'g', 6, level);
    put_number(self, 'g', 6, row->spacing);
    put_number(self, 'g', 6, row->step);
    put_number(self, 'e', 4, row->error);
    put_number(self, 'f', 3, row->order);
    put_number(self, 'g', 3, row->seconds);
    put(self, row->failed ? "failed" : "complete");
    put(self, mw_path_name(one->runs || one->solves_modes || row->failed
                               ? mw_format(study->scope, "%s%s.h5", row->stem,
                                           one->solves_modes && !one->runs ? "_modes" : "")
                               : mw_study_sparams_path(study, one, level, study->measures)));
    for (const mw_measured *at = row->measured; at < row->measured + study->measure_count; at++) {
        put_number(self, 'g', 12, at->value);
        put_number(self, 'g', 3, at->error);
        if (study->levels > 1) {
            put_number(self, 'f', 3, at->order);
            put_number(self, 'g', 12, at->extrapolated);
        }
    }
}

static bool is_number(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end > text && !*end && isfinite(*value);
}

/* With measures, a column that is empty is left out. */
static void print_aligned(const table *self)
{
    int *widths = MW_NEW(self->study->scope, int, self->width);
    size_t last = 0;
    for (size_t k = self->count; k-- > 0;) {
        int *width = &widths[k % self->width];
        if (k % self->width != self->file_column &&
            (k >= self->width || *width || !self->study->measure_count))
            *width = (int)fmax(*width, (double)strlen(self->cells[k]));
        last = *width && k % self->width > last ? k % self->width : last;
    }
    for (size_t k = 0; k < self->count; k++)
        if (widths[k % self->width])
            printf("%-*s%s", k % self->width == last ? 0 : widths[k % self->width] + 2,
                   *self->cells[k] ? self->cells[k] : "-", k % self->width == last ? "\n" : "");
}

int mw_study_tabulate(const mw_study *study, bool as_csv)
{
    const char *path = mw_format(study->scope, "%s/table.csv", study->directory);
    table self = {study};
    mw_text csv = {study->scope};
    int failures = 0;
    put_headings(&self);
    for (const mw_study_case *one = study->cases; one < study->cases + study->case_count; one++)
        for (int level = 0; level < study->levels; failures += one->rows[level++].failed)
            put_row(&self, one, level);
    for (size_t k = 0; k < self.count; k++) {
        const char *cell = self.cells[k];

        mw_text_print(&csv, "%s%c",
                      is_number(cell, &(double){0}) ? cell : mw_quote_csv(study->scope, cell),
                      (k + 1) % self.width ? ',' : '\n');
    }
    mw_file_write(study->scope, path, csv.data, csv.length);
    if (as_csv) {
        printf("%s", csv.data);
    } else {
        print_aligned(&self);
        fflush(stdout);
        fprintf(stderr, "The same as CSV: %s\n", path);
    }
    return failures;
}

/* A case's values, less that of one key. */
static const char *label_without(const mw_study *study, const mw_study_case *one, size_t skipped)
{
    mw_text label = {study->scope};
    for (size_t k = 0; k < study->key_count; k++)
        if (k != skipped &&
            strcmp(study->cases->sets[k], study->cases[study->case_count - 1].sets[k]) != 0)
            mw_text_print(&label, "%s%s", label.length ? ", " : "", mw_study_value(study, one, k));
    return label.data;
}

/* The first key that has several values, all of them numbers; or the count of keys. */
static size_t key_to_plot(const mw_study *study)
{
    size_t key = 0;
    for (; key < study->key_count; key++) {
        bool numbers = true, varies = false;
        for (const mw_study_case *one = study->cases; one < study->cases + study->case_count;
             one++) {
            numbers = numbers && is_number(mw_study_value(study, one, key), &(double){0});
            varies = varies || strcmp(one->sets[key], study->cases->sets[key]) != 0;
        }
        if (numbers && varies)
            break;
    }
    return key;
}

typedef struct {
    const char *label;
    double *columns[3]; /* x, y and the error, in order of x */
    size_t count;
} series;

static void add_point(series *line, const double point[3])
{
    size_t place = line->count++;
    for (; place > 0 && line->columns[0][place - 1] > point[0]; place--)
        for (int k = 0; k < 3; k++)
            line->columns[k][place] = line->columns[k][place - 1];
    for (int k = 0; k < 3; k++)
        line->columns[k][place] = point[k];
}

/* Against a key at the finest level, or else against the spacing. With no measure, the error. */
static void plot_one(const mw_study *study, size_t measure, const char *path)
{
    mw_scope *scope = study->scope;
    const bool error = study->measure_count == 0;
    const size_t key = error && study->levels > 1 ? study->key_count : key_to_plot(study);
    const bool keyed = key < study->key_count;
    const char *title = mw_path_name(study->file);
    series *all = NULL;
    size_t count = 0;
    for (const mw_study_case *one = study->cases; one < study->cases + study->case_count; one++) {
        const char *label = label_without(study, one, key);
        size_t n = 0;
        while (n < count && label && all[n].label && strcmp(all[n].label, label) != 0)
            n++;
        if (n == count) {
            MW_APPEND(scope, all, count)->label = label;
            for (int k = 0; k < 3; k++)
                all[n].columns[k] = MW_NEW(scope, double, study->case_count *(size_t)study->levels);
        }
        title = one->scenarios[0] && *one->scenarios[0]->problem.title
                    ? one->scenarios[0]->problem.title
                    : title;
        for (int level = keyed ? study->levels - 1 : 0; level < study->levels; level++) {
            const mw_study_row *row = &one->rows[level];
            if (!row->failed)
                add_point(&all[n],
                          (double[]){keyed   ? strtod(mw_study_value(study, one, key), NULL)
                                     : error ? log10(row->spacing)
                                             : row->spacing,
                                     error ? log10(row->error) : row->measured[measure].value,
                                     error ? NAN : row->measured[measure].error});
        }
    }
    mw_chart_line *lines = MW_NEW(scope, mw_chart_line, count);
    for (size_t n = 0; n < count; n++)
        lines[n] = (mw_chart_line){all[n].label, all[n].count, all[n].columns[0], all[n].columns[1],
                                   all[n].columns[2]};
    const mw_scenario *first = study->cases->scenarios[0];
    const bool hertz = !error && first && mw_problem_is_si(&first->problem) &&
                       strcmp(study->measures[measure].name, "frequency") == 0;
    mw_chart_draw(
        scope, path,
        (mw_chart){title,
                   .labels = {keyed   ? study->keys[key]
                              : error ? "log₁₀ spacing"
                                      : mw_with_unit(scope, "spacing",
                                                     first ? first->problem.length_unit : NULL),
                              error ? "log₁₀ error"
                                    : mw_with_unit(scope, study->measures[measure].name,
                                                   hertz ? "Hz" : NULL)},
                   .close = true},
        lines, count);
}

void mw_study_plot(const mw_study *study, const char *path)
{
    plot_one(study, 0, path);
    for (size_t k = 1; k < study->measure_count; k++)
        plot_one(study, k,
                 mw_path_with_ending(study->scope, path,
                                     mw_format(study->scope, "-%zu%s", k + 1, strrchr(path, '.'))));
}
