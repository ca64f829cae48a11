/* The plain description of what to solve: (u_tt + 2·loss·u_t)/c² − ρ∇·(∇u/ρ) = S. It owns nothing
 * and does nothing. */
#ifndef MW_PROBLEM_PROBLEM_H
#define MW_PROBLEM_PROBLEM_H

#include "geometry/region.h"

/* The stated limits on a run's size. */
#define MW_MAX_NODES 1e12
#define MW_MAX_CELLS 1e8 /* on one axis */
#define MW_MAX_STEPS 1e10
#define MW_MAX_SHAPES 10000
#define MW_MAX_PROBES 10000
#define MW_MAX_MONITORS 100
#define MW_MAX_FREQUENCIES 1000
#define MW_WIDEST_STENCIL 12

#define MW_LIGHT 299792458.0
#define MW_PERMEABILITY 1.25663706212e-6

typedef enum { MW_DIRICHLET, MW_NEUMANN, MW_PERIODIC, MW_OUTFLOW, MW_ABSORBING } mw_condition_kind;

typedef struct {
    mw_condition_kind kind;
    mw_field value;    /* u, or its outward normal derivative */
    double thickness;  /* of an absorbing layer; 0 for the default */
    double admittance; /* Y in ∂u/∂n + (Y/c) u_t = 0, of an outflow face or a Neumann wall */
    mw_where where;
    bool measured; /* a Neumann wall that needs its facets, though it has no data */
    double phase;  /* of a low periodic face: u(x + period) = e^(i phase) u(x) */
    bool axis;     /* it is the axis of symmetry, which no wall overrules */
} mw_condition;

typedef struct {
    int axis;
    double from, to, spacing;
} mw_band;

typedef enum { MW_POINT, MW_SOFT, MW_VOLUME, MW_POINTS, MW_INCIDENT } mw_source_kind;

typedef struct {
    mw_source_kind kind;
    mw_field signal;  /* of time; unused by a volume source */
    mw_field profile; /* a soft source's profile, or a volume source's value */
    int axis;         /* a soft source's plane */
    double position;
    bool in_layer;             /* as a port's is */
    double direction[MW_AXES]; /* of an incident wave; a unit vector */
    size_t count;              /* point sources */
    double (*points)[MW_AXES];
    double *weights;
    const char *file; /* that lists them, or NULL */
    const int *lines;
    mw_where where;
} mw_source;

typedef struct {
    const char *name;
    double at[MW_AXES];
    mw_where where;
} mw_probe;

/* The flux through a plane, or out of a box. */
typedef struct {
    const char *name;
    mw_bounds box;
    int flat; /* the axis across a plane, or -1 */
    const double *frequencies;
    size_t frequency_count;
    mw_where where;
} mw_monitor;

/* A guide that leaves the box by a face, which then absorbs. */
typedef struct {
    int axis, side, modes;
    mw_where where;
} mw_port;

/* For a field of Maxwell's, the density is the permeability of an E or the permittivity of an H. */
typedef struct {
    mw_field speed, density, loss, tangent; /* the last is the loss tangent */
} mw_matter;

typedef enum { MW_EZ, MW_HZ, MW_EPHI, MW_HPHI, MW_SCALAR } mw_component;

typedef enum { MW_CENTERED, MW_DIFFUSIVE, MW_LOCAL, MW_ANY_METHOD } mw_method_kind;
typedef enum { MW_SYMMETRIC, MW_PUBLISHED } mw_quadrature;
typedef enum { MW_PLAIN, MW_CORRECTED, MW_AVERAGED, MW_UNSPLIT, MW_ANY_SPLITTING } mw_splitting;

/* The words users write for the values above, in order, each list ending in NULL. */
extern const char *const mw_condition_names[];
extern const char *const mw_source_names[];
extern const char *const mw_component_names[];
extern const char *const mw_method_names[];
extern const char *const mw_quadrature_names[];
extern const char *const mw_splitting_names[];
extern const char *const mw_axis_names[];

/* NaN, an order or stencil of 0, and MW_ANY_..., leave a choice to the solver. */
typedef struct {
    mw_method_kind method;
    int order, stencil;
    mw_quadrature quadrature;
    mw_splitting splitting;
    double beta, dissipation;
    double fit; /* the nodes a wavelength that the stencil is fitted to, or 0 */
    mw_where where;
} mw_scheme;

typedef struct {
    const char *file; /* NULL for the default */
    double every;     /* 0 for none */
    const double *times, *frequencies;
    size_t time_count, frequency_count;
    double transform_from;
    bool single;
    bool components; /* those of the other field are stored too */
    int compress;
    double checkpoint_every;
    mw_where where;
} mw_output;

typedef struct {
    const char *title;
    mw_region region;
    long cells[MW_AXES];
    bool cells_given; /* or else they are only for a first look */
    double accuracy;  /* 0 if not asked for */
    mw_band *bands;
    size_t band_count;
    int refinement; /* cells and steps are multiplied by 2 to this power */
    mw_where grid_where;

    bool axisymmetric; /* y is the radius */
    mw_component component;
    double surface_resistance; /* of the electric walls */
    double metres,
        vacuum; /* the unit of length, and μ₀ for an E or ε₀ for an H; without units, 1 */
    const char *length_unit;    /* or NULL */
    mw_matter medium, *matters; /* one of those for each material */
    mw_region materials;        /* later shapes lie on top */
    mw_condition *walls;        /* one for each shape */
    mw_condition faces[MW_AXES][2];
    mw_field initial, velocity, exact;
    bool has_exact;
    mw_source *sources;
    size_t source_count;

    double end, cfl, step; /* 0 if not given */
    double decay;          /* the run stops once the energy is this share of its peak; or 0 */
    mw_where time_where;
    mw_scheme scheme;

    mw_probe *probes;
    size_t probe_count;
    mw_monitor *monitors;
    size_t monitor_count;
    mw_port ports[2 * MW_AXES];
    size_t port_count;
    mw_output output;
} mw_problem;

/* How to solve a problem: all that `accuracy` chooses. */
typedef struct {
    long cells[MW_AXES];
    mw_band *bands;
    size_t band_count;
    double step;
    mw_scheme scheme;
} mw_settings;

mw_problem mw_problem_with(const mw_problem *problem, const mw_settings *settings);
/* The settings as assignments for --set. */
const char **mw_settings_text(mw_scope *scope, const mw_problem *problem,
                              const mw_settings *settings, size_t *count);
bool mw_problem_has_source(const mw_problem *problem, mw_source_kind kind);
/* Whether any wall or face has data that is not zero. */
bool mw_problem_has_wall_data(const mw_problem *problem);
static inline bool mw_wall_has_facets(const mw_condition *wall)
{
    return wall->kind == MW_NEUMANN &&
           (!mw_field_is_zero(&wall->value) || wall->admittance > 0 || wall->measured);
}
/* Whether any shape's wall has facets. */
bool mw_problem_has_neumann_data(const mw_problem *problem);
/* Whether the field is an H, whose electric walls are Neumann ones. */
static inline bool mw_problem_is_magnetic(const mw_problem *problem)
{
    return problem->component == MW_HZ || problem->component == MW_HPHI;
}
static inline bool mw_problem_has_phase(const mw_problem *problem)
{
    return problem->faces[0][0].phase != 0 || problem->faces[1][0].phase != 0 ||
           problem->faces[2][0].phase != 0;
}
/* Whether times are in seconds. */
static inline bool mw_problem_is_si(const mw_problem *problem)
{
    return problem->vacuum != 1;
}
/* The density that the operator's weights are relative to. */
static inline double mw_problem_density(const mw_problem *problem)
{
    return problem->medium.density.in_space ? 1 : problem->medium.density.constant;
}
/* The modes of all the ports. */
int mw_problem_channels(const mw_problem *problem);
bool mw_problem_has_loss_tangent(const mw_problem *problem);
bool mw_problem_has_impedance(const mw_problem *problem);
bool mw_problem_has_loss(const mw_problem *problem);
bool mw_problem_loss_varies(const mw_problem *problem);
/* Whether masses and links have weights besides the speed: a density that varies, or the radius. */
bool mw_problem_is_weighted(const mw_problem *problem);
/* Whether the unknown is the radius times the field. */
static inline bool mw_problem_is_azimuthal(const mw_problem *problem)
{
    return problem->component == MW_EPHI || problem->component == MW_HPHI;
}
/* Whether the operator needs a value at each node. */
bool mw_problem_varies(const mw_problem *problem);
bool mw_problem_is_damped(const mw_problem *problem);
bool mw_problem_has_face(const mw_problem *problem, mw_condition_kind kind);
/* What drives the field: each source's signal or value, then the data of each wall and face; NULL
 * past the last. */
const mw_field *mw_problem_forcing(const mw_problem *problem, size_t index);
size_t mw_problem_forcing_count(const mw_problem *problem);

#endif
