/* The one table of keys. It drives validation, defaults, the effective scenario and --resume. */
#ifndef MW_SCENARIO_KEYS_H
#define MW_SCENARIO_KEYS_H

#include "scenario/formula.h"

typedef enum {
    MW_KEY_REAL,
    MW_KEY_POSITIVE,
    MW_KEY_NOT_NEGATIVE,
    MW_KEY_WHOLE,
    MW_KEY_SWITCH, /* whole, or true or false */
    MW_KEY_COUNT,  /* whole and positive */
    MW_KEY_TEXT,
    MW_KEY_FILE, /* found relative to the file that names it */
    MW_KEY_CHOICE,
    MW_KEY_FORMULA, /* or a group of the key's members, if it has any */
    MW_KEY_GROUP,   /* a word alone stands for its first member */
    MW_KEY_PARAMETERS
} mw_key_type;

typedef enum {
    MW_ONE,
    MW_PAIR,
    MW_POINT_OF,  /* one for each axis; in 1D the brackets may be left out */
    MW_EACH_AXIS, /* one for each axis, or one for all */
    MW_ANY_NUMBER_OF,
    MW_PAIRS
} mw_key_shape;

typedef struct mw_key {
    const char *name;
    mw_key_type type;
    mw_key_shape shape;
    const char *fallback; /* the default, in the scenario's syntax */
    const char *only;     /* the values of the group's first key that this key goes with */
    const char *rival;    /* a key that it cannot be given with */
    bool required;        /* unless its rival is given */
    bool incidental;      /* a resumed run may change it */
    const char *const *choices;
    const struct mw_key *members;
} mw_key;

extern const mw_key mw_scenario_key;

extern const char *const mw_shape_words[];

/* Checks a tree against the table, evaluates its numbers, and fills in the defaults. */
void mw_keys_apply(mw_scope *scope, mw_setting *root, mw_parameters *parameters, int dimension);

/* One line "key = meaning" for each setting that a resumed run must keep, and each parameter. */
const char *mw_keys_fingerprint(mw_scope *scope, const mw_setting *root);

#endif
