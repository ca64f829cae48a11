/* Turns a checked tree into a problem: what the files of this folder share to do that. */
#ifndef MW_SCENARIO_READING_H
#define MW_SCENARIO_READING_H

#include "problem/problem.h"
#include "scenario/formula.h"
#include "scenario/table.h"

#define MW_LARGEST_LENGTH 1e60

typedef struct {
    mw_scope *scope;
    mw_parameters *parameters;
    mw_problem *problem;
} mw_reading;

static inline double mw_number_or(const mw_setting *group, const char *name, double otherwise)
{
    const mw_setting *member = mw_member(group, name);
    return member ? member->number : otherwise;
}

static inline size_t mw_count_of(const mw_setting *list)
{
    return list ? list->count : 0;
}

/* Copies the numbers of a list, if there is one. */
void mw_read_numbers(const mw_setting *list, double *numbers);
/* A file means its numbers, wherever it is kept. */
void mw_note_contents(const mw_reading *r, mw_setting *file, uint64_t hash);
mw_numbers mw_read_table(const mw_reading *r, mw_setting *file, const char *const *names,
                         int optional);
/* A formula, a sampled signal or a dataset. Datasets need the box to have been read. */
mw_field mw_read_field(const mw_reading *r, mw_setting *setting, int allowed);

/* The field, the units and the coordinates. It comes before all else. */
void mw_read_physics(const mw_reading *r, const mw_setting *root);
void mw_read_matter(const mw_reading *r, const mw_setting *root);
mw_shape mw_read_shape(const mw_reading *r, const mw_setting *given);
/* A mesh or a drawing. */
void mw_read_model(const mw_reading *r, const mw_setting *given, mw_shape *shape);
/* Makes the faces or curves of a name belong to a part. */
void mw_read_part(const mw_reading *r, const mw_setting *name, const mw_shape *part);
mw_condition mw_read_condition(const mw_reading *r, const mw_setting *given, bool face);
/* From the grid's axes, or if it has none, from the first shape. */
int mw_dimension_of_scenario(const mw_setting *root);
/* Gives a grid with no axes those of the geometry, which has been read. */
void mw_fit_box(const mw_reading *r, const mw_setting *root);
/* Warns of a model that is far larger or smaller than the grid. */
void mw_check_scale(const mw_reading *r, const mw_region *shapes);
void mw_read_monitors(const mw_reading *r, const mw_setting *monitors);
void mw_read_grid(const mw_reading *r, const mw_setting *root);
void mw_read_geometry(const mw_reading *r, const mw_setting *shapes);
void mw_read_boundary(const mw_reading *r, const mw_setting *boundary);
void mw_read_sources(const mw_reading *r, const mw_setting *sources);
void mw_read_probes(const mw_reading *r, const mw_setting *probes);

#endif
