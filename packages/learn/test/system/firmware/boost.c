/*
 * The exported controller on a boost that shares no code with the simulator: 3.9 mH, 82 uF, a diode by Shockley's law,
 * noisy sensors, and gates that follow a period late. It prints the extremes of vo in each trial.
 */
#include "fcsmpc_policy.h"
#include <math.h>
#include <stdio.h>

#ifdef FCSMPC_ONE
typedef int32_t value;
#define VALUE(x) ((value)lround((x) * FCSMPC_ONE))
#define STEP fcsmpc_step_fixed
#else
typedef float value;
#define VALUE(x) ((value)(x))
#define STEP fcsmpc_step
#endif

enum { SUBSTEPS = 40, MS = 50 };
static const double DT = 20e-6 / SUBSTEPS, L = 3.9e-3, C = 82e-6;

static fcsmpc_state state;
static double il, vo, vin;
static int is_on;

/* Uniform within the bound. */
static double noise(double bound) {
  static uint32_t seed = 1;
  seed = seed * 1664525u + 1013904223u;
  return bound * ((double)seed / 2147483648.0 - 1);
}

static void trial(const char *name, double load, int periods) {
  double lowest = vo, highest = vo;
  while (periods--) {
    const value x[2] = {VALUE(il + noise(0.005)), VALUE(vo + noise(0.05))};
    const int mode = STEP(&state, x, VALUE(vin + noise(0.05)), VALUE(vo / load + noise(0.005)));
    for (int k = 0; k < SUBSTEPS; k++) {
      const double node = is_on ? 0.015 * il : vo + 0.025865 * log1p(il / 1e-9) + 0.05 * il;
      il = fmax(0, il + DT * (vin - node) / L);
      vo += DT * ((is_on ? 0 : il) - vo / load) / C;
      lowest = fmin(lowest, vo);
      highest = fmax(highest, vo);
    }
    is_on = mode != FCSMPC_FAULT && fcsmpc_gates[mode][0];
  }
  printf("{\"name\":\"%s\",\"lowest\":%g,\"highest\":%g}\n", name, lowest, highest);
}

int main(void) {
  for (vin = 13; vin < 18; vin += 2) {
    il = is_on = 0;
    vo = vin;
    fcsmpc_reset(&state);
    trial("start", 90, 100 * MS);
    trial("loaded", 90, 20 * MS);
    trial("unplugged", INFINITY, 10000 * MS);
  }
  return fcsmpc_selftest();
}
