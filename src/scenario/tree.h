/* A scenario's settings as a tree that can be changed and written out again. */
#ifndef MW_SCENARIO_TREE_H
#define MW_SCENARIO_TREE_H

#include "base/text.h"

typedef enum { MW_NUMBER, MW_STRING, MW_BOOLEAN, MW_LIST, MW_GROUP } mw_setting_kind;

typedef struct mw_setting {
    mw_setting_kind kind;
    const char *name; /* NULL in a list */
    const char *string;
    double number; /* once checked, also a string's value or its place among the choices */
    struct mw_setting **items;
    size_t count;
    const struct mw_setting *parent;
    size_t place; /* in its parent, if that is a list */
    mw_where where;
    const char *meaning;    /* what it comes to, if its text alone does not tell */
    bool defaulted;         /* the key table filled it in */
    bool overridden, added; /* by --set; added: the file did not have it */
} mw_setting;

mw_setting *mw_tree_parse(mw_scope *scope, const char *text, const char *name);
/* Applies "path=value". A value that is not in the scenario's syntax is taken as a string. */
void mw_tree_override(mw_scope *scope, mw_setting *root, const char *assignment);
/* A value in the scenario's syntax. */
mw_setting *mw_tree_value(mw_scope *scope, const char *text, mw_where where);
mw_setting *mw_tree_copy(mw_scope *scope, const mw_setting *setting);
const char *mw_tree_print(mw_scope *scope, const mw_setting *root);

/* NULL if either is absent. */
mw_setting *mw_member(const mw_setting *group, const char *name);
/* Adds a setting to a list, or to a group in place of any of that name. */
mw_setting *mw_setting_put(mw_scope *scope, mw_setting *parent, const char *name,
                           mw_setting *setting);
void mw_setting_remove(mw_setting *group, const char *name);
/* Replaces a setting by a group or list that holds it. */
void mw_setting_wrap(mw_scope *scope, mw_setting *setting, mw_setting_kind kind, const char *name);
/* As in geometry[1].radius. */
const char *mw_setting_path(mw_scope *scope, const mw_setting *setting);

#endif
