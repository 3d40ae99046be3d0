/* Answers rows of features on stdin with modes on stdout: by decide, or with an argument by the whole step.
 * An inverter's step takes rows of its inputs instead, and with a second argument answers with the features that it made. */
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
#ifdef FCSMPC_PHASES
  for (fcsmpc_inputs in; argc > 1 && fread(&in, sizeof in, 1, stdin) == 1; fflush(stdout)) {
    const int mode = STEP(&state, &in);
    if (argc > 2) fwrite(state.z, sizeof state.z, 1, stdout);
    else putchar(mode);
  }
#endif
  while (fread(z, sizeof z, 1, stdin) == 1) {
    if (argc == 1) putchar(DECIDE(z));
#ifndef FCSMPC_PHASES
    else {
      putchar(STEP(&state, z, z[FCSMPC_STATES + 1], z[FCSMPC_STATES + 2]));
      fflush(stdout);
    }
#endif
  }
  return 0;
}
