#include "base/field.h"

#include <math.h>

#include "base/text.h"

double mw_field_finite(mw_scope *scope, const mw_field *field, const double point[MW_AXES],
                       int dimension, double time)
{
    double value = mw_field_at(field, point, time);
    if (isfinite(value))
        return value;
    const char *place =
        field->in_space ? mw_format(scope, " at %s", mw_point_label(point, dimension).text) : "";
    const char *moment = field->in_time ? mw_format(scope, " at t = %.7g", time) : "";
    mw_refuse(scope, field->where,
              "%s gives %s%s%s, which is not finite; guard that case with 'condition ? a : b'",
              field->key, isnan(value) ? "NaN" : "infinity", place, moment);
}
