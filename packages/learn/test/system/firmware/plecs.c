/* Calls a C-Script as a solver may, on rows of features from stdin, and compares it with one plain step a row. */
#include <stdio.h>
#include <stdlib.h>

static double inputs[5], outputs[2];
#define InputSignal(port, i) inputs[i]
#define OutputSignal(port, i) outputs[i]
#define SetErrorMessage(text) abort()

#include "script.h"

int main(void) {
  fcsmpc_state plain;
  int periods = 0, differing = 0;
  fcsmpc_reset(&plain);
  start();
  for (float z[FCSMPC_FEATURES]; fread(z, sizeof z, 1, stdin) == 1; periods++) {
    /* Only the last call of a period has the final inputs. The script takes no iref, which is z[3]. */
    for (int left = periods % 4; left >= 0; left--) {
      for (int i = 0; i < 5; i++) inputs[i] = z[i < 3 ? i : i + 1] + left;
      output();
    }
    update();
    const int mode = fcsmpc_step(&plain, z, z[4], z[5]);
    differing += outputs[0] != fcsmpc_gates[mode][0] || outputs[1] != fcsmpc_gates[mode][1] ||
                 state.integral != plain.integral;
  }
  printf("%d periods, %d differ", periods, differing);
  return 0;
}
