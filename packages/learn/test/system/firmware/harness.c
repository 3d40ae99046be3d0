/* Answers rows of features on stdin with modes on stdout: by decide, or with an argument by the whole step. */
#include <stdio.h>

#include "fcsmpc_policy.h"

#ifdef FCSMPC_ONE
typedef int32_t value;
#define DECIDE fcsmpc_decide_fixed
#define STEP fcsmpc_step_fixed
#else
typedef float value;
#define DECIDE fcsmpc_decide
#define STEP fcsmpc_step
#endif

int main(int argc, char **argv) {
  value z[FCSMPC_FEATURES];
  fcsmpc_state state;
  (void)argv;
  if (fcsmpc_selftest() != 0) return 1;
  fcsmpc_reset(&state);
  while (fread(z, sizeof z, 1, stdin) == 1) {
    if (argc == 1) putchar(DECIDE(z));
    else {
      putchar(STEP(&state, z, z[FCSMPC_STATES + 1], z[FCSMPC_STATES + 2]));
      fflush(stdout);
    }
  }
  return 0;
}
