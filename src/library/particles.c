/* Particles coupled to a wave field: each is a source of strength q, and feels the force q ∇u.
 *
 *     cc particles.c $(pkg-config --cflags --libs moltwave) -lm -o particles && ./particles
 *
 * Two clouds of opposite charge fly at each other in a periodic box. In a scalar field like charges
 * attract, so each cloud contracts as the other pushes it aside. */
#include <math.h>
#include <moltwave.h>
#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 100000 };

static const char SCENARIO[] = "grid = { x = [0, 1]; y = [0, 1]; cells = 128; };"
                               "boundary = { default = \"periodic\"; };"
                               "time = { end = 1; cfl = 2; };";

static double position[COUNT][2], velocity[COUNT][2], gradient[COUNT][2], charge[COUNT];

static void check(moltwave *field, int status)
{
    if (status != MOLTWAVE_OK) {
        fprintf(stderr, "%s\n", moltwave_error(field));
        exit(EXIT_FAILURE);
    }
}

/* A sunflower pattern fills each cloud evenly. */
static void place_particles(void)
{
    for (int k = 0; k < COUNT; k++) {
        const double sign = k % 2 ? 1 : -1, radius = 0.15 * sqrt((k + 0.5) / COUNT),
                     angle = 1.19998161486 * k;
        position[k][0] = 0.5 + 0.2 * sign + radius * cos(angle);
        position[k][1] = 0.5 + 0.1 * sign + radius * sin(angle);
        velocity[k][0] = -0.2 * sign;
        charge[k] = sign / COUNT;
    }
}

static void report(double time)
{
    double kinetic = 0;
    for (int k = 0; k < COUNT; k++)
        kinetic +=
            (velocity[k][0] * velocity[k][0] + velocity[k][1] * velocity[k][1]) / (2 * COUNT);
    printf("t = %.4f  kinetic energy = %.6f\n", time, kinetic);
}

int main(void)
{
    moltwave *field = NULL;
    const int status = moltwave_load_string(SCENARIO, &field);
    check(field, status);
    const double dt = moltwave_get_field(field)->dt, charge_over_mass = 0.1 * COUNT;
    const long steps = moltwave_get_field(field)->steps;
    place_particles();
    for (long step = 0; step < steps; step++) {
        if (step % 16 == 0)
            report(moltwave_get_field(field)->time);
        /* Leapfrog: sources and forces at whole steps, velocities between them. */
        check(field, moltwave_set_sources(field, COUNT, position[0], charge));
        check(field, moltwave_sample(field, COUNT, position[0], NULL, gradient[0]));
        check(field, moltwave_step(field, 1));
        for (int k = 0; k < COUNT; k++) {
            for (int a = 0; a < 2; a++) {
                velocity[k][a] += dt * charge_over_mass * charge[k] * gradient[k][a];
                position[k][a] += dt * velocity[k][a]; /* the library wraps periodic axes */
            }
        }
    }
    report(moltwave_get_field(field)->time);
    moltwave_free(field);
    return EXIT_SUCCESS;
}
