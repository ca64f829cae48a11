#include "store/errors.h"

#include <hdf5_hl.h>
#include <math.h>

enum { ROWS = 64, ROWS_AN_OCTAVE = 4 };

void mw_errors_predict(mw_hdf *hdf, const mw_simulation *simulation)
{
    const mw_sketch sketch = mw_sketch_of(simulation->plan);
    const mw_slab whole = {1, {0}, {ROWS}};
    double frequencies[ROWS], errors[ROWS];
    mw_hdf_set_real(hdf, "error_predicted", simulation->predicted.field);
    mw_hdf_set_real(hdf, "frequency_error_predicted", simulation->predicted.frequency);
    for (int k = 0; k < ROWS; k++) {
        frequencies[k] = exp2((k + 1.0 - ROWS) / ROWS_AN_OCTAVE) / (2 * simulation->plan->dt);
        errors[k] = mw_frequency_error(&simulation->content, simulation->plan, &sketch,
                                       2 * MW_PI * frequencies[k]);
    }
    mw_hdf_new_group(hdf, "dispersion");
    const hid_t scale =
        mw_hdf_new_dataset(hdf, "dispersion/frequency", H5T_IEEE_F64LE, &whole, NULL, 0);
    const hid_t table =
        mw_hdf_new_dataset(hdf, "dispersion/error", H5T_IEEE_F64LE, &whole, NULL, 0);
    mw_hdf_write(hdf, scale, &whole, frequencies);
    mw_hdf_write(hdf, table, &whole, errors);
    mw_hdf_check(hdf, H5DSset_scale(scale, "frequency"));
    mw_hdf_check(hdf, H5DSattach_scale(table, scale, 0));
}

double mw_errors_at_frequency(mw_hdf *hdf, double frequency)
{
    if (!mw_hdf_has(hdf, "error_predicted"))
        return NAN;
    double *frequencies = mw_hdf_read_list(hdf, "dispersion/frequency", ROWS),
           *errors = mw_hdf_read_list(hdf, "dispersion/error", ROWS);
    const double place =
        fmin(fmax(ROWS_AN_OCTAVE * log2(frequency / frequencies[0]), 0), ROWS - 1.001);
    const double error =
        pow(errors[(int)place], 1 - fmod(place, 1)) * pow(errors[(int)place + 1], fmod(place, 1));
    mw_release(frequencies);
    mw_release(errors);
    return error;
}
