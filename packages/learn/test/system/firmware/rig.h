/* What the three-phase plants share: the step in either format, and settings from arguments such as L1=3e-3. */
#include "fcsmpc_policy.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifdef FCSMPC_ONE
#define VALUE(x) ((int32_t)lround((x) * FCSMPC_ONE))
#define STEP fcsmpc_step_fixed
#else
#define VALUE(x) ((float)(x))
#define STEP fcsmpc_step
#endif

static char **arguments;

static double setting(const char *name) {
  const size_t length = strlen(name);
  for (char **each = arguments; *each; each++)
    if (!strncmp(*each, name, length) && (*each)[length] == '=') return atof(*each + length + 1);
  return 0;
}
