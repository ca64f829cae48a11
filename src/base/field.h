/* A function of place and time, as the user gave it: a number, a formula or samples. */
#ifndef MW_BASE_FIELD_H
#define MW_BASE_FIELD_H

#include "base/scope.h"

enum { MW_AXES = 3, MW_MAX_THREADS = 256 };

#define MW_PI 3.14159265358979323846

/* A box. On an axis where `low` is `high`, it is flat. */
typedef struct {
    double low[MW_AXES], high[MW_AXES];
} mw_bounds;

/* A zeroed field is the constant 0. `at` may be called from any OpenMP thread. */
typedef struct mw_field {
    double (*at)(void *data, const double point[MW_AXES], double time); /* NULL: constant */
    void *data;
    double constant;
    bool in_space, in_time; /* what it depends on */
    unsigned flat_axes;     /* a bit for each axis that it does not vary along, if `in_space` */
    /* If it is interpolated from samples: their least spacing on each axis, or in time. */
    double grain[MW_AXES];
    int terms; /* if not 0, it is the sum over k of space[k] * time[k] */
    const struct mw_field *space, *time;
    const char *key;
    mw_where where;
} mw_field;

static inline double mw_field_at(const mw_field *field, const double point[MW_AXES], double time)
{
    return field->at ? field->at(field->data, point, time) : field->constant;
}

static inline bool mw_field_is_zero(const mw_field *field)
{
    return !field->at && field->constant == 0;
}

/* The value, or a refusal that names the key and the point if it is not finite. */
double mw_field_finite(mw_scope *scope, const mw_field *field, const double point[MW_AXES],
                       int dimension, double time);

#endif
