/* The scenarios of configs/, which the build turns into a table. */
#ifndef MW_CLI_EXAMPLE_H
#define MW_CLI_EXAMPLE_H

typedef struct {
    const char *name;
    const unsigned char *text;
} mw_example;

/* Ends with a NULL name. */
extern const mw_example mw_examples[];

#endif
