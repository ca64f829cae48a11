#include "scenario/keys.h"

#include "problem/problem.h"

const char *const mw_shape_words[] = {
    "interval", "circle",    "sphere", "ellipse",         "rectangle", "box",     "cylinder",
    "polygon",  "level_set", "screen", "elliptical_cell", "mesh",      "drawing", NULL};
static const char *const OPS[] = {"add", "cut", "intersect", NULL};
static const char *const COORDINATES[] = {"cartesian", "axisymmetric", NULL};
static const char *const FACES[] = {"x_min", "x_max", "y_min", "y_max", "z_min", "z_max", NULL};
static const char *const UNITS[] = {"m", "cm", "mm", "um", NULL};
static const char *const PRECISIONS[] = {"double", "single", NULL};

/* clang-format off */
static const mw_key DATASET[] = {
    {"file", MW_KEY_FILE, .required = true},
    {"dataset", MW_KEY_TEXT, .required = true},
    {"index", MW_KEY_WHOLE},
    {0}};

static const mw_key SAMPLES[] = {
    {"file", MW_KEY_FILE, .required = true},
    {0}};

static const mw_key CONDITION[] = {
    {"type", MW_KEY_CHOICE, .fallback = "\"dirichlet\"", .choices = mw_condition_names},
    {"value", MW_KEY_FORMULA, .fallback = "0", .only = "dirichlet neumann electric magnetic", .members = SAMPLES},
    {"phase", MW_KEY_REAL, .only = "periodic"},
    {"thickness", MW_KEY_POSITIVE, .only = "absorbing"},
    {"admittance", MW_KEY_NOT_NEGATIVE, .only = "impedance", .rival = "absorption", .required = true},
    {"absorption", MW_KEY_NOT_NEGATIVE, .only = "impedance", .rival = "admittance"},
    {0}};

static const mw_key BAND[] = {
    {"axis", MW_KEY_CHOICE, .required = true, .choices = mw_axis_names},
    {"from", MW_KEY_REAL, .required = true},
    {"to", MW_KEY_REAL, .required = true},
    {"spacing", MW_KEY_POSITIVE, .required = true},
    {0}};

static const mw_key GRID[] = {
    {"x", MW_KEY_REAL, MW_PAIR},
    {"y", MW_KEY_REAL, MW_PAIR},
    {"z", MW_KEY_REAL, MW_PAIR},
    {"cells", MW_KEY_COUNT, MW_EACH_AXIS, .rival = "spacing"},
    {"spacing", MW_KEY_POSITIVE, MW_EACH_AXIS, .rival = "cells"},
    {"refine", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .members = BAND},
    {"coordinates", MW_KEY_CHOICE, .choices = COORDINATES},
    {0}};

#define MATTER \
    {"density", MW_KEY_FORMULA, .members = DATASET}, \
    {"loss", MW_KEY_FORMULA, .members = DATASET}, \
    {"permittivity", MW_KEY_FORMULA, .members = DATASET}, \
    {"permeability", MW_KEY_FORMULA, .members = DATASET}, \
    {"conductivity", MW_KEY_FORMULA, .members = DATASET}, \
    {"loss_tangent", MW_KEY_FORMULA, .members = DATASET},

#define OUTLINE \
    {"center", MW_KEY_REAL, MW_POINT_OF, .only = "circle sphere ellipse", .required = true}, \
    {"radius", MW_KEY_POSITIVE, .only = "circle sphere cylinder", .required = true}, \
    {"radii", MW_KEY_POSITIVE, MW_PAIR, .only = "ellipse", .required = true}, \
    {"angle", MW_KEY_REAL, .fallback = "0", .only = "ellipse"}, \
    {"min", MW_KEY_REAL, MW_POINT_OF, .only = "interval rectangle box", .required = true}, \
    {"max", MW_KEY_REAL, MW_POINT_OF, .only = "interval rectangle box", .required = true}, \
    {"from", MW_KEY_REAL, MW_EACH_AXIS, .only = "cylinder screen elliptical_cell", .required = true}, \
    {"to", MW_KEY_REAL, MW_POINT_OF, .only = "cylinder screen", .required = true}, \
    {"points", MW_KEY_REAL, MW_PAIRS, .only = "polygon", .rival = "file", .required = true}, \
    {"file", MW_KEY_FILE, .only = "polygon mesh drawing", .rival = "points", .required = true}, \
    {"scale", MW_KEY_POSITIVE, .only = "mesh drawing"}, \
    {"offset", MW_KEY_REAL, MW_POINT_OF, .only = "mesh drawing"}, \
    {"layers", MW_KEY_TEXT, MW_ANY_NUMBER_OF, .only = "drawing"}, \
    {"half_length", MW_KEY_POSITIVE, .only = "elliptical_cell", .required = true}, \
    {"iris_radius", MW_KEY_POSITIVE, .only = "elliptical_cell", .required = true}, \
    {"equator_radius", MW_KEY_POSITIVE, .only = "elliptical_cell", .required = true}, \
    {"iris_radii", MW_KEY_POSITIVE, MW_PAIR, .only = "elliptical_cell", .required = true}, \
    {"equator_radii", MW_KEY_POSITIVE, MW_PAIR, .only = "elliptical_cell", .required = true}, \
    {"cells", MW_KEY_COUNT, .only = "elliptical_cell", .fallback = "1"}, \
    {"value", MW_KEY_FORMULA, .only = "level_set", .required = true},

static const mw_key MEDIUM[] = {
    {"speed", MW_KEY_FORMULA, .fallback = "1", .members = DATASET},
    MATTER
    {0}};

static const mw_key PART[] = {
    {"name", MW_KEY_TEXT, .required = true},
    {"wall", MW_KEY_GROUP, .required = true, .members = CONDITION},
    {0}};

static const mw_key SHAPE[] = {
    {"shape", MW_KEY_CHOICE, .required = true, .choices = mw_shape_words},
    {"op", MW_KEY_CHOICE, .choices = OPS},
    {"wall", MW_KEY_GROUP, .fallback = "{}", .members = CONDITION},
    {"parts", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .only = "mesh drawing", .members = PART},
    OUTLINE
    {0}};

static const mw_key MATERIAL[] = {
    {"shape", MW_KEY_CHOICE, .required = true, .choices = mw_shape_words},
    OUTLINE
    {"speed", MW_KEY_FORMULA, .members = DATASET},
    MATTER
    {0}};

static const mw_key BOUNDARY[] = {
    {"default", MW_KEY_GROUP, .fallback = "{}", .members = CONDITION},
    {"x_min", MW_KEY_GROUP, .members = CONDITION},
    {"x_max", MW_KEY_GROUP, .members = CONDITION},
    {"y_min", MW_KEY_GROUP, .members = CONDITION},
    {"y_max", MW_KEY_GROUP, .members = CONDITION},
    {"z_min", MW_KEY_GROUP, .members = CONDITION},
    {"z_max", MW_KEY_GROUP, .members = CONDITION},
    {0}};

static const mw_key INITIAL[] = {
    {"u", MW_KEY_FORMULA, .fallback = "0", .members = DATASET},
    {"ut", MW_KEY_FORMULA, .fallback = "0", .members = DATASET},
    {0}};

static const mw_key SOURCE[] = {
    {"type", MW_KEY_CHOICE, .required = true, .choices = mw_source_names},
    {"at", MW_KEY_REAL, MW_POINT_OF, .only = "point", .required = true},
    {"signal", MW_KEY_FORMULA, .only = "point soft points incident", .required = true, .members = SAMPLES},
    {"direction", MW_KEY_REAL, MW_POINT_OF, .only = "incident", .required = true},
    {"x", MW_KEY_REAL, .only = "soft"},
    {"y", MW_KEY_REAL, .only = "soft"},
    {"z", MW_KEY_REAL, .only = "soft"},
    {"profile", MW_KEY_FORMULA, .fallback = "1", .only = "soft"},
    {"value", MW_KEY_FORMULA, .only = "volume", .required = true},
    {"file", MW_KEY_FILE, .only = "points", .required = true},
    {0}};

static const mw_key TIME[] = {
    {"end", MW_KEY_POSITIVE, .incidental = true},
    {"decay", MW_KEY_POSITIVE, .incidental = true},
    {"cfl", MW_KEY_POSITIVE, .fallback = "2", .rival = "step"},
    {"step", MW_KEY_POSITIVE, .rival = "cfl"},
    {0}};

static const mw_key SCHEME[] = {
    {"method", MW_KEY_CHOICE, .fallback = "\"centered\"", .choices = mw_method_names},
    {"order", MW_KEY_COUNT, .fallback = "2"},
    {"stencil", MW_KEY_COUNT},
    {"fit", MW_KEY_POSITIVE},
    {"quadrature", MW_KEY_CHOICE, .fallback = "\"symmetric\"", .choices = mw_quadrature_names},
    {"splitting", MW_KEY_CHOICE, .choices = mw_splitting_names},
    {"beta", MW_KEY_POSITIVE},
    {"dissipation", MW_KEY_NOT_NEGATIVE},
    {0}};

static const mw_key PROBE[] = {
    {"name", MW_KEY_TEXT},
    {"at", MW_KEY_REAL, MW_POINT_OF, .required = true},
    {0}};

static const mw_key RANGE[] = {
    {"from", MW_KEY_POSITIVE, .required = true},
    {"to", MW_KEY_POSITIVE, .required = true},
    {"count", MW_KEY_COUNT, .required = true},
    {0}};

static const mw_key MONITOR[] = {
    {"name", MW_KEY_TEXT},
    {"min", MW_KEY_REAL, MW_POINT_OF, .required = true},
    {"max", MW_KEY_REAL, MW_POINT_OF, .required = true},
    {"frequencies", MW_KEY_POSITIVE, MW_ANY_NUMBER_OF, .required = true, .members = RANGE},
    {0}};

static const mw_key PORT[] = {
    {"face", MW_KEY_CHOICE, .required = true, .choices = FACES},
    {"modes", MW_KEY_COUNT, .fallback = "1"},
    {0}};

static const mw_key OUTPUT[] = {
    {"file", MW_KEY_TEXT, .incidental = true},
    {"every", MW_KEY_POSITIVE, .rival = "times", .incidental = true},
    {"times", MW_KEY_NOT_NEGATIVE, MW_ANY_NUMBER_OF, .rival = "every", .incidental = true},
    {"precision", MW_KEY_CHOICE, .fallback = "\"double\"", .choices = PRECISIONS},
    {"compress", MW_KEY_SWITCH, .fallback = "false", .incidental = true},
    {"components", MW_KEY_SWITCH},
    {"checkpoint_every", MW_KEY_NOT_NEGATIVE, .fallback = "600", .incidental = true},
    {"frequencies", MW_KEY_POSITIVE, MW_ANY_NUMBER_OF},
    {"transform_from", MW_KEY_NOT_NEGATIVE, .fallback = "0"},
    {0}};

static const mw_key TOP[] = {
    {"title", MW_KEY_TEXT, .incidental = true},
    {"parameters", MW_KEY_PARAMETERS},
    {"grid", MW_KEY_GROUP, .required = true, .members = GRID},
    {"accuracy", MW_KEY_POSITIVE, .incidental = true},
    {"refinement", MW_KEY_WHOLE, .fallback = "0"},
    {"field", MW_KEY_CHOICE, .choices = mw_component_names},
    {"surface_resistance", MW_KEY_NOT_NEGATIVE},
    {"length_unit", MW_KEY_CHOICE, .choices = UNITS},
    {"medium", MW_KEY_GROUP, .fallback = "{}", .members = MEDIUM},
    {"materials", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .members = MATERIAL},
    {"geometry", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .members = SHAPE},
    {"boundary", MW_KEY_GROUP, .fallback = "{}", .members = BOUNDARY},
    {"initial", MW_KEY_GROUP, .fallback = "{}", .members = INITIAL},
    {"exact", MW_KEY_FORMULA},
    {"sources", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .members = SOURCE},
    {"time", MW_KEY_GROUP, .fallback = "{}", .members = TIME},
    {"probes", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .members = PROBE},
    {"monitors", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .members = MONITOR},
    {"ports", MW_KEY_GROUP, MW_ANY_NUMBER_OF, .members = PORT},
    {"output", MW_KEY_GROUP, .fallback = "{}", .members = OUTPUT},
    {"scheme", MW_KEY_GROUP, .fallback = "{}", .members = SCHEME},
    {0}};
/* clang-format on */

const mw_key mw_scenario_key = {"", MW_KEY_GROUP, .members = TOP};
