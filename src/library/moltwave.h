/* libmoltwave: the wave equation u_tt/c^2 - laplacian(u) = S, stepped from your own program.
 * See moltwave(3). Link with `pkg-config --cflags --libs moltwave`.
 *
 * The library never prints or exits, and simulations share nothing. Use each from one thread at a
 * time. Points are packed as `dimension` coordinates each. */
#ifndef MOLTWAVE_H
#define MOLTWAVE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct moltwave moltwave;

/* After bad input to a call, the simulation is as it was. After a failure it takes no more steps.
 */
enum { MOLTWAVE_OK = 0, MOLTWAVE_FAILED = 1, MOLTWAVE_BAD_INPUT = 2 };

/* These set *simulation even when they fail, so that moltwave_error() can tell why. Free it in
 * either case. The scenario's `output` group is not used: the library writes no files. */
int moltwave_load_file(const char *path, moltwave **simulation);
int moltwave_load_string(const char *scenario, moltwave **simulation);
void moltwave_free(moltwave *simulation);

/* The message of the last call that failed. */
const char *moltwave_error(const moltwave *simulation);
/* The scenario's warnings in turn; NULL past the last. */
const char *moltwave_warning(const moltwave *simulation, size_t index);

/* Takes `count` steps. It may go on past the scenario's end. */
int moltwave_step(moltwave *simulation, long count);

/* From the next step on, the point sources add strengths[k] * delta(x - positions[k]) to S, in
 * place of the scenario's. Give them as they are at the present time; under the diffusive scheme, a
 * step later. */
int moltwave_set_sources(moltwave *simulation, size_t count, const double *positions,
                         const double *strengths);

/* The field and its gradient at points in the domain. Either output may be NULL. */
int moltwave_sample(moltwave *simulation, size_t count, const double *positions, double *values,
                    double *gradients);

/* The state, in place. Node (i, j, k) is at i * stride[0] + j * stride[1] + k * stride[2] of
 * `values`, which is zero outside the domain and on Dirichlet faces. A periodic axis omits its
 * repeated node. */
typedef struct {
    int dimension;
    size_t count[3], stride[3];
    const double *coordinates[3];
    const double *values;
    double time, dt;
    long step, steps; /* taken so far, and to the scenario's end */
} moltwave_field;

/* Valid until the next step. NULL if the scenario did not load. */
const moltwave_field *moltwave_get_field(moltwave *simulation);

#ifdef __cplusplus
}
#endif

#endif
