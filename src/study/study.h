/* A study: a scenario in several cases, each at several levels of refinement. Each is solved by a
 * process of its own, into files that are kept, and reused while their inputs are unchanged. */
#ifndef MW_STUDY_STUDY_H
#define MW_STUDY_STUDY_H

#include <string.h>

#include "eigen/eigen.h"
#include "scenario/scenario.h"
#include "store/result.h"

enum { MW_MOST_MEASURES = 16 };

typedef enum { MW_OF_MODE, MW_PEAK, MW_AMPLITUDE, MW_FLUX, MW_S_PARAMETER } mw_measure_kind;

typedef struct {
    const char *name;
    mw_measure_kind kind;
    const char *subject; /* a figure; or a probe or monitor, which is NULL for the first */
    double frequency;
    int to, from; /* counted from 0 */
} mw_measure;

/* NaN where it is not known. The error is that of the value, in its units. */
typedef struct {
    double value, error, order, extrapolated;
} mw_measured;

/* What a mode is known by in the next case. */
typedef struct {
    double frequency;
    double complex *shape; /* on a lattice over the box; NULL for one that was heard at probes */
} mw_likeness;

typedef struct {
    const char *stem; /* of its files' paths */
    bool failed;
    double spacing, step, error, order, seconds;
    mw_measured measured[MW_MOST_MEASURES];
    mw_likeness mode;
} mw_study_row;

typedef struct {
    const char **sets;             /* "key=value", for each of the study's keys */
    const mw_scenario **scenarios; /* at each level; NULL if it was refused */
    mw_study_row *rows;
    int level_count; /* with any that is only there to compare with */
    long neighbour;  /* the earlier case that its mode is followed from, or -1 */
    bool runs, solves_modes;
} mw_study_case;

typedef struct {
    mw_scope *scope;
    const char *program, *file, *directory, *reference, *threads, *accuracy;
    int levels, jobs, mode; /* the last counts from 0 */
    double near;
    bool lists_commands;
    mw_measure measures[MW_MOST_MEASURES];
    size_t measure_count, key_count, case_count;
    const char **keys;
    mw_study_case *cases;
    int signal; /* that stopped it, or 0 */
} mw_study;

/* cases.c */
/* Each list is "KEY=V1,V2,...". */
void mw_study_add_cases(mw_study *study, const char *const *lists, size_t count);
void mw_study_add_case(mw_study *study, const char **sets, long neighbour);
static inline const char *mw_study_value(const mw_study *study, const mw_study_case *one,
                                         size_t key)
{
    return one->sets[key] + strlen(study->keys[key]) + 1;
}

/* work.c: says what the cases from `first` on will cost, and solves them, or lists the commands. */
void mw_study_solve(mw_study *study, size_t first);
mw_eigen_request mw_study_request(const mw_study *study);
const char *mw_study_sparams_path(const mw_study *study, const mw_study_case *one, int level,
                                  const mw_measure *measure);

/* measures.c */
mw_measure mw_measure_named(mw_scope *scope, const char *name);
/* Refuses a measure that the problem cannot give. */
void mw_measure_check(mw_scope *scope, const mw_measure *measure, const mw_problem *problem);
/* Fills in the rows of the cases from `first` on. */
void mw_study_measure(mw_study *study, size_t first);

/* follow.c: the number of the mode in a file that is most like an earlier one, or if there is none,
 * of the study's first. Sets its own likeness. */
size_t mw_follow_mode(mw_scope *scope, const mw_study *study, const mw_result *modes,
                      const mw_likeness *earlier, mw_likeness *own);

/* seek.c: adds cases until the first measure meets the target. `range` is "KEY=LOW:HIGH". Returns a
 * line that states the answer, or NULL if a case failed. */
const char *mw_study_seek(mw_study *study, const char *const *lists, size_t count,
                          const char *range, double target);

/* table.c: writes table.csv, prints the table, and returns the number of rows that failed. */
int mw_study_tabulate(const mw_study *study, bool as_csv);
void mw_study_plot(const mw_study *study, const char *path);

#endif
