/* Flux monitors. Where each grid line crosses one, the field and its slope are transformed as the
 * run goes: û = ∫u e^(iωt) dt. The flux is Im(conj(û) ∂û/∂n)/(2ωρ), summed over the area. */
#ifndef MW_SOLVER_MONITOR_H
#define MW_SOLVER_MONITOR_H

#include "operator/operator.h"

typedef struct {
    double point[MW_AXES];
    double normal[MW_AXES], area;
    double weight; /* the operator's, there */
} mw_surfel;

typedef struct {
    const mw_monitor *given;
    mw_surfel *surfels;
    size_t count;
    struct mw_monitor_tap *taps;
    size_t tap_count;
    double *sums; /* this rank's part, as [surfel][value or slope][real or imaginary][frequency] */
    double *turns;
    bool in_conductor;
} mw_flux_monitor;

enum { MW_SURFEL_SUMS = 4 };

typedef struct {
    const mw_operator *op;
    mw_flux_monitor *items;
    double *sums; /* of all of them, in turn */
    double *peak; /* of the field at their nodes, on this rank and since it started */
    size_t count, sum_count;
} mw_monitors;

typedef struct {
    double gross; /* the flux, if none of it cancelled */
    double field; /* ω|û| at its greatest: about the height of a pulse with that transform */
} mw_flux_scale;

/* Collective. */
mw_monitors mw_monitors_new(mw_scope *scope, const mw_operator *op);
/* Refuses a monitor that would mislead, such as one across a source or outside the domain. */
void mw_monitors_check(const mw_monitors *monitors, double dt);
void mw_monitors_add(const mw_monitors *monitors, const double *field, double time, double weight);
/* The greatest size of a field at their nodes on this rank. */
double mw_monitors_size(const mw_monitors *monitors, const double *field);
/* The sums over all ranks, for the caller to release. Collective. */
double *mw_monitors_total(const mw_monitors *monitors);
/* From a monitor's total sums. */
double mw_monitor_flux(const mw_monitors *monitors, const mw_flux_monitor *monitor,
                       const double *sums, size_t frequency);
mw_flux_scale mw_monitor_scale(const mw_monitors *monitors, const mw_flux_monitor *monitor,
                               const double *sums, size_t frequency);

#endif
