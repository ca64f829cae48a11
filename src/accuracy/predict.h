/* The error that a scheme's dispersion and damping will give a problem's waves. */
#ifndef MW_ACCURACY_PREDICT_H
#define MW_ACCURACY_PREDICT_H

#include "accuracy/content.h"

typedef struct {
    double field;     /* of the traces and snapshots, over their size */
    double frequency; /* of the frequencies, relative */
} mw_prediction;

/* The sketch of the plan itself. */
mw_sketch mw_sketch_of(const mw_plan *plan);
/* `like` is any plan for the problem. */
mw_prediction mw_predict(const mw_content *content, const mw_plan *like, const mw_sketch *sketch);
/* The relative error of a resonance at ω, in the worst direction. */
double mw_frequency_error(const mw_content *content, const mw_plan *like, const mw_sketch *sketch,
                          double rate);

#endif
